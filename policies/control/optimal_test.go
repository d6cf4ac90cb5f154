package control

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/allocation"
)

// Every control that finishes on time spreads the slack over n in some way. So moving a part of
// it into pauses, anywhere, tries every direction.
func TestNoPerturbationThatFinishesOnTimeLeavesFewerFaults(t *testing.T) {
	met := map[Regime]bool{}
	rapid.Check(t, func(t *rapid.T) {
		p := anyProject(t)
		s := optimal(p)
		met[s.Plan.Regime] = true
		best := s.faults.Value
		near(t, "the equations' m(T)", faultsOnTime(t, p, s.Rule, 1, nil), best, 1e-7)
		for range 10 {
			moved := between(t, "moved", 0.001, 1)
			pauses := make([]pause, rapid.IntRange(1, 3).Draw(t, "pauses"))
			for i := range pauses {
				first := p.Initial().Built
				built := first + (float64(p.Modules)-first)*(1.1-between(t, "to go", 0.05, 1.09))
				built = min(built, float64(p.Modules))
				if first > 0 && rapid.Bool().Draw(t, "at the start") {
					built = first
				}
				pauses[i] = pause{built, moved * (p.Duration - p.ShortestDuration()) / float64(len(pauses))}
			}
			if other := faultsOnTime(t, p, s.Rule, 1-moved, pauses); other < best*(1-1e-7) {
				t.Fatalf("%v leaves %v faults, and the optimum %v", pauses, other, best)
			}
		}
	})
	if len(met) != 3 {
		t.Errorf("met only %v", met)
	}
}

func inherited(modules, faults int, duration float64) func(*allocation.Params) {
	return func(p *allocation.Params) {
		p.InitialModules, p.InitialFaults, p.Duration = &modules, &faults, duration
	}
}

// The search knows only the state equations: it spreads the slack over 60 pauses, and one at the start.
func TestADirectSearchFindsTheSameOptimum(t *testing.T) {
	for _, change := range []func(*allocation.Params){
		func(*allocation.Params) {},
		func(p *allocation.Params) { p.Duration = 170 },
		func(p *allocation.Params) { p.Modules, p.Duration = 30, 60 },
		func(p *allocation.Params) { p.InterfaceFaults = 0.01 },
		inherited(2, 40, 240),   // debugs to above the arc, falls below it, and meets it again
		inherited(5, 4, 240),    // is above the arc, yet builds at once
		inherited(40, 400, 200), // debugs down to the arc and stays on it
		inherited(40, 900, 120), // spends all its slack at the start
		inherited(40, 0, 200),
	} {
		p := example()
		change(p)
		const pauses = 60
		first := p.Initial()
		h, slack := (float64(p.Modules)-first.Built)/pauses, p.Duration-p.ShortestDuration()
		logFaults := func(roots []float64) float64 {
			total, m := floats.Dot(roots, roots), first.Faults
			if first.Built > 0 {
				m *= math.Exp(-p.DebugRate * slack * roots[0] * roots[0] / total / first.Built)
			}
			slope := p.BirthRate
			for i, root := range roots[1:] {
				n := first.Built + float64(i)*h
				m1 := slope(n, m)
				m2 := slope(n+h/2, m+h/2*m1)
				m3 := slope(n+h/2, m+h/2*m2)
				m += h / 6 * (m1 + 2*m2 + 2*m3 + slope(n+h, m+h*m3))
				m *= math.Exp(-p.DebugRate * slack * root * root / total / (n + h))
			}
			return math.Log(m)
		}
		problem := optimize.Problem{Func: logFaults, Grad: func(grad, x []float64) {
			fd.Gradient(grad, logFaults, x, &fd.Settings{Formula: fd.Central})
		}}
		found, err := optimize.Minimize(problem, slices.Repeat([]float64{1}, 1+pauses),
			&optimize.Settings{GradientThreshold: 1e-6}, &optimize.BFGS{})
		if err != nil {
			t.Fatal(err)
		}
		excess := math.Exp(found.F)/fewestFaults(*p) - 1
		t.Logf("the search is above by %.2g", excess)
		if excess < -1e-6 || excess > 1e-3 {
			t.Fail()
		}
	}
}

func TestTheSwitchesSolveThePrintedEquations(t *testing.T) {
	p := example()
	p.Duration = 170
	plan := optimal(p).Plan
	k0, k1, k2, k3, k4, k5, n := 1.0, 0.005, 0.5, 0.03, 0.04, 4.0, 120.0
	n0, n2 := *plan.DebugFromModule, *plan.RushFromModule
	timeOnArc := func(n float64) float64 {
		return (k1*n*n+2*k0*n)/2 + k3*(n*n-n0*n0)/(2*k5) - (n-n0)/k5 + k2/(k4*k5)*math.Log((k2+k4*n)/(k2+k4*n0))
	}
	grown := math.Exp(k3 * (n - n2))
	near(t, "A.24", -k4*n0/k3+(k4+k2*k3)/(k3*k3)*math.Expm1(k3*n0), (k2+k4*n0)*n0, 1e-12)
	near(t, "A.10", plan.DebugFrom, (k1*n0*n0+2*k0*n0)/2, 1e-12)
	near(t, "A.12", plan.RelaxedFinish, timeOnArc(n), 1e-12)
	near(t, "A.15", *plan.RushFrom, timeOnArc(n2), 1e-12)
	near(t, "A.16", *plan.RushFrom, 170-(k1*n*n+2*k0*n)/2+(k1*n2*n2+2*k0*n2)/2, 1e-12)
	near(t, "A.14", plan.Phases[2].Faults, -k4*n/k3+(k4+k2*k3)/(k3*k3)*(grown-1)+grown*(k3*(k2+k4*n2)*n2+k4*n2)/k3,
		1e-12)
	debugging := (k0 + k1*n2) * k5 * (k2 + k4*n2)
	near(t, "A.8", plan.Phases[1].LastShare, -debugging/(k4*n2-k3*(k2+k4*n2)*n2-debugging), 1e-12)
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := newProject(t, true)
		at := optimal(p).Plan
		if p.FaultsPerModule*p.FaultPropagation == p.InterfaceFaults {
			t.Skip("N0 jumps here")
		}
		sizes := []float64{1, 1, 1, 1 / float64(p.Modules), p.FaultsPerModule * p.FaultPropagation, 1}
		for i, key := range coefficientKeys {
			k := coefficients(p)[i]
			was, settings := *k, fd.Settings{Formula: fd.Central, Step: 1e-6 * *k}
			if was == 0 {
				settings = fd.Settings{Formula: fd.Forward, Step: 1e-8 * sizes[i]}
			}
			compare := func(name string, slopes map[string]float64, of func(Plan) float64) {
				want := fd.Derivative(func(x float64) float64 {
					*k = x
					return of(optimal(p).Plan)
				}, was, &settings)
				*k = was
				rounding := 1e-13 * of(at) / settings.Step
				if got, ok := slopes[key]; !ok || math.Abs(got-want) > 1e-5*math.Abs(want)+rounding {
					t.Fatalf("d%s/d%s is %v, want %v", name, key, got, want)
				}
			}
			compare("T0", at.Derivatives.RelaxedFinish, func(plan Plan) float64 { return plan.RelaxedFinish })
			if at.DebugFromModule != nil {
				compare("N0", at.Derivatives.DebugFromModule, func(plan Plan) float64 { return *plan.DebugFromModule })
			}
		}
	})
}

func TestFaultsAreContinuousAcrossTheBorders(t *testing.T) {
	const step = 1e-9
	across := func(t *rapid.T, p *allocation.Params, k *float64, border float64) (below, above Plan) {
		*k = border
		on := fewestFaults(*p)
		var plans [2]Plan
		for i, factor := range []float64{1 - step, 1 + step} {
			*k = border * factor
			s := optimal(p)
			near(t, "m(T) beside the border", s.faults.Value, on, 1e-6)
			plans[i] = s.Plan
		}
		return plans[0], plans[1]
	}
	t.Run("tight and relaxed", rapid.MakeCheck(func(t *rapid.T) {
		p := newProject(t, true)
		finish := optimal(p).Plan.RelaxedFinish
		if finish < p.ShortestDuration()*1.001 {
			t.Skip("never tight")
		}
		if below, above := across(t, p, &p.Duration, finish); below.Regime != Tight || above.Regime != Relaxed {
			t.Fatalf("from %s to %s", below.Regime, above.Regime)
		}
	}))
	t.Run("small and large", rapid.MakeCheck(func(t *rapid.T) {
		p := newProject(t, false)
		if rapid.Bool().Draw(t, "no slack") {
			p.Duration = p.ShortestDuration()
		}
		border := numeric.FirstWhere(0, 2, func(k3 float64) bool {
			p.FaultPropagation = k3
			return newArc(newModel(p)).start < float64(p.Modules)
		})
		if below, above := across(t, p, &p.FaultPropagation, border); below.Regime != Small || above.Regime == Small {
			t.Fatalf("from %s to %s", below.Regime, above.Regime)
		}
	}))
	t.Run("concurrent from the start", rapid.MakeCheck(func(t *rapid.T) {
		p := newProject(t, false)
		below, above := across(t, p, &p.InterfaceFaults, p.FaultsPerModule*p.FaultPropagation)
		if *below.DebugFromModule != 0 || *above.DebugFromModule <= 0 {
			t.Fatalf("N0 goes from %v to %v", *below.DebugFromModule, *above.DebugFromModule)
		}
	}))
	t.Run("a coefficient of zero", rapid.MakeCheck(func(t *rapid.T) {
		p := newProject(t, true)
		p.FaultsPerModule += 0.1
		k := coefficients(p)[rapid.SampledFrom([]int{1, 3, 4}).Draw(t, "k")]
		*k = 0
		limit := fewestFaults(*p)
		*k = between(t, "tiny", 1e-30, 1e-13)
		near(t, "m(T) beside the limit", fewestFaults(*p), limit, 1e-6)
	}))
}

func TestNoOtherDurationCostsLess(t *testing.T) {
	met := map[Regime]bool{}
	rapid.Check(t, func(t *rapid.T) {
		p := anyProject(t)
		p.DelayCost, p.FaultCost = new(between(t, "delay", 0.1, 300)), new(between(t, "fault", 0.1, 10))
		s := bestDuration(t, p)
		met[s.Plan.Regime] = true
		best := s.Rule.(allocation.Scheduler).Deadline()
		costAt := func(duration float64) float64 {
			p.Duration = max(duration, p.ShortestDuration())
			return *p.DelayCost*p.Duration + *p.FaultCost*fewestFaults(*p)
		}
		near(t, "the cost", s.cost.Value, costAt(best), 1e-12)
		for _, factor := range []float64{0, 0.7, 0.99, 0.9999, 1.0001, 1.01, 1.5, 4} {
			if other := costAt(best * factor); other < s.cost.Value*(1-1e-12) {
				t.Fatalf("%v × %v costs %v, less than %v", factor, best, other, s.cost.Value)
			}
		}
	})
	if len(met) != 3 {
		t.Errorf("met only %v", met)
	}
}

func TestBuildingWithoutAPauseIsOnePhase(t *testing.T) {
	noSlack, noBreeding := example(), example()
	noSlack.Duration = noSlack.ShortestDuration()
	noBreeding.FaultPropagation, noBreeding.InterfaceFaults = 0, 0
	for _, p := range []*allocation.Params{noSlack, noBreeding} {
		if got, want := optimal(p).Plan.Phases, buildFirst(p).Plan.Phases; !slices.Equal(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
