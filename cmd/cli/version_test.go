package cli

import (
	"runtime/debug"
	"strings"
	"testing"
)

func TestTheVersionTellsWhereABuildCameFrom(t *testing.T) {
	commit := func(modified string) []debug.BuildSetting {
		return []debug.BuildSetting{
			{Key: "vcs.revision", Value: "0123456789abcdef"}, {Key: "vcs.time", Value: "noon"},
			{Key: "vcs.modified", Value: modified},
		}
	}
	for want, info := range map[string]*debug.BuildInfo{
		"": nil,
		"from commit 0123456789ab of noon, unchanged": {
			Path: officialProgram, Settings: commit("false"),
		},
		"from commit 0123456789ab of noon, with uncommitted changes": {Path: officialProgram, Settings: commit("true")},
		"from the module with checksum h1:abc": {
			Path: officialProgram, Main: debug.Module{Sum: "h1:abc"},
		},
		"in the program example.com/own v2.0.0\nfrom commit 0123456789ab of noon, unchanged": {
			Path: "example.com/own", Main: debug.Module{Version: "v2.0.0"}, Settings: commit("false"),
		},
	} {
		first, rest, _ := strings.Cut(describeBuild("v1.2.3", info), "\n")
		if !strings.HasPrefix(first, "v1.2.3 go") || rest != want {
			t.Errorf("got %q and %q, want %q", first, rest, want)
		}
	}
}
