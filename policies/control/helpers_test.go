package control

import (
	"context"
	"math"
	"slices"

	"pgregory.net/rapid"

	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/allocation"
)

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

func example() *allocation.Params {
	return &allocation.Params{Modules: 120, Duration: 240, BuildTime: 1, BuildTimeGrowth: 0.005,
		FaultsPerModule: 0.5, FaultPropagation: 0.03, InterfaceFaults: 0.04, DebugRate: 4}
}

// coefficients are k0 to k5.
func coefficients(p *allocation.Params) []*float64 {
	return []*float64{&p.BuildTime, &p.BuildTimeGrowth, &p.FaultsPerModule, &p.FaultPropagation, &p.InterfaceFaults,
		&p.DebugRate}
}

// between is spread evenly over the logarithm.
func between(t *rapid.T, label string, low, high float64) float64 {
	// rapid favours small numbers, which the golden ratio scatters.
	_, part := math.Modf(float64(rapid.Uint32().Draw(t, label)) * math.Phi)
	return low * math.Pow(high/low, part)
}

// anyProject meets all three regimes, the limits of k1 to k4 at 0, and initial modules and faults.
func anyProject(t *rapid.T) *allocation.Params {
	p := newProject(t, true)
	if rapid.IntRange(0, 2).Draw(t, "inherited") > 0 {
		slack := p.Duration / p.ShortestDuration()
		p.InitialModules = new(int(between(t, "n(0)", 1, float64(p.Modules)-0.5)))
		built := p.Initial().Built
		p.InitialFaults = new(int(between(t, "m(0)", 0.1, 30) * built * (p.BirthRate(built, 0) + 0.05)))
		p.Duration = slack * p.ShortestDuration()
	}
	return p
}

// newProject is anyProject without initial modules or faults, as in the paper. Without zeros, no k is 0.
func newProject(t *rapid.T, zeros bool) *allocation.Params {
	p := &allocation.Params{Modules: int(between(t, "N", 2, 200))}
	n := float64(p.Modules)
	p.BuildTime, p.BuildTimeGrowth = between(t, "k0", 0.2, 5), between(t, "k1", 0.05, 2)/n
	p.FaultsPerModule, p.FaultPropagation = between(t, "k2", 0.05, 2), between(t, "k3", 0.3, 6)/n
	p.InterfaceFaults, p.DebugRate = between(t, "k4", 0.1, 10)/n, between(t, "k5", 0.3, 6)/p.BuildTime
	for _, k := range coefficients(p)[1:5] {
		if zeros && rapid.IntRange(0, 5).Draw(t, "zero") == 3 {
			*k = 0
		}
	}
	p.Duration = p.ShortestDuration() * (1 + between(t, "slack", 0.01, 2))
	return p
}

// solved is a solution with its plan's own type, and its predictions as fields.
type solved struct {
	solution
	Plan                     Plan
	faults, unfinished, cost policies.Prediction
}

func solve[O any](
	solver func(context.Context, policies.Problem[allocation.Params, O]) (solution, error),
	p *allocation.Params, options *O,
) (solved, error) {
	s, err := solver(context.Background(), policies.Problem[allocation.Params, O]{Params: p, Options: options})
	if err != nil {
		return solved{}, err
	}
	return solved{s, s.Plan.(Plan), s.Predictions["faults"], s.Predictions["unfinished"], s.Predictions["cost"]}, nil
}

func must(s solved, err error) solved {
	if err != nil {
		panic(err)
	}
	return s
}

func optimal(p *allocation.Params) solved    { return must(solve(Optimal, p, nil)) }
func buildFirst(p *allocation.Params) solved { return must(solve(BuildFirst, p, nil)) }

func optimalDuration(p *allocation.Params) (solved, error) { return solve(OptimalDuration, p, nil) }

func fixed(p *allocation.Params, share *float64) solved {
	return must(solve(Fixed, p, &FixedOptions{share}))
}

func feedback(p *allocation.Params, reserve float64) solved {
	return must(solve(Feedback, p, &FeedbackOptions{reserve}))
}

func bestDuration(t failer, p *allocation.Params) solved {
	t.Helper()
	s, err := optimalDuration(p)
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	return s
}

func fewestFaults(p allocation.Params) float64 {
	return optimal(&p).faults.Value
}

func near(t failer, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// A pause is a time of pure debugging once so many modules are built.
type pause struct{ built, time float64 }

// integrate solves the state equations over n by Runge and Kutta, with no closed form. The
// team follows a rule's mixes, scaled by weight, and makes the pauses. It returns the faults
// and the time once all is built.
func integrate(p *allocation.Params, rule allocation.Policy, weight float64, pauses []pause) (faults, time float64) {
	k0, k1, k2 := p.BuildTime, p.BuildTimeGrowth, p.FaultsPerModule
	k3, k4, k5 := p.FaultPropagation, p.InterfaceFaults, p.DebugRate
	modules := float64(p.Modules)
	first, faults := p.Initial().Built, p.Initial().Faults
	marks := []float64{first, modules}
	pauses = slices.Clone(pauses)
	if t, ok := rule.(*Timetable); ok {
		marks = append(marks, t.join, t.leave)
		if t.pause > 0 {
			pauses = append(pauses, pause{first, weight * t.pause})
		}
	}
	for _, stop := range pauses {
		marks = append(marks, stop.built)
	}
	slices.Sort(marks)
	marks = slices.Compact(marks)
	pauseAt := func(built float64) {
		for _, stop := range pauses {
			if stop.built == built {
				faults, time = faults*math.Exp(-k5*stop.time/built), time+stop.time
			}
		}
	}
	pauseAt(first)
	for i, to := range marks[1:] {
		from := marks[i]
		mix := rule.Decide(allocation.Status{Time: p.Duration, Effort: p.Work(first, (from+to)/2)}).Mix
		slopes := func(n, m float64) (dm, dt float64) {
			debugging := 0.0
			if mix != nil {
				debugging = weight * mix.Ratio(k0*(n-first)+k1*(n*n-first*first)/2) * (k0 + k1*n)
			}
			return k2 + k3*m + k4*n - k5*debugging*m/(n+1e-300), k0 + k1*n + debugging
		}
		// The steps start tiny, because of the removal rate's pole at n = 0.
		const steps = 1000
		node := func(step int) float64 { return from + (to-from)*math.Pow(float64(step)/steps, 3) }
		for step := range steps {
			n, h := node(step), node(step+1)-node(step)
			m1, t1 := slopes(n, faults)
			m2, t2 := slopes(n+h/2, faults+h/2*m1)
			m3, t3 := slopes(n+h/2, faults+h/2*m2)
			m4, t4 := slopes(n+h, faults+h*m3)
			faults, time = faults+h/6*(m1+2*m2+2*m3+m4), time+h/6*(t1+2*t2+2*t3+t4)
		}
		pauseAt(to)
	}
	return faults, time
}

// faultsOnTime is integrate to the end of the project, which the control must meet.
func faultsOnTime(t failer, p *allocation.Params, rule allocation.Policy, weight float64, pauses []pause) float64 {
	faults, time := integrate(p, rule, weight, pauses)
	if time > p.Duration*(1+1e-8) {
		t.Fatalf("all is built at %v, after %v", time, p.Duration)
	}
	return faults * math.Exp(-p.DebugRate*(p.Duration-time)/float64(p.Modules))
}
