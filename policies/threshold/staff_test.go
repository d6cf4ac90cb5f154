package threshold

import (
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
)

func TestStaffingAgainstEveryTeam(t *testing.T) {
	skipIfShort(t)
	effort := func(p *params) { p.DevelopmentEffort = new(1000.0) }
	for name, p := range map[string]*params{
		"custom":    project(modules(12), effort, comprehension(0.25)),
		"from time": project(modules(8), effort, comprehension(0.2), gap(oneOf(2, 4)), thenGap(oneOf(3, 9), 1, 30)),
		"random": project(modules(8), effort, comprehension(0.2), faultScale(5), gap(random.Constant{Value: 1}),
			randomCounts),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var durations []float64
			for team := 1; team <= 45; team++ {
				durations = append(durations, must(optimal(t.Context(), p.Staffed(team))).duration.Value)
			}
			fastest := slices.Min(durations)
			if durations[len(durations)-1] < 1.05*fastest {
				t.Fatal("the largest team is not past the fastest")
			}
			deadlines := []float64{1e4, durations[6], durations[6] * (1 - 1e-6), 1.001 * fastest, 0.9 * fastest}
			for _, deadline := range deadlines {
				want := 1 + slices.IndexFunc(durations, func(d float64) bool { return d <= max(deadline, fastest) })
				s := must(staffForDeadline(t.Context(), p, deadline))
				if s.Rule.TeamSize != want || s.Rule.Feasible != (deadline >= fastest) ||
					s.Rule.Feasible != (len(s.warnings) == 0) {
					t.Errorf("deadline %v: team %d, feasible %v, warnings %q; want team %d", deadline, s.Rule.TeamSize,
						s.Rule.Feasible, s.warnings, want)
				}
				near(t, "duration", s.duration.Value, durations[want-1], 0)
			}
		})
	}
}

// A larger team ships more and so takes less time, which the bounds from the cost would miss.
func TestStaffingWhenFaultsMayBeShipped(t *testing.T) {
	p := project(modules(12), penalty(30), gap(oneOf(4, 12)), comprehension(0.25))
	var durations []float64
	for team := 1; team <= 30; team++ {
		durations = append(durations, must(optimal(t.Context(), p.Staffed(team))).duration.Value)
	}
	for _, deadline := range []float64{400, 170, 120, 90, 60, 35} {
		want := 1 + slices.IndexFunc(durations, func(d float64) bool { return d <= deadline })
		if got := must(staffForDeadline(t.Context(), p, deadline)).Rule.TeamSize; got != want {
			t.Errorf("deadline %v: a team of %d, want %d", deadline, got, want)
		}
	}
}

func TestStaffingWithoutAnEffort(t *testing.T) {
	p := project(modules(20))
	s := must(staffForDeadline(t.Context(), p, 400))
	if len(s.warnings) != 1 || !strings.Contains(s.warnings[0], "1000 person-hours") {
		t.Errorf("warnings = %q", s.warnings)
	}
	truth := project(modules(20), gap(random.Exponential{Rate: 0.1}))
	staffed := truth.Staffed(s.Rule.Staff())
	near(t, "mean gap", staffed.InterRelease[0].Gap.Mean(), 100/float64(s.Rule.TeamSize), 1e-9)
	if truth.DevelopmentEffort != nil || truth.TeamSize != 10 {
		t.Error("Staff changed its argument")
	}
}

// Without comprehension_cost every further developer helps a little.
func TestStaffingStopsAtTheLargestTeam(t *testing.T) {
	rule := must(staffForDeadline(t.Context(), project(modules(5), comprehension(0)), 1)).Rule
	if rule.Feasible || rule.TeamSize != maxTeam || len(rule.Tried) > 30 {
		t.Errorf("team %d, feasible %v, after %d trials", rule.TeamSize, rule.Feasible, len(rule.Tried))
	}
}
