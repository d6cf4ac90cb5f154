package staffing

import (
	"math"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

func withClasses(p *maintenance.Params) {
	p.Classes = []maintenance.Class{{Name: "urgent", Share: 0.3}, {Name: "routine", Share: 0.7}}
}

func TestTheSimulationMatchesTheExactFormulas(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const requests, warmup = 12_000, 1000
	for name, p := range map[string]*maintenance.Params{
		"M/M/m": project(t, requests, warmup, nil, stage{Teams: 4, TeamSize: 2, Effort: exponential(5.6)}),
		"M/M/m/K": project(t, requests, warmup, nil,
			stage{Teams: 3, Capacity: new(10), Effort: exponential(4)}),
		"M/G/1": project(t, requests, warmup, nil, stage{Effort: random.GammaWithMean(0.6, 1.5)}),
		"M/D/1, last first": project(t, requests, warmup, nil,
			stage{Effort: random.Constant{Value: 0.7}, Discipline: maintenance.LIFO}),
		"M/G/m/m": project(t, requests, warmup, nil,
			stage{Teams: 3, Capacity: new(3), Effort: random.Uniform{Max: 6}}),
		"M/M/m by priority": project(t, requests, warmup, withClasses,
			stage{Teams: 2, Effort: exponential(1.4), Discipline: maintenance.ByPriority}),
		"M/G/1 by priority": project(t, requests, warmup, withClasses,
			stage{Effort: random.Uniform{Max: 1.4}, Discipline: maintenance.ByPriority}),
		"Jackson, then M/G/1": project(t, requests, warmup, nil,
			stage{
				Name: "a", Entry: new(0.7), Teams: 2, Effort: exponential(1.2), Next: next{"a": 0.1, "b": 0.6},
				Discipline: maintenance.RandomOrder,
			},
			stage{Name: "b", Entry: new(0.3), Effort: exponential(0.6), Next: next{"a": 0.25, "c": 0.7}},
			stage{Name: "c", Effort: random.Constant{Value: 0.9}}),
	} {
		solution := fixed(t, p)
		samples := simulate(t, p, solution.Rule, 40)
		for metric, got := range samples {
			predicted, ok := solution.Predictions[metric]
			if !isSteady(metric) || (!ok && (strings.HasSuffix(metric, "within_target") || metric == "gave_up")) {
				continue
			}
			// The stated Error is left out of this, to hold the formulas to the stricter test.
			agrees := math.Abs(got.Mean()-predicted.Value) <= 4.5*got.SE()+1e-12
			if predicted.Basis != policies.Exact || !agrees || got.SE() > 0.02*predicted.Value {
				t.Errorf("%s, %s: simulated %v ± %v, predicted %+v", name, metric, got.Mean(), got.SE(), predicted)
			}
		}
	}
}

func TestApproximationsComeClose(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const requests, warmup = 20_000, 1000
	for name, p := range map[string]*maintenance.Params{
		"shortest first": project(t, requests, warmup, nil,
			stage{Effort: exponential(0.8), Discipline: maintenance.ShortestFirst}),
		"batches": project(t, requests, warmup,
			func(p *maintenance.Params) { p.Batch = random.Constant{Value: 2} }, stage{Effort: exponential(0.42)}),
		"a lossy tandem": project(t, requests, warmup, nil,
			stage{Capacity: new(4), Effort: exponential(0.8), Next: next{"b": 1}},
			stage{Name: "b", Capacity: new(5), Effort: exponential(0.8)}),
		"a smooth tandem": project(t, requests, warmup, nil,
			stage{Teams: 3, Effort: random.GammaWithMean(2.4, 0.5), Next: next{"b": 1}},
			stage{Name: "b", Effort: exponential(0.7)}),
	} {
		solution := fixed(t, p)
		got, predicted := simulate(t, p, solution.Rule, 10)["response"].Mean(), solution.Predictions["response"]
		if predicted.Basis == policies.Exact || math.Abs(got/predicted.Value-1) > 0.1 {
			t.Errorf("%s: simulated %v, predicted %+v", name, got, predicted)
		}
	}
}

func TestOnlyWhatTheoryCoversIsExact(t *testing.T) {
	markov, general := exponential(0.3), random.Uniform{Max: 0.6}
	for _, c := range []struct {
		change func(p *maintenance.Params, a, b *stage)
		want   string // whether the first stage's wait, the second's and the response are exact
	}{
		{func(*maintenance.Params, *stage, *stage) {}, "yyy"},
		{func(_ *maintenance.Params, _, b *stage) { b.Effort = general }, "yyy"},
		{func(_ *maintenance.Params, _, b *stage) { b.Effort, b.Teams = general, 2 }, "ynn"},
		{func(_ *maintenance.Params, a, _ *stage) { a.Effort = general }, "ynn"},
		{func(_ *maintenance.Params, a, _ *stage) { a.Capacity = new(3) }, "ynn"},
		{func(_ *maintenance.Params, _, b *stage) { b.Capacity = new(3) }, "yyn"},
		{func(_ *maintenance.Params, _, b *stage) { b.Capacity, b.Effort = new(3), general }, "ynn"},
		{func(_ *maintenance.Params, _, b *stage) { b.Next = next{"a": 0.2} }, "yyy"},
		{func(_ *maintenance.Params, _, b *stage) { b.Next, b.Effort = next{"a": 0.2}, general }, "nnn"},
		{func(_ *maintenance.Params, _, b *stage) { b.Next, b.Effort = next{"b": 0.2}, general }, "ynn"},
		{func(_ *maintenance.Params, a, _ *stage) { a.Discipline = maintenance.ShortestFirst }, "nnn"},
		{func(p *maintenance.Params, _, _ *stage) { p.Arrivals = random.Constant{Value: 1} }, "nnn"},
		{func(p *maintenance.Params, _, _ *stage) { p.Batch = random.Constant{Value: 2} }, "nnn"},
		{func(_ *maintenance.Params, a, _ *stage) {
			a.Effort, a.Capacity, a.Discipline = exponential(1.5), new(21), maintenance.LIFO
		}, "nnn"},
		{func(p *maintenance.Params, _, _ *stage) { p.Warmup = 0 }, "nnn"},
		{func(p *maintenance.Params, _, _ *stage) { p.Backlog = 50_000 }, "nnn"},
		{func(_ *maintenance.Params, a, _ *stage) { a.Effort = exponential(0.999) }, "nnn"},
	} {
		f := fixed(t, project(t, 100_000, 1000, func(p *maintenance.Params) { c.change(p, &p.Stages[0], &p.Stages[1]) },
			stage{Name: "a", Effort: markov, Next: next{"b": 1}}, stage{Name: "b", Effort: markov})).Predictions
		got := ""
		for _, metric := range []string{"a.wait", "b.wait", "response"} {
			got += map[bool]string{true: "y", false: "n"}[f[metric].Basis == policies.Exact]
		}
		if got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

// With hardly any warm-up the start shows in the means, and the stated error must cover it.
func TestTheErrorCoversAShortWarmUp(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	p := project(t, 200, 1, nil, stage{Effort: exponential(0.5), Discipline: maintenance.LIFO})
	solution := fixed(t, p)
	got, predicted := simulate(t, p, solution.Rule, 20_000)["wait"], solution.Predictions["wait"]
	gap := predicted.Value - got.Mean()
	if predicted.Basis != policies.Exact || gap < 4.5*got.SE() || gap > predicted.Error {
		t.Errorf("simulated %v ± %v, predicted %+v", got.Mean(), got.SE(), predicted)
	}
}

func TestAnOverloadedStageIsNamedAndNothingIsPredicted(t *testing.T) {
	solution := fixed(t, project(t, 100, 0, nil, stage{Effort: exponential(0.1), Next: next{"slow": 1}},
		stage{Name: "slow", Teams: 3, Effort: exponential(3)}))
	if len(solution.Predictions) > 0 {
		t.Errorf("predicted %v", solution.Predictions)
	}
	got := strings.Join(solution.Warnings, "\n")
	if !strings.Contains(got, `stage "slow" is overloaded`) || !strings.Contains(got, "4 teams") {
		t.Errorf("warnings %q", got)
	}
}

func TestBatchesWaitBehindTheirOwnKind(t *testing.T) {
	for arrivals, want := range map[random.Distribution]float64{
		random.Constant{Value: 100}: 4.5,
		// M^X/G/1: (ρ s (1 + cv²) + s (E X² / E X - 1)) / (2 (1 - ρ))
		exponential(100): (0.1*1 + 9) / (2 * 0.9),
	} {
		p := project(t, 1000, 0,
			func(p *maintenance.Params) { p.Arrivals, p.Batch = arrivals, random.Constant{Value: 10} },
			stage{Effort: random.Constant{Value: 1}})
		if got := fixed(t, p).Predictions["wait"].Value; math.Abs(got-want) > 1e-9 {
			t.Errorf("%v: predicted %v, want %v", arrivals, got, want)
		}
	}
}
