package builtin_test

import (
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

func TestStaffForWaitHiresNoMoreThanItTakes(t *testing.T) {
	for file, want := range map[string]string{
		"regular-line-overstaffed": "3 people",
		"clockwork-loses-none":     "1 person",
		"staff-for-wait-inf":       "15 people",
	} {
		policies := runFaultModel(t, "testdata/staffing/"+file+".toml", "replications", "50").Policies
		staffed := policies[len(policies)-1]
		if !strings.HasPrefix(staffed.Advice, want) || len(staffed.Targets) == 0 {
			t.Errorf("%s: got %q for the targets %+v, want %s", file, staffed.Advice, staffed.Targets, want)
		}
		for _, target := range staffed.Targets {
			if got := *staffed.Metrics[target.Metric].Mean; got > target.Limit {
				t.Errorf("%s: %s is %v, and may be %v", file, target.Metric, got, target.Limit)
			}
		}
	}
}

func TestClockworkIsPredictedToLoseNone(t *testing.T) {
	lost := runFaultModel(t, "testdata/staffing/clockwork-loses-none.toml").Policies[0].Metrics["lost"]
	if *lost.Analytic != 0 || *lost.Mean != 0 {
		t.Errorf("%v are lost, and %v predicted", *lost.Mean, *lost.Analytic)
	}
}

func TestTheCheapestThatMeetsTheLikelihoodAskedWins(t *testing.T) {
	scenario := runFaultModel(t, "starters/maintenance.toml", "replications", "400", "policy", `[
		{ name = "lavish", kind = "fixed", teams = { fix = 9 } },
		{ name = "late", kind = "fixed", teams = { fix = 1 } },
		{ kind = "staff-for-deadline", likelihood = 0.8, trials = 200 }]`)
	if late := scenario.Policies[1]; late.Meets != experiments.No || scenario.Winner.Policy != "staff-for-deadline" {
		t.Errorf("%+v wins, and the late policy meets the objective: %s", scenario.Winner, late.Meets)
	}
}
