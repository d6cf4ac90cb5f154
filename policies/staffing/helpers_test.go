package staffing

import (
	"context"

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
	if p.Check(&report); report.Errors != nil {
		t.Fatal(report.Errors)
	}
	return p
}

func flatten(f Forecast) []*policies.Estimate {
	all := []*policies.Estimate{f.Response, f.Wait, f.Lost, f.OnTime, f.StaffTime}
	for _, s := range f.Stages {
		all = append(all, s.Wait, s.QueueLength, s.Utilisation)
	}
	for _, c := range f.Classes {
		all = append(all, c.Response, c.Wait)
	}
	return all
}

// measured lists an outcome in the order of flatten.
func measured(o maintenance.Outcome) []float64 {
	all := []float64{o.Response, o.Wait, float64(o.Lost), 0, o.StaffTime}
	if o.OnTime {
		all[onTime] = 1
	}
	for _, s := range o.Stages {
		all = append(all, s.Wait, s.QueueLength, s.Utilisation)
	}
	for _, c := range o.Classes {
		all = append(all, c.Response, c.Wait)
	}
	return all
}

// The places of some figures in what flatten returns.
const response, wait, lost, onTime, staffTime = 0, 1, 2, 3, 4

func simulate(t rapid.TB, p *maintenance.Params, policy maintenance.Policy, replications int) []stats.Sample {
	t.Helper()
	samples := make([]stats.Sample, len(flatten(blankForecast(p))))
	for i := range replications {
		outcome, err := maintenance.Simulate(context.Background(), engine.New(), random.NewSource(1, i), p, policy)
		if err != nil {
			t.Fatal(err)
		}
		for j, value := range measured(outcome) {
			samples[j].Add(value)
		}
	}
	return samples
}
