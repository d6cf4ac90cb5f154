package mdp_test

import (
	"context"
	"math"
	"slices"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

type (
	solution = policies.Solution[scheduling.Policy]
	solver   = func(context.Context, *scheduling.Params) (solution, error)
	paces    = map[string]scheduling.Pace
	chance   = map[string]float64
)

func checked(t rapid.TB, p *scheduling.Params) *scheduling.Params {
	t.Helper()
	var report input.Report
	p.CouplingScale = 1
	p.Check(&report)
	if len(report.Errors) > 0 {
		t.Fatal(report.Errors)
	}
	return p
}

// with makes a solver of any of the package's, with these options and the seed 1.
func with[O any](
	how func(context.Context, policies.Problem[scheduling.Params, O]) (solution, error), options *O,
) solver {
	return func(ctx context.Context, p *scheduling.Params) (solution, error) {
		return how(ctx, policies.Problem[scheduling.Params, O]{Params: p, Options: options, Seed: 1})
	}
}

var (
	optimal             = with(mdp.Optimal, nil)
	policyIteration     = with(mdp.PolicyIteration, nil)
	simulationBased     = with(mdp.SimulationBased, nil)
	bestList            = with(mdp.BestList, nil)
	closestToCompletion = with(mdp.ClosestToCompletion, nil)
	longestWorked       = with(mdp.LongestWorked, nil)
	coupledFirst        = with(mdp.CoupledFirst, nil)
	coupledLast         = with(mdp.CoupledLast, nil)
)

// solved is a solution with its plan's type, and its predictions by name.
type solved struct {
	solution
	plan                   *mdp.Plan
	cost, duration, onTime float64
}

func solve(t rapid.TB, how solver, p *scheduling.Params) solved {
	t.Helper()
	s, err := how(context.Background(), p)
	if err != nil {
		t.Fatal(err)
	}
	return solved{
		solution: s, plan: s.Plan.(*mdp.Plan),
		cost: s.Predictions["cost"].Value, duration: s.Predictions["duration"].Value,
		onTime: s.Predictions["on_time"].Value,
	}
}

func named(order ...int) (names []string) {
	for _, c := range order {
		names = append(names, name(c))
	}
	return names
}

func list(order ...int) solver { return with(mdp.List, &mdp.ListOptions{Order: named(order...)}) }

func simulate(t rapid.TB, p *scheduling.Params, rule scheduling.Policy, replications int) []scheduling.Outcome {
	t.Helper()
	sim := engine.New()
	defer sim.Close()
	var outcomes []scheduling.Outcome
	for i := range replications {
		sim.Reset()
		outcome, err := scheduling.Simulate(context.Background(), sim, random.NewSource(2, i), p, rule)
		if err != nil {
			t.Fatal(err)
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes
}

func meanCost(outcomes []scheduling.Outcome) (mean float64) {
	for _, outcome := range outcomes {
		mean += outcome.Cost / float64(len(outcomes))
	}
	return mean
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(b)) }

func team(name string, working, waiting float64) scheduling.Team {
	return scheduling.Team{Name: name, WorkingCost: &working, WaitingCost: waiting}
}

func tables(done, problem []float64) scheduling.Pace {
	return scheduling.Pace{Done: done, Problem: problem}
}

// small is the three-component case of the shared test data.
func small(t rapid.TB, objective scheduling.Objective) *scheduling.Params {
	type f = []float64
	return checked(t, &scheduling.Params{
		Deadline: 14, CancellationPenalty: 20, Objective: objective,
		Teams: []scheduling.Team{team("red", 5, 1), team("blue", 3, 1)},
		Components: []scheduling.Component{
			{Name: "core", Rework: f{0.7, 0.3}, Coupling: chance{"api": 0.6, "ui": 0.3}, Pace: paces{
				"red":  tables(f{0, 0.2, 0.3, 0.2}, f{0.1, 0.15, 0.05}),
				"blue": tables(f{0, 0, 0.1, 0.2, 0.3}, f{0.1, 0.1, 0.1, 0.1}),
			}},
			{Name: "api", Rework: f{0.5, 0.5}, Coupling: chance{"core": 0.2, "ui": 0.5}, Pace: paces{
				"red": tables(f{0.1, 0.4, 0.3}, f{0.1, 0.1}), "blue": tables(f{0, 0.3, 0.3, 0.2}, f{0.05, 0.1, 0.05}),
			}},
			{Name: "ui", After: []string{"api"}, Coupling: chance{"api": 0.25}, Pace: paces{
				"red": tables(f{0, 0.1, 0.3, 0.4}, f{0.05, 0.1, 0.05}), "blue": tables(f{0.2, 0.5, 0.2}, f{0.05, 0.05}),
			}},
		},
	})
}

// ring is a project whose components are each coupled to the next, and each suit one team.
func ring(t rapid.TB, components, teams int) *scheduling.Params {
	p := &scheduling.Params{Deadline: 20 * components / teams, CancellationPenalty: 20, Objective: scheduling.Time}
	for i := range teams {
		p.Teams = append(p.Teams, team("team of "+name(i), 1, 0))
	}
	for c := range components {
		coupling := chance{name((c + 1) % components): 0.5}
		p.Components = append(p.Components, scheduling.Component{Name: name(c), Coupling: coupling, Pace: paces{
			"all":                 {NetTime: random.Uniform{Min: 3, Max: 7}, ProblemChance: new(0.1)},
			p.Teams[c%teams].Name: {NetTime: random.Uniform{Min: 1, Max: 5}, ProblemChance: new(0.1)},
		}})
	}
	return checked(t, p)
}

func chances(t *rapid.T, n int) []float64 {
	notAllZero := func(weights []int) bool { return slices.Max(weights) > 0 }
	weights := rapid.SliceOfN(rapid.IntRange(0, 3), n, n).Filter(notAllZero).Draw(t, "weights")
	total := 0
	for _, w := range weights {
		total += w
	}
	shares := make([]float64, n)
	for i, w := range weights {
		shares[i] = float64(w) / float64(total)
	}
	return shares
}

// tiny draws a project of up to three components and two teams, with every kind of rule in it.
func tiny(t *rapid.T) *scheduling.Params {
	upTo := func(label string, low, high int) int { return rapid.IntRange(low, high).Draw(t, label) }
	p := &scheduling.Params{
		Deadline: 7 - upTo("haste", 0, 6), CancellationPenalty: float64(upTo("penalty", 0, 30)),
		Objective: rapid.SampledFrom([]scheduling.Objective{scheduling.Cost, scheduling.Time}).Draw(t, "objective"),
	}
	p.Handover = rapid.SampledFrom([]scheduling.Handover{scheduling.Scaled, scheduling.Literal}).Draw(t, "handover")
	p.HandoverTime = max(0, upTo("handover time", -1, 2))
	for _, name := range []string{"red", "blue"}[upTo("absent", 0, 1):] {
		p.Teams = append(p.Teams, team(name, float64(5-upTo("working", 0, 5)), float64(upTo("waiting", 0, 3))))
	}
	n := 3 - upTo("fewer", 0, 2)
	listed := func(found ...string) {
		for i, chance := range chances(t, 1<<n-1) {
			row := scheduling.Redesign{Found: found, Chance: chance}
			for c := range scheduling.Set(i + 1).All() {
				row.Changes = append(row.Changes, name(c))
			}
			p.Redesigns = append(p.Redesigns, row)
		}
	}
	for c := range n {
		component := scheduling.Component{
			Name: name(c), Pace: paces{}, Rework: chances(t, upTo("rework", 1, 2)), Coupling: chance{},
		}
		for _, team := range p.Teams {
			length := upTo("length", 1, 3)
			both := chances(t, 2*length)
			wait := make([]float64, upTo("slices before any event", 0, 2))
			component.Pace[team.Name] = tables(slices.Concat(wait, both[:length]), slices.Concat(wait, both[length:]))
		}
		byTable := upTo("table", 0, 3) == 3
		if byTable {
			listed(name(c))
		}
		for other := range n {
			if other != c && !byTable {
				component.Coupling[name(other)] = float64(upTo("coupling", 0, 4)) / 4
			}
			if other > c && upTo("after", 0, 3) == 3 {
				component.After = append(component.After, name(other))
			}
		}
		p.Components = append(p.Components, component)
	}
	if n > 1 && upTo("joint table", 0, 2) == 2 {
		listed("c0", "c1")
	}
	return checked(t, p)
}
