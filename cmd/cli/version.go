package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/plansim/plansim/experiments"
)

const officialProgram = "github.com/plansim/plansim/cmd/plansim"

// version is what --version prints after the word "version".
func version() string {
	info, _ := debug.ReadBuildInfo()
	return describeBuild(experiments.Version(), info)
}

// describeBuild gives a user's own main a line of its own, since the commit is then of that.
func describeBuild(version string, info *debug.BuildInfo) string {
	text := fmt.Sprintf("%s %s %s/%s", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	if info == nil {
		return text
	}
	if info.Path != officialProgram {
		text += fmt.Sprintf("\nin the program %s %s", info.Path, info.Main.Version)
	}
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	switch commit := settings["vcs.revision"]; {
	case commit != "" && settings["vcs.modified"] == "true":
		text += fmt.Sprintf("\nfrom commit %.12s of %s, with uncommitted changes", commit, settings["vcs.time"])
	case commit != "":
		text += fmt.Sprintf("\nfrom commit %.12s of %s, unchanged", commit, settings["vcs.time"])
	case info.Main.Sum != "":
		text += "\nfrom the module with checksum " + info.Main.Sum
	default:
		text += "\nfrom an unknown commit; go build -buildvcs=true in a git checkout records it"
	}
	return text
}
