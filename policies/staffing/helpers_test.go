package staffing

import (
	"context"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

type (
	stage = maintenance.Stage
	next  = map[string]float64
)

func exponential(mean float64) random.Distribution { return random.Exponential{Rate: 1 / mean} }

// project fills in the stages' defaults. Requests arrive at the rate 1.
func project(t rapid.TB, requests, warmup int, change func(*maintenance.Params), stages ...stage) *maintenance.Params {
	t.Helper()
	p := &maintenance.Params{Requests: &requests, Warmup: warmup, Arrivals: exponential(1)}
	for _, s := range stages {
		s.Teams, s.TeamSize, s.TeamExponent = max(s.Teams, 1), max(s.TeamSize, 1), 1
		if s.Discipline == "" {
			s.Discipline = maintenance.FIFO
		}
		p.Stages = append(p.Stages, s)
	}
	if change != nil {
		change(p)
	}
	var report input.Report
	p.Check(&report)
	if report.Errors != nil {
		t.Fatal(report.Errors)
	}
	return p
}

// solve fails the test if the solver does, and returns its rule as an R.
func solve[R, O any](
	t rapid.TB, solver func(context.Context, policies.Problem[maintenance.Params, O]) (solution, error),
	p *maintenance.Params, options O,
) (R, solution) {
	t.Helper()
	problem := policies.Problem[maintenance.Params, O]{Params: p, Options: &options, Seed: 7, Workers: 1}
	solved, err := solver(context.Background(), problem)
	if err != nil {
		t.Fatal(err)
	}
	return solved.Rule.(R), solved
}

func fixed(t rapid.TB, p *maintenance.Params) solution {
	t.Helper()
	_, solved := solve[*Roster](t, Fixed, p, FixedOptions{})
	return solved
}

// isThorough reports whether the long statistical tests are wanted.
func isThorough() bool { return os.Getenv("CI") != "" && !testing.Short() }

func pool(name string, teams int, discipline maintenance.Discipline) maintenance.Pool {
	return maintenance.Pool{Name: name, Teams: teams, TeamSize: 1, Discipline: discipline}
}

// withEfforts gives two classes efforts of their own at one stage.
func withEfforts(stage string, urgent, routine random.Distribution) func(*maintenance.Params) {
	return func(p *maintenance.Params) {
		withClasses(p)
		p.Classes[0].Effort = &map[string]random.Distribution{stage: urgent}
		p.Classes[1].Effort = &map[string]random.Distribution{stage: routine}
	}
}

func warningsOf(s solution) string { return strings.Join(s.Warnings, "\n") }

// measured gives an outcome by metric.
func measured(p *maintenance.Params, o maintenance.Outcome) map[string]float64 {
	all := map[string]float64{
		"response": o.Response, "wait": o.Wait, "lost": float64(o.Lost), "on_time": 0,
		"in_system": o.InSystem, "gave_up": o.GaveUp, "within_target": o.WithinTarget, "staff_cost": o.StaffCost,
		"staff_time": o.StaffTime, "finish_time": o.FinishTime,
	}
	if o.OnTime {
		all["on_time"] = 1
	}
	for i, s := range o.Stages {
		name := p.Stages[i].Name
		all[name+".wait"], all[name+".queue_length"], all[name+".utilisation"] = s.Wait, s.QueueLength, s.Utilisation
	}
	for i, c := range o.Classes {
		name := p.Classes[i].Name
		all[name+".response"], all[name+".wait"] = c.Response, c.Wait
		all[name+".within_target"] = c.WithinTarget
	}
	for i, pool := range o.Pools {
		all[p.Pools[i].Name+".utilisation"] = pool.Utilisation
	}
	return all
}

func simulate(t rapid.TB, p *maintenance.Params, policy maintenance.Policy, replications int) map[string]*stats.Sample {
	t.Helper()
	samples := map[string]*stats.Sample{}
	sim := engine.New()
	for i := range replications {
		sim.Reset()
		outcome, err := maintenance.Simulate(context.Background(), sim, random.NewSource(1, i), p, policy)
		if err != nil {
			t.Fatal(err)
		}
		for metric, value := range measured(p, outcome) {
			if samples[metric] == nil {
				samples[metric] = &stats.Sample{}
			}
			samples[metric].Add(value)
		}
	}
	return samples
}
