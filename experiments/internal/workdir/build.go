package workdir

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"regexp"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/plansim/plansim/experiments/internal/result"
)

// build tells this program from any that might simulate otherwise, plug-ins included. A release
// is known by its sources, and so is one build on all platforms. Anything else is known by its bytes.
var build = sync.OnceValue(func() string {
	sum := crc32.NewIEEE()
	info, _ := debug.ReadBuildInfo()
	sources, released := releasedSources(info)
	if released || copyProgram(sum) != nil {
		fmt.Fprint(sum, sources)
	}
	return fmt.Sprintf("%s #%08x", result.Version(), sum.Sum32())
})

var releaseVersion = regexp.MustCompile(`^v\d+\.\d+\.\d+$`)

// releasedSources lists what a program was made from, and reports whether that says it all.
func releasedSources(info *debug.BuildInfo) (sources []string, released bool) {
	if info == nil {
		return nil, false
	}
	sources = []string{info.GoVersion, info.Path, info.Main.Version}
	released = releaseVersion.MatchString(info.Main.Version)
	for _, module := range info.Deps {
		released = released && module.Replace == nil && module.Version != "(devel)"
		// The main module's version settles the other modules, and they vary by platform.
		if module.Path == result.ModulePath {
			sources = append(sources, module.Version)
		}
	}
	for _, setting := range info.Settings {
		if slices.Contains([]string{"-tags", "-gcflags", "GOAMD64"}, setting.Key) && setting.Value != "v1" {
			sources = append(sources, setting.Key, setting.Value)
		}
	}
	return sources, released
}

func copyProgram(w io.Writer) error {
	path, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = program.Close() }()
	_, err = io.Copy(w, program)
	return err
}
