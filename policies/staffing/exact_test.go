package staffing

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

// isSteady reports whether a metric has a steady state.
func isSteady(metric string) bool {
	return !slices.Contains([]string{"on_time", "staff_time", "staff_cost", "finish_time"}, metric)
}

func atRate(rate float64, changes ...func(*maintenance.Params)) func(*maintenance.Params) {
	return func(p *maintenance.Params) {
		p.Arrivals = random.Exponential{Rate: rate}
		for _, change := range changes {
			change(p)
		}
	}
}

func withPool(teams int, discipline maintenance.Discipline) func(*maintenance.Params) {
	return func(p *maintenance.Params) { p.Pools = []maintenance.Pool{pool("crew", teams, discipline)} }
}

func withShares(urgent float64) func(*maintenance.Params) {
	return func(p *maintenance.Params) { p.Classes[0].Share, p.Classes[1].Share = urgent, 1-urgent }
}

// The values are from a separate implementation.
func TestRealTeamsArePredictedExactly(t *testing.T) {
	long := func(change func(*maintenance.Params), stages ...stage) *maintenance.Params {
		return project(t, 200_000, 2000, change, stages...)
	}
	designFirst := func(p *maintenance.Params) { p.Classes[1].Entry = &next{"design": 1} }
	for _, c := range []struct {
		project *maintenance.Params
		want    map[string]float64
	}{
		{long(atRate(0.4, withPool(3, maintenance.FIFO)),
			stage{Pool: "crew", Effort: exponential(2), Next: next{"fix": 0.8}},
			stage{Name: "fix", Pool: "crew", Effort: exponential(2), Next: next{"review": 1}},
			stage{Name: "review", Pool: "crew", Effort: exponential(2), Next: next{"fix": 0.2}}),
			map[string]float64{"response": 12.47191, "wait": 6.47191, "crew.utilisation": 0.8}},
		{long(atRate(0.2, withEfforts("desk", exponential(2), random.GammaWithMean(8, 0.5)),
			withShares(0.75), designFirst),
			stage{Name: "desk", Discipline: maintenance.ByPriority},
			stage{Name: "design", Effort: exponential(10), Next: next{"desk": 1}}),
			map[string]float64{"urgent.wait": 3.714286, "routine.response": 40.380952, "response": 14.380952}},
		{long(atRate(0.18, withEfforts("desk", exponential(2), random.GammaWithMean(6, 0.5)), withShares(5.0/9)),
			stage{Name: "desk", Discipline: maintenance.Preemptive}),
			map[string]float64{"urgent.response": 2.5, "routine.wait": 10.09375, "response": 8.541667}},
		{long(nil, stage{Name: "desk", Teams: 3, Effort: exponential(3), Patience: exponential(8)}),
			map[string]float64{"gave_up": 0.17218, "wait": 1.299918, "desk.utilisation": 0.82782}},
		{long(atRate(0.175), stage{Effort: random.LognormalWithMean(4, 2), Discipline: maintenance.Sharing}),
			map[string]float64{"response": 13.333333, "in_system": 2.333333}},
		{long(atRate(0.3), stage{Name: "fix", Teams: 2, Effort: exponential(3.5), Next: next{"away": 1}},
			stage{Name: "away", Delay: random.LognormalWithMean(24, 1.5), Next: next{"fix": 0.25}}),
			map[string]float64{"response": 41.150327, "wait": 4.48366}},
	} {
		predicted := fixed(t, c.project).Predictions
		for metric, want := range c.want {
			if got := predicted[metric]; got.Basis != policies.Exact || math.Abs(got.Value-want) > 1e-6 {
				t.Errorf("%s: got %+v, want %v exactly", metric, got, want)
			}
		}
	}
}

func TestPrioritiesAreThoseOfCobham(t *testing.T) {
	p := project(t, 1000, 0, withEfforts("desk", exponential(1), random.GammaWithMean(3, 0.5)),
		stage{Name: "desk", Teams: 3, Discipline: maintenance.ByPriority})
	want, err := queueing.Cobham(3, []queueing.Class{
		{ArrivalRate: 0.3, ServiceMean: 1, ServiceCV: 1}, {ArrivalRate: 0.7, ServiceMean: 3, ServiceCV: 0.5},
	})
	for i, class := range p.Classes {
		if got := fixed(t, p).Predictions[class.Name+".wait"].Value; err != nil || math.Abs(got-want[i].Wait) > 1e-12 {
			t.Errorf("%s waits %v, want %v; error %v", class.Name, got, want, err)
		}
	}
}

func TestEachFeatureIsExactOnlyWhereTheTheoryIs(t *testing.T) {
	markov, general := exponential(0.3), random.Uniform{Max: 0.6}
	type params = maintenance.Params
	inPool := func(p *params, discipline maintenance.Discipline) {
		withPool(1, discipline)(p)
		p.Stages[0].Pool, p.Stages[1].Pool = "crew", "crew"
	}
	demand := func(p *params, rates ...float64) {
		p.Arrivals, p.Repeat = nil, true
		for _, rate := range rates {
			p.Demand = append(p.Demand, maintenance.Period{Hours: 5, Rate: rate})
		}
	}
	for i, c := range []struct {
		change func(p *params, a, b *stage)
		// For the first stage's wait, the second's, the response and an urgent request's: exact, approximate or none.
		want string
	}{
		{func(*params, *stage, *stage) {}, "eeee"},
		{func(_ *params, a, _ *stage) { a.Effort, a.Discipline = general, maintenance.Sharing }, "eeee"},
		{func(_ *params, a, _ *stage) { a.Effort, a.Delay = nil, general }, "-eee"},
		{func(_ *params, a, _ *stage) { a.Effort, a.Delay, a.Capacity = nil, general, new(2) }, "-aaa"},
		{func(p *params, _, _ *stage) { inPool(p, maintenance.FIFO) }, "eeee"},
		{func(p *params, _, _ *stage) { inPool(p, maintenance.ByPriority) }, "aaaa"},
		{func(p *params, a, _ *stage) { inPool(p, maintenance.FIFO); a.Effort = exponential(0.2) }, "aaaa"},
		{func(p *params, a, _ *stage) { inPool(p, maintenance.Sharing); a.Effort = exponential(0.2) }, "eeee"},
		{func(p *params, a, _ *stage) { inPool(p, maintenance.FIFO); a.Capacity = new(5) }, "----"},
		{func(p *params, _, _ *stage) { withEfforts("a", markov, general)(p) }, "eaaa"},
		{func(p *params, _, _ *stage) { withEfforts("b", markov, general)(p) }, "eeee"},
		{func(_ *params, a, _ *stage) { a.Discipline = maintenance.Preemptive }, "eeea"},
		{func(_ *params, _, b *stage) { b.Discipline, b.Teams = maintenance.Preemptive, 2 }, "eeee"},
		{func(_ *params, _, b *stage) { b.Discipline, b.Teams, b.Effort = maintenance.Preemptive, 2, general }, "eaaa"},
		{func(_ *params, a, _ *stage) { a.Patience = markov }, "eaaa"},
		{func(_ *params, _, b *stage) { b.Patience = markov }, "eeaa"},
		{func(_ *params, _, b *stage) { b.Patience, b.Discipline = markov, maintenance.LIFO }, "eaaa"},
		{func(_ *params, _, b *stage) { b.Patience, b.Effort = markov, general }, "eaaa"},
		{func(_ *params, _, b *stage) { b.Patience = general }, "----"},
		{func(p *params, _, _ *stage) { p.Classes[0].Patience = markov }, "----"},
		{func(_ *params, _, b *stage) { b.Capacity, b.WhenFull = new(2), maintenance.Block }, "----"},
		{func(_ *params, a, _ *stage) { a.Capacity, a.WhenFull = new(2), maintenance.Block }, "eaaa"},
		{func(_ *params, _, b *stage) { b.Shifts = []maintenance.Shift{{From: 0, To: 20, Teams: 1}} }, "----"},
		{func(p *params, _, _ *stage) { demand(p, 1, 1) }, "eeee"},
		{func(p *params, _, _ *stage) { demand(p, 1, 2) }, "----"},
		{func(p *params, a, b *stage) { demand(p, 1, 2); a.Teams, b.Teams = 100, 100 }, "--ee"},
		{func(_ *params, _, b *stage) { b.Discipline = "a new one" }, "----"},
	} {
		change := func(p *params) {
			withClasses(p)
			c.change(p, &p.Stages[0], &p.Stages[1])
		}
		p := project(t, 100_000, 1000, change,
			stage{Name: "a", Effort: markov, Next: next{"b": 1}}, stage{Name: "b", Effort: markov})
		predicted, got := fixed(t, p).Predictions, ""
		for _, metric := range []string{"a.wait", "b.wait", "response", "urgent.response"} {
			got += (string(predicted[metric].Basis) + "-")[:1]
		}
		if got != c.want {
			t.Errorf("case %d: got %s, want %s", i, got, c.want)
		}
	}
}

func TestAKeyThatIsNotKnownIsNeverExact(t *testing.T) {
	type part struct {
		Old int  `key:"old"`
		New *int `key:"new,optional"`
	}
	type whole struct {
		Parts   []part `key:"part"`
		New     bool   `key:"new"`
		Derived int
	}
	known := map[reflect.Type]string{reflect.TypeFor[whole](): "part", reflect.TypeFor[part](): "old"}
	for i, c := range []struct {
		value whole
		want  bool
	}{
		{whole{Parts: []part{{Old: 1}}, Derived: 1}, false},
		{whole{New: true}, true},
		{whole{Parts: []part{{}, {New: new(0)}}}, true},
	} {
		if got := setsUnknownKey(reflect.ValueOf(c.value), known); got != c.want {
			t.Errorf("case %d: got %v", i, got)
		}
	}

	stageType := reflect.TypeFor[stage]()
	keys := knownKeys[stageType]
	defer func() { knownKeys[stageType] = keys }()
	knownKeys[stageType] = strings.Replace(keys, " wage", "", 1)
	p := project(t, 100_000, 1000, nil, stage{Effort: exponential(0.5), Wage: new(1.0)})
	if got := fixed(t, p).Predictions["wait"]; got.Basis != policies.Approximate {
		t.Errorf("with a key that is not known, the wait is %+v", got)
	}
}

// randomNetwork has three stages with any of the features that have formulas, at loads of about a half.
func randomNetwork(rt *rapid.T) *maintenance.Params {
	oneIn := func(n int) bool { return rapid.IntRange(1, n).Draw(rt, "one in") == n }
	effort := func(teams int) random.Distribution {
		mean := 0.5 * float64(teams)
		return rapid.SampledFrom([]random.Distribution{
			exponential(mean), exponential(mean), exponential(mean), exponential(mean / 2),
			random.Uniform{Max: 2 * mean}, random.GammaWithMean(mean, 1.4),
		}).Draw(rt, "effort")
	}
	discipline := rapid.SampledFrom([]maintenance.Discipline{
		maintenance.FIFO, maintenance.Sharing, maintenance.Preemptive, maintenance.ByPriority, maintenance.LIFO,
	})
	var stages []stage
	crew := pool("crew", 3, discipline.Draw(rt, "pool"))
	for _, name := range []string{"a", "b", "c"}[:rapid.IntRange(1, 3).Draw(rt, "stages")] {
		s := stage{Name: name, Teams: 1}
		switch {
		case oneIn(5):
			s.Delay = effort(4)
		case oneIn(4):
			s.Pool, s.Effort = "crew", effort(1)
		default:
			s.Teams, s.Discipline = rapid.IntRange(1, 2).Draw(rt, "teams"), discipline.Draw(rt, "discipline")
			s.Effort = effort(s.Teams)
			if oneIn(5) {
				s.Patience = exponential(1)
			}
		}
		if oneIn(6) {
			s.Capacity = new(s.Teams + rapid.IntRange(0, 2).Draw(rt, "places"))
		}
		if len(stages) > 0 {
			stages[len(stages)-1].Next = next{name: 0.8}
		}
		stages = append(stages, s)
	}
	last := &stages[len(stages)-1]
	if oneIn(3) {
		last.Next = next{"a": 0.2}
	}
	return project(rt, 6000, 300, func(p *maintenance.Params) {
		withClasses(p)
		p.Pools = []maintenance.Pool{crew}
		if oneIn(2) {
			p.Classes[0].Effort = &map[string]random.Distribution{last.Name: effort(last.Teams)}
		}
		if oneIn(3) {
			p.Classes[0].Entry = &next{last.Name: 1}
		}
	}, stages...)
}

func TestWhatIsCalledExactMatchesTheSimulation(t *testing.T) {
	networks := 8
	if isThorough() {
		networks = 150
	}
	compared := 0
	for seed := range networks {
		p := rapid.Custom(randomNetwork).Example(seed)
		solved := fixed(t, p)
		for metric, got := range simulate(t, p, solved.Rule, 30) {
			predicted := solved.Predictions[metric]
			if predicted.Basis != policies.Exact {
				continue
			}
			compared++
			if !(math.Abs(got.Mean()-predicted.Value) <= 5*got.SE()+predicted.Error) {
				t.Errorf("network %d, %s: simulated %v ± %v, predicted %+v",
					seed, metric, got.Mean(), got.SE(), predicted)
			}
		}
	}
	if compared < 4*networks {
		t.Errorf("only %d predictions were exact", compared)
	}
}

func TestTheCurveOfAQueueWithoutWaitingIsTheClosedForm(t *testing.T) {
	for _, s := range []stage{{Delay: exponential(5)}, {Teams: 35, TeamSize: 2, Effort: exponential(10)}} {
		curve := fixed(t, project(t, 10_000, 0, nil, s)).Series["in_system"]
		for _, time := range []float64{0, 1, 5, 40} {
			want := 5 * (1 - math.Exp(-time/5))
			if curve.Basis != policies.Exact || math.Abs(curve.Mean(time)-want) > 1e-5 {
				t.Errorf("at %v: got %v, which is %s; want %v", time, curve.Mean(time), curve.Basis, want)
			}
		}
	}
	if got := fixed(t, project(t, 10_000, 0, nil, stage{Teams: 8, Effort: exponential(5)})).Series; got != nil {
		t.Errorf("a queue in which requests wait has the curve %v", got)
	}
}

func TestTheCurveMatchesTheSimulation(t *testing.T) {
	waves := func(p *maintenance.Params) {
		p.Arrivals, p.Repeat, p.Backlog = nil, true, 5
		p.Demand = []maintenance.Period{{Hours: 6, Rate: 3}, {Hours: 10, Rate: 0.5}}
	}
	unlike := func(p *maintenance.Params) {
		waves(p)
		withEfforts("a", random.Constant{Value: 2.5}, random.LognormalWithMean(6, 1.2))(p)
	}
	times := []float64{0, 1, 3, 6, 9, 16, 20, 24, 30, 40, 60}
	for _, c := range []struct {
		project   *maintenance.Params
		basis     policies.Basis
		tolerance float64 // of the peak
	}{
		{project(t, 40, 0, unlike, stage{Name: "a", Teams: 45}), policies.Exact, 0},
		{project(t, 25, 0, nil, stage{Delay: random.Uniform{Min: 2, Max: 9}}), policies.Exact, 0},
		{project(t, 40, 0, waves, stage{Name: "a", Delay: exponential(2), Next: next{"b": 0.8}},
			stage{Name: "b", Delay: random.GammaWithMean(4, 0.5), Next: next{"a": 0.2}}), policies.Approximate, 0.04},
	} {
		solved := fixed(t, c.project)
		curve, sim := solved.Series["in_system"], engine.New()
		samples := make([]engine.Tally, len(times))
		const replications = 3000
		for i := range replications {
			sampler := engine.NewSampler(times, "in_system")
			sim.Reset()
			sim.SetSampler(sampler)
			_, err := maintenance.Simulate(t.Context(), sim, random.NewSource(1, i), c.project, solved.Rule)
			if err != nil {
				t.Fatal(err)
			}
			for j, value := range sampler.Values("in_system") {
				samples[j].Add(value)
			}
		}
		for j, time := range times {
			want := curve.Mean(time)
			allowed := 4.5*math.Sqrt(want/replications) + curve.Error + c.tolerance*curve.Mean(6) // at most Poisson
			if curve.Basis != c.basis || !(math.Abs(samples[j].Mean()-want) <= allowed) {
				t.Errorf("at %v: simulated %v, predicted %v as %s", time, samples[j].Mean(), want, curve.Basis)
			}
		}
	}
}

func TestShiftsAndDemandAreOverloadedOnAverage(t *testing.T) {
	office := []maintenance.Shift{{From: 9, To: 17, Teams: 3}}
	solved := fixed(t, project(t, 1000, 0, nil, stage{Name: "desk", Shifts: office, Effort: exponential(0.75)}))
	if got := solved.Predictions["desk.utilisation"]; math.Abs(got.Value-0.75) > 1e-12 || solved.Warnings != nil {
		t.Errorf("got %+v, warnings %q", got, solved.Warnings)
	}
	solved = fixed(t, project(t, 1000, 0, nil, stage{Name: "desk", Shifts: office, Effort: exponential(1.5)}))
	if got := warningsOf(solved); len(solved.Predictions) > 0 || !strings.Contains(got, "more than 252 team-hours") {
		t.Errorf("predicted %v, warnings %q", solved.Predictions, got)
	}
}
