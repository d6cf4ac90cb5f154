package experiments_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// Whatever is set, the experiment loads or is refused as bad input.
func FuzzOverride(f *testing.F) {
	for _, seed := range []string{
		"seed=2", "stop.bank.hours=3", "stop.1.name=x", `walk={dist="empirical", values=[1, 2], truncate=1}`,
		"walk.mean=1e3",
		"policy.route.detour=-1", `sweep."stop.bank.hours"=[1, 2]`, "scenario.far.parameters.walk=2",
		`policy=[{kind="route"}]`, "..=[",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, flag string) {
		if strings.Contains(flag, "file") || strings.Contains(flag, "folder") {
			t.Skip("would read whatever path was made up")
		}
		path, value, _ := strings.Cut(flag, "=")
		_, err := experiments.LoadText("study.toml", sweptFile, experiments.Override{Path: path, Value: value})
		_, isBadInput := errors.AsType[*experiments.InputError](err)
		if err != nil && (!isBadInput || strings.Contains(err.Error(), "runtime error")) {
			t.Fatal(err)
		}
	})
}
