package processes_test

import (
	"context"
	"math"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// A project is one of the five, with its outcome as numbers.
type project struct {
	name  string
	alone func(*engine.Simulation, random.Source) ([]float64, error)
	start func(*engine.Simulation, random.Source) (finished engine.Awaitable, outcome func() []float64, err error)
}

type run[Outcome any] interface {
	Finished() engine.Awaitable
	Outcome() Outcome
}

// newProject compiles only as long as all processes and solvers have one shape.
func newProject[P, D, SolverOptions, Options, Outcome any, Run run[Outcome]](
	t *testing.T, name string, params *P, check func(*P, *input.Report),
	solve func(context.Context, policies.Problem[P, SolverOptions]) (policies.Solution[D], error),
	simulate func(context.Context, *engine.Simulation, random.Source, *P, D) (Outcome, error),
	start func(*engine.Simulation, random.Source, *P, D, Options) (Run, error),
	numbers func(Outcome) []float64,
) project {
	t.Helper()
	var report input.Report
	check(params, &report)
	if report.Errors != nil {
		t.Fatal(name, report.Errors)
	}
	solution, err := solve(t.Context(), policies.Problem[P, SolverOptions]{Params: params})
	if err != nil {
		t.Fatal(name, err)
	}
	return project{
		name: name,
		alone: func(sim *engine.Simulation, source random.Source) ([]float64, error) {
			outcome, err := simulate(t.Context(), sim, source, params, solution.Rule)
			return numbers(outcome), err
		},
		start: func(sim *engine.Simulation, source random.Source) (engine.Awaitable, func() []float64, error) {
			var options Options
			run, err := start(sim, source, params, solution.Rule, options)
			if err != nil {
				return nil, nil, err
			}
			return run.Finished(), func() []float64 { return numbers(run.Outcome()) }, nil
		},
	}
}

func fiveProjects(t *testing.T) []project {
	t.Helper()
	integrating := &coordination.Params{
		Modules: 20, TeamSize: 10, SwitchingCost: 14, FaultScale: 20, FaultCompounding: 0.001, FixCost: []float64{10},
		InterRelease: []coordination.Pace{{Gap: random.Exponential{Rate: 0.2}}}, FaultCounts: coordination.RandomFaults,
	}
	debugging := &allocation.Params{
		Modules: 60, Duration: 90, BuildTime: 1, FaultsPerModule: 2, FaultPropagation: 0.08, DebugRate: 3,
		WorkNoise: 0.3,
	}
	pace := map[string]scheduling.Pace{"all": {NetTime: random.Uniform{Min: 1, Max: 6}, ProblemChance: new(0.2)}}
	assigning := &scheduling.Params{
		Deadline: 30, Objective: scheduling.Time, Teams: []scheduling.Team{{Name: "red"}, {Name: "blue"}},
		Components: []scheduling.Component{{Name: "core", Pace: pace}, {Name: "ui", Pace: pace}},
	}
	supporting := &maintenance.Params{
		Requests: new(40), Backlog: 3, Arrivals: random.Exponential{Rate: 0.3},
		Stages: []maintenance.Stage{
			{Teams: 2, TeamSize: 1, Discipline: maintenance.FIFO, Effort: random.Exponential{Rate: 0.2}},
		},
	}
	orders := map[string]map[string]float64{"order": {}}
	releasing := &releases.Params{
		Horizon: 100, ReleaseDays: []int{20, 20}, PayDays: []int{50, 100}, DiscountRate: 0.001, Root: "shop",
		Demand: map[string]float64{"order": 10}, SizeNoise: 0.3, DemandNoise: 0.2,
		Development: releases.Development{TeamSize: []float64{1}, Productivity: []float64{1}, CostPerPoint: 50},
		Features:    []releases.Feature{{Name: "web", Size: 19}},
		Services: []releases.Service{
			{Name: "shop", OneOf: []string{"phone", "online"}},
			{Name: "phone", OutputsPerInput: orders, CostPerUnit: map[string]float64{"order": 10}},
			{Name: "online", OutputsPerInput: orders, CostPerDay: 10, Requires: []string{"web"}},
		},
	}
	return []project{
		newProject(t, "coordination", integrating, (*coordination.Params).Check, threshold.Optimal,
			coordination.Simulate, coordination.Start, func(o coordination.Outcome) []float64 {
				return []float64{o.Cost, o.Duration, float64(o.Coordinations)}
			}),
		newProject(t, "allocation", debugging, (*allocation.Params).Check, control.Feedback,
			allocation.Simulate, allocation.Start, func(o allocation.Outcome) []float64 {
				return []float64{o.Faults, o.Unfinished, o.Duration, float64(o.Births)}
			}),
		newProject(t, "scheduling", assigning, (*scheduling.Params).Check, mdp.Optimal,
			scheduling.Simulate, scheduling.Start, func(o scheduling.Outcome) []float64 {
				return []float64{o.Cost, float64(o.Duration)}
			}),
		newProject(t, "maintenance", supporting, (*maintenance.Params).Check, staffing.Fixed,
			maintenance.Simulate, maintenance.Start, func(o maintenance.Outcome) []float64 {
				return []float64{o.FinishTime, o.StaffTime, o.Response, o.Wait, o.InSystem, o.Stages[0].Utilisation}
			}),
		newProject(t, "releases", releasing, (*releases.Params).Check, milp.Optimal,
			releases.Simulate, releases.Start, func(o releases.Outcome) []float64 {
				return []float64{o.NPV, float64(o.Slipped)}
			}),
	}
}

func TestAllFiveOnOneClockGiveWhatEachGivesAlone(t *testing.T) {
	const start = 1000
	projects := fiveProjects(t)
	sim := engine.New()
	defer sim.Close()
	for replication := range 50 {
		source := random.NewSource(1, replication)
		var outcomes []func() []float64
		sim.Reset()
		manager := sim.Spawn("manager", func(p *engine.Process) {
			p.Sleep(start)
			var finished []engine.Awaitable
			for _, project := range projects {
				done, outcome, err := project.start(sim, source.Sub(project.name))
				if err != nil {
					sim.Fail(err)
				}
				finished = append(finished, done)
				outcomes = append(outcomes, outcome)
			}
			p.Wait(engine.AllOf(finished...))
		})
		if err := sim.RunUntilDone(t.Context(), manager); err != nil {
			t.Fatal(err)
		}
		var together [][]float64
		for _, outcome := range outcomes {
			together = append(together, outcome())
		}

		sharedEnd, latestEnd := sim.Now(), 0.0
		for i, project := range projects {
			sim.Reset()
			alone, err := project.alone(sim, source.Sub(project.name))
			if err != nil {
				t.Fatal(err)
			}
			latestEnd = max(latestEnd, sim.Now())
			for j := range alone {
				if !isClose(together[i][j], alone[j]) {
					t.Fatalf("%s gives %v together, and %v alone", project.name, together[i], alone)
				}
			}
		}
		if !isClose(sharedEnd-start, latestEnd) {
			t.Fatalf("together they end at %v, and alone the last takes %v", sharedEnd, latestEnd)
		}
	}
}

// isClose allows for the rounding of times on a clock that is further on.
func isClose(a, b float64) bool { return math.Abs(a-b) <= 1e-10*max(1, math.Abs(b)) }
