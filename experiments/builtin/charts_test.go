package builtin_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/experiments/chart"
)

// chartsOfOneRun runs one replication, and returns the policies' results.
func chartsOfOneRun(t *testing.T, text string, seed int) []experiments.PolicyResult {
	t.Helper()
	file := filepath.Join(t.TempDir(), "e.toml")
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	e, err := experiments.Load(file,
		experiments.Override{Path: "replications", Value: "1"},
		experiments.Override{Path: "seed", Value: fmt.Sprint(seed)})
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return results.Scenarios[0].Policies
}

func TestTheGanttChartIsOfTheFirstReplication(t *testing.T) {
	project, _, _ := strings.Cut(builtin.Scheduling.Starter, "[[policy]]")
	reworks := 0
	for seed := range 30 {
		policy := chartsOfOneRun(t, project+"[[policy]]\nkind = 'closest-to-completion'", seed)[0]
		bars, end := policy.Charts[0].Panels[0].Bars, 0.0
		for i, bar := range bars {
			end = max(end, bar.To)
			if bar.Hatch != "" {
				reworks++
			}
			if slices.ContainsFunc(bars[:i], func(b chart.Bar) bool {
				return (b.Row == bar.Row || b.Group == bar.Group) && b.From < bar.To && bar.From < b.To
			}) {
				t.Errorf("seed %d: %+v shares its team or its component with another of %+v", seed, bar, bars)
			}
		}
		if duration := *policy.Metrics["duration"].Mean; end != duration {
			t.Errorf("seed %d: the bars end at %v, and the project at %v", seed, end, duration)
		}
	}
	if reworks == 0 {
		t.Error("no rework was drawn")
	}
}

func TestTheCashFlowEndsAtThePlansGain(t *testing.T) {
	policy := chartsOfOneRun(t, builtin.Releases.Starter, 1)[0]
	var plan struct {
		NPV  float64 `json:"npv"`
		AsIs float64 `json:"as_is_npv"`
	}
	if err := json.Unmarshal(policy.Plan, &plan); err != nil {
		t.Fatal(err)
	}
	gain := policy.Charts[1].Panels[0].Series[0].Points
	if last := gain[len(gain)-1].Y; gain[0].Y != 0 || math.Abs(last-(plan.NPV-plan.AsIs)) > 0.01 {
		t.Errorf("the gain runs from %v to %v, but the plan has %+v", gain[0].Y, last, plan)
	}
}
