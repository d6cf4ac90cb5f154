package builtin_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

func TestAUselessTeamHelpsOnlyUnderALiteralHandover(t *testing.T) {
	for handover, want := range map[string]float64{"literal": 6, "scaled": 10} {
		e, err := experiments.Load("testdata/scheduling-useless-team.toml",
			experiments.Override{Path: "handover", Value: handover})
		if err != nil {
			t.Fatal(err)
		}
		results, err := e.Run(t.Context(), experiments.Options{})
		if err != nil {
			t.Fatal(err)
		}
		duration := results.Scenarios[0].Policies[0].Metrics["duration"]
		if *duration.Analytic != want || *duration.Mean != want {
			t.Errorf("%s: predicted %v and simulated %v, want %v", handover, *duration.Analytic, *duration.Mean, want)
		}
		warnings := fmt.Sprint(e.Warnings())
		if strings.Contains(warnings, `set handover = "scaled"`) != (handover == "literal") {
			t.Errorf("%s: the warnings are %s", handover, warnings)
		}
	}
}
