package parts

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
)

// shop has two releases of 100 hours. Its 2 developers build a module in 5 hours, and the web shop in 50.
func shop(t *testing.T) *lifecycle.Params {
	t.Helper()
	takesOrders := map[string]map[string]float64{"order": {}}
	p := &lifecycle.Params{
		HoursPerDay: 10, Modules: &lifecycle.Modules{Size: 1},
		Faults: &lifecycle.Faults{FaultsPerModule: 1, FaultPropagation: 0.2, DebugRate: 1, FixCost: 1},
		Business: releases.Params{
			Horizon: 100, ReleaseDays: []int{10, 10}, PayDays: []int{50, 100}, DiscountRate: 0.001, Root: "shop",
			Demand: map[string]float64{"order": 10}, Features: []releases.Feature{{Name: "web", Size: 10}},
			Development: releases.Development{
				TeamSize: []float64{2}, Productivity: []float64{1},
				CostPerPoint: 50, OperationsCost: 0.3, InitialSize: 40,
			},
			Services: []releases.Service{
				{Name: "shop", OneOf: []string{"phone", "online"}},
				{Name: "phone", OutputsPerInput: takesOrders, CostPerDay: 100},
				{Name: "online", OutputsPerInput: takesOrders, CostPerDay: 10, Requires: []string{"web"}},
			},
		},
		Support: &lifecycle.Support{
			Params: maintenance.Params{Arrivals: random.Exponential{Rate: 0.1}}, TicketCost: 30,
			Stages: []lifecycle.Stage{{Borrowed: true, Stage: maintenance.Stage{
				Name: "fix", Teams: 1, TeamSize: 1, TeamExponent: 1, Effort: random.Exponential{Rate: 0.2},
				Discipline: maintenance.FIFO,
			}}},
		},
	}
	var report input.Report
	p.Check(&report)
	if report.Errors != nil {
		t.Fatal(report.Errors)
	}
	return p
}

func combined(t *testing.T, options *Options) solution {
	t.Helper()
	s, err := Combine(t.Context(), policies.Problem[lifecycle.Params, Options]{Params: shop(t), Options: options})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAPlanOnLessCapacityStillPaysForTheWholeTeam(t *testing.T) {
	whole, half := combined(t, nil).Rule, combined(t, &Options{Capacity: 0.5}).Rule
	if math.Abs(whole.Promise()-half.Promise()) > 1e-6 || len(half.Plan().Promise()[0]) != 1 {
		t.Errorf("the same plan promises %v and %v", whole.Promise(), half.Promise())
	}
	if planned := combined(t, &Options{Capacity: 0.4}).Rule.Plan().Promise(); len(slices.Concat(planned...)) > 0 {
		t.Errorf("10 points were planned into 8: %v", planned)
	}
}

func TestWorkCarriedOverTakesTheTimeThatFeedbackWouldDebugIn(t *testing.T) {
	rule := combined(t, &Options{Debug: Of(feedback, control.Feedback, nil)}).Rule
	manyFaults := allocation.Status{Time: 20, Effort: 20, Built: 4, Faults: 100}
	for points, until := range map[float64]float64{10: 100 - 6*5, 13: 100 - 9*5} {
		stint := rule.Debug(lifecycle.Scope{Points: points}).Decide(manyFaults)
		if stint.UntilEffort != 0 || math.Abs(stint.UntilTime-until) > 1e-9 {
			t.Errorf("with %v points it chose %+v, want to debug until %v", points, stint, until)
		}
	}
}

func TestTheTeamBuildsOnWhenARuleThinksThatAllIsBuilt(t *testing.T) {
	for _, part := range []Part[allocation.Params, allocation.Policy]{
		Of(feedback, control.Feedback, nil), Of(optimalControl, control.Optimal, nil),
	} {
		rule := combined(t, &Options{Debug: part}).Rule.Debug(lifecycle.Scope{Points: 10})
		stint := rule.Decide(allocation.Status{Time: 60, Effort: 50, Built: 10, Faults: 100})
		if !math.IsInf(stint.UntilEffort, 1) {
			t.Errorf("%s chose %+v", part.Kind, stint)
		}
	}
}

func TestTheTeamBuildsOnWhenATimetableAssumedTooLittleWork(t *testing.T) {
	hopeful := func(
		ctx context.Context, problem policies.Problem[allocation.Params, struct{}],
	) (policies.Solution[allocation.Policy], error) {
		assumed := *problem.Params
		assumed.BuildTime /= 2
		problem.Params = &assumed
		return control.Optimal(ctx, problem)
	}
	rule := combined(t, &Options{Debug: Of("hopeful", hopeful, nil)}).Rule.Debug(lifecycle.Scope{Points: 10})
	stint := rule.Decide(allocation.Status{Time: 60, Effort: 25, Built: 5, Faults: 3})
	if !math.IsInf(stint.UntilEffort, 1) {
		t.Errorf("with half of the modules left it chose %+v", stint)
	}
}

func TestASearchedStaffingBorrowsNoMoreThanTheDevelopers(t *testing.T) {
	options := &staffing.WaitOptions{Wait: 0.001, Confirm: new(false)}
	s := combined(t, &Options{Staffing: Of("staff-for-wait", staffing.ForWait, options)})
	if teams := s.Rule.Staffing().Teams(); !slices.Equal(teams, []int{2}) || len(s.Warnings) == 0 {
		t.Errorf("got the teams %v and the warnings %q", teams, s.Warnings)
	}
}

func TestJointFindsWhatPaysOnAnyNumberOfWorkers(t *testing.T) {
	var keys []string
	for _, workers := range []int{1, 3} {
		s, err := Joint(t.Context(), policies.Problem[lifecycle.Params, JointOptions]{
			Params: shop(t), Options: &JointOptions{Effort: 0.05}, Workers: workers,
		})
		if err != nil {
			t.Fatal(err)
		}
		// A second team costs nothing, and halves the queue.
		chosen := s.Plan.(*Plan).Search.Chosen
		if !slices.Equal(chosen.Teams, []int{2}) {
			t.Errorf("it chose %+v", chosen)
		}
		keys = append(keys, chosen.key())
	}
	if keys[0] != keys[1] {
		t.Errorf("it chose %q", keys)
	}
}
