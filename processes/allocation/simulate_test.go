package allocation

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
)

type policyFunc func(Status) Stint

func (f policyFunc) Decide(s Status) Stint { return f(s) }

var onlyBuild = policyFunc(func(Status) Stint { return Stint{UntilEffort: math.Inf(1)} })

func example() *Params {
	return &Params{Modules: 10, Duration: 10, BuildTime: 1, FaultsPerModule: 0.6, FaultPropagation: 0.2, DebugRate: 2}
}

func replicate(t *testing.T, p *Params, policy Policy, count int, see func(Outcome)) {
	t.Helper()
	sim := engine.New()
	defer sim.Close()
	for i := range count {
		sim.Reset()
		outcome, err := Simulate(t.Context(), sim, random.NewSource(1, i), p, policy)
		if err != nil {
			t.Fatal(err)
		}
		see(outcome)
	}
}

// With births alone, at the rate k2 + k3 m, the count is negative binomial, and debugging thins it.
func TestBuildingThenDebuggingGivesANegativeBinomial(t *testing.T) {
	p := example()
	p.Duration = 16
	const count, cells = 20_000, 20
	var seen [cells]float64
	replicate(t, p, onlyBuild, count, func(o Outcome) { seen[min(int(o.Faults), cells-1)]++ })

	shape, odds := 3.0, math.Expm1(2)*math.Exp(-2*6.0/10)
	chance, rest, chiSquare := math.Pow(1+odds, -shape), 1.0, 0.0
	for k, observed := range seen {
		if k == cells-1 {
			chance = rest
		}
		excess := observed - count*chance
		chiSquare += excess * excess / (count * chance)
		rest -= chance
		chance *= (float64(k) + shape) / float64(k+1) * odds / (1 + odds)
	}
	if limit := (distuv.ChiSquared{K: cells - 1}).Quantile(0.9999); chiSquare > limit {
		t.Errorf("χ² is %v, above %v: %v", chiSquare, limit, seen)
	}
}

// A rising mix has the share u = 1 / √(1 + 2t), which changes fast within the first module.
type rising struct{}

func (rising) Ratio(effort float64) float64     { return effort }
func (rising) Debugging(effort float64) float64 { return effort * effort / 2 }

func TestAChangingShareFollowsTheEquationsFromTheStart(t *testing.T) {
	p := &Params{Modules: 5, Duration: 6, BuildTime: 1, BuildTimeGrowth: 0.3,
		FaultsPerModule: 4, FaultPropagation: 0.5, InterfaceFaults: 2, DebugRate: 0.7}
	var n, m float64
	const steps = 600_000
	for i := range steps {
		dt := p.Duration / steps
		u := 1 / math.Sqrt(1+2*(float64(i)+0.5)*dt)
		dn := u / (1 + 0.3*n) * dt
		n += dn
		m += (4+0.5*m+2*n)*dn - 0.7*(1-u)*m/n*dt
	}
	var faults engine.Tally
	policy := policyFunc(func(Status) Stint { return Stint{UntilEffort: math.Inf(1), Mix: rising{}} })
	replicate(t, p, policy, 40_000, func(o Outcome) {
		faults.Add(o.Faults)
		if math.Abs(o.Unfinished-(5-n)) > 1e-4 {
			t.Fatalf("%v unfinished, want %v", o.Unfinished, 5-n)
		}
	})
	if se := math.Sqrt(faults.Variance() / 40_000); math.Abs(faults.Mean()-m) > 4*se {
		t.Errorf("%v ± %v faults, want %v", faults.Mean(), se, m)
	}
}

func TestNoisyWorkAddsUpToAGamma(t *testing.T) {
	for _, cv := range []float64{0.3, 2, 10} {
		p := example()
		p.WorkNoise, p.Duration = cv, 11
		const count = 10_000
		finished := 0.0
		replicate(t, p, onlyBuild, count, func(o Outcome) {
			if o.Unfinished == 0 {
				finished++
			}
		})
		want := distuv.Gamma{Alpha: 10 / (cv * cv), Beta: 1 / (cv * cv)}.CDF(11)
		if math.Abs(finished/count-want) > 4*math.Sqrt(want*(1-want)/count) {
			t.Errorf("cv %v: %v finish, want %v", cv, finished/count, want)
		}
	}
}

// With k3 = k4 = 0 and a constant ratio r, the mean after two modules of work w1 and w2 is
// closed, since a fault born at x in a module survives to its end n with chance (x/n)^(k5 r w).
func TestASlowModuleGetsMoreDebugging(t *testing.T) {
	p := &Params{Modules: 2, Duration: 1000, BuildTime: 1, FaultsPerModule: 10, DebugRate: 1, WorkNoise: 1}
	var gap engine.Tally
	sim := engine.New()
	defer sim.Close()
	for i := range 20_000 {
		source := random.NewSource(1, i)
		first, second := source.Stream("work").Fork(1), source.Stream("work").Fork(2)
		w1, w2 := first.Gamma(1), second.Gamma(1)
		p.Duration = 2 * (w1 + w2)
		sim.Reset()
		outcome, err := Simulate(t.Context(), sim, source, p, policyFunc(func(Status) Stint {
			return Stint{UntilEffort: math.Inf(1), Mix: halves{}}
		}))
		if err != nil || outcome.Unfinished != 0 {
			t.Fatal(outcome, err)
		}
		gap.Add(outcome.Faults - 10*(math.Pow(2, -w2)/(w1+1)+(2-math.Pow(2, -w2))/(w2+1)))
	}
	if se := math.Sqrt(gap.Variance() / 20_000); math.Abs(gap.Mean()) > 4*se {
		t.Errorf("off by %v ± %v", gap.Mean(), se)
	}
}

type halves struct{}

func (halves) Ratio(float64) float64            { return 1 }
func (halves) Debugging(effort float64) float64 { return effort }

func TestWatchingChangesNoWorkAndMissesNoFault(t *testing.T) {
	p := example()
	p.WorkNoise = 0.5
	var last Status
	watching := policyFunc(func(s Status) Stint {
		if s.Time > 0 && (s.Faults-last.Faults > 1 || math.Floor(s.Built)-math.Floor(last.Built) > 1) {
			t.Fatalf("from %+v to %+v unasked", last, s)
		}
		last = s
		return Stint{UntilEffort: math.Inf(1), Watchful: true}
	})
	var unfinished []float64
	replicate(t, p, onlyBuild, 200, func(o Outcome) { unfinished = append(unfinished, o.Unfinished) })
	replicate(t, p, watching, 200, func(o Outcome) {
		if math.Abs(o.Unfinished-unfinished[0]) > 1e-9 {
			t.Errorf("%v unfinished, and %v unwatched", o.Unfinished, unfinished[0])
		}
		unfinished = unfinished[1:]
	})
}

// halfway builds and debugs for a while, then only builds.
var halfway = policyFunc(func(s Status) Stint {
	if s.Effort < 4 {
		return Stint{UntilEffort: 4, Mix: rising{}}
	}
	return onlyBuild(s)
})

func TestATraceTimesEachFaultAndChangesNothing(t *testing.T) {
	p := example()
	p.Duration, p.FaultsPerModule, p.WorkNoise = 25, 30, 0.3
	replication := 0
	replicate(t, p, halfway, 5, func(want Outcome) {
		sim, times := engine.New(), map[float64]bool{}
		defer sim.Close()
		sim.SetTrace(func(engine.Record) { times[sim.Now()] = true })
		got, err := Simulate(t.Context(), sim, random.NewSource(1, replication), p, halfway)
		if events := 2*got.Births - int(got.Faults); err != nil || got != want || len(times) < events {
			t.Errorf("%+v at %d times with the error %v, and %+v untraced", got, len(times), err, want)
		}
		replication++
	})
}

func TestAReplicationAllocatesNothing(t *testing.T) {
	p, sim := example(), engine.New()
	defer sim.Close()
	p.Duration, p.WorkNoise = 25, 0.3
	if allocations := testing.AllocsPerRun(200, func() {
		sim.Reset()
		if _, err := Simulate(t.Context(), sim, random.NewSource(1, 0), p, halfway); err != nil {
			t.Fatal(err)
		}
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestARunThatCannotEndFails(t *testing.T) {
	sim := engine.New()
	defer sim.Close()
	source, exploding := random.NewSource(1, 1), example()
	exploding.FaultPropagation = 9

	_, err := Simulate(t.Context(), sim, source, example(), policyFunc(func(Status) Stint { return Stint{} }))
	if err == nil || !strings.Contains(err.Error(), "already over") {
		t.Errorf("an empty stint: %v", err)
	}

	sim.Reset()
	project, err := Start(sim, source, exploding, onlyBuild, Options{MaxBirths: 1000})
	if err != nil {
		t.Fatal(err)
	}
	err = sim.Run(t.Context())
	if err == nil || !strings.Contains(err.Error(), "explodes") || project.Outcome().Births != 1000 {
		t.Errorf("too many births: %v", err)
	}

	sim.Reset()
	ctx, cancel := context.WithCancel(t.Context())
	sim.At(1, cancel)
	if _, err := Simulate(ctx, sim, source, exploding, onlyBuild); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestCheckSaysWhatWouldDo(t *testing.T) {
	for want, change := range map[string]func(*Params){
		"duration: is 10, too short to build 10 modules even with no debugging; " +
			"the shortest feasible duration is 15": func(p *Params) { p.BuildTimeGrowth = 0.1 },

		"initial_modules: is 10, which leaves nothing": func(p *Params) { p.InitialModules = new(10) },
		"initial_faults: needs initial_modules":        func(p *Params) { p.InitialFaults = new(5) },
		"duration: is 1e+08, over a million":           func(p *Params) { p.Duration = 1e8 },
		"fault_propagation: the fault count explodes":  func(p *Params) { p.FaultPropagation = 30 },
		"debug_rate: is 1e-300, too small":             func(p *Params) { p.DebugRate = 1e-300 },
	} {
		p, report := example(), &input.Report{}
		change(p)
		p.Check(report)
		if len(report.Errors) != 1 || !strings.HasPrefix(report.Errors[0].Error(), want) {
			t.Errorf("got %v, want %s", report.Errors, want)
		}
	}
	p, report := &Params{Modules: 3, BuildTime: 0.1, Duration: 0.3, DebugRate: 1}, &input.Report{}
	p.Check(report)
	if len(report.Errors) > 0 {
		t.Errorf("3 × 0.1 does not fit in 0.3: %v", report.Errors)
	}
}
