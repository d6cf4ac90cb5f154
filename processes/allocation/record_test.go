package allocation

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
)

// Under halfway, effort e takes the time e + e²/2 up to e = 4, at time 12. Building ends at time 23.
func TestSeriesWorkedByHand(t *testing.T) {
	p, sim := example(), engine.New()
	defer sim.Close()
	p.Duration, p.BuildTimeGrowth = 30, 0.1
	efforts := []float64{0, 0.5, 3, 7, 15, 15, 15}
	modules := make([]float64, len(efforts))
	for i, effort := range efforts {
		modules[i] = 10 * (math.Sqrt(1+0.2*effort) - 1)
	}
	sampler := engine.NewSampler([]float64{0, 0.625, 7.5, 15, 23, 25, 99}, "faults", "modules", "share", "effort")
	sim.SetSampler(sampler)
	outcome, err := Simulate(t.Context(), sim, random.NewSource(1, 0), p, halfway)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]float64{
		"effort": efforts, "modules": modules, "share": {1, 1 / 1.5, 0.25, 1, 0, 0, 0},
	} {
		if got := sampler.Values(name); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	replicate(t, p, halfway, 1, func(alone Outcome) {
		if outcome != alone || sampler.Values("faults")[6] != alone.Faults {
			t.Errorf("%+v with the faults %v, and %+v unsampled", outcome, sampler.Values("faults"), alone)
		}
	})
}

func TestTheLogGivesTheOutcomeAndFollowsEachModule(t *testing.T) {
	p, sim := example(), engine.New()
	defer sim.Close()
	p.Duration, p.WorkNoise, p.FaultsPerModule = 13, 0.3, 2
	p.InitialModules, p.InitialFaults = new(2), new(5)
	tidy := policyFunc(func(s Status) Stint {
		if s.Faults > 12 {
			return Stint{UntilTime: s.Time + 0.5}
		}
		return Stint{UntilEffort: math.Inf(1), Watchful: true}
	})
	story := regexp.MustCompile(`^(start (pause resume )*finish )*` +
		`(start (pause resume )*(pause )?)?(loss )?departure $`)
	late, pausing := 0, 0
	for i := range 50 {
		sim.Reset()
		got, words, finished := Outcome{Faults: 5}, "", 2
		sim.SetLog(func(r engine.Record) {
			switch {
			case r.Activity == "make fault":
				got.Faults, got.Births = got.Faults+1, got.Births+1
			case r.Activity == "remove fault":
				got.Faults--
			case r.Event != eventlog.Decision:
				words += string(r.Event) + " "
			}
			switch r.Event {
			case eventlog.Finish:
				finished++
			case eventlog.Loss:
				got.Unfinished = r.Value
			default:
				got.Duration = r.Time
			}
		})
		want, err := Simulate(t.Context(), sim, random.NewSource(1, i), p, tidy)
		if err != nil || got != want || !story.MatchString(words) || finished != int(10-want.Unfinished) {
			t.Fatalf("the log gives %+v, not %+v, and reads %q: %v", got, want, words, err)
		}
		late, pausing = late+strings.Count(words, "loss"), pausing+strings.Count(words, "resume")
	}
	if late == 0 || pausing == 0 {
		t.Errorf("%d projects were late, and %d pauses ended", late, pausing)
	}
}
