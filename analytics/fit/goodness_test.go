package fit

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine/random"
)

func pValue(t *testing.T, family string, s Sample) float64 {
	t.Helper()
	p, err := byFamily(t, s)[family].PValue(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// atMost fails if so many events in so many trials have less than one chance in 1,000.
func atMost(t *testing.T, what string, events, trials int, chance float64) {
	t.Helper()
	if (distuv.Binomial{N: float64(trials), P: chance}).Survival(float64(events-1)) < 0.001 {
		t.Errorf("%s in %d of %d trials, where the chance should be at most %g", what, events, trials, chance)
	}
}

func TestTrueFamiliesAreSeldomRejected(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates")
	}
	const trials = 30
	for name, c := range map[string]struct {
		family        string
		d             random.Distribution
		n             int
		horizon, tick float64
	}{
		"few and censored":       {"exponential", random.Exponential{Rate: 0.01}, 40, 300, 0},
		"whole days":             {"lognormal", random.Lognormal{MeanLog: 0.5, SDLog: 0.6}, 3000, 0, 1},
		"whole days, many zeros": {"weibull", random.Weibull{Shape: 0.5, Scale: 4}, 3000, 15, 1},
	} {
		alarms, high := 0, 0
		for trial := range trials {
			p := pValue(t, c.family, tracked(random.NewSource(3, trial).Stream(name), c.d, c.n, c.horizon, c.tick))
			if p < Level {
				alarms++
			} else if p > 0.8 {
				high++
			}
		}
		atMost(t, name+": a false alarm", alarms, trials, Level)
		// A test that forgot the fitted parameters would give mostly high values.
		atMost(t, name+": a p above 0.8", high, trials, 0.25)
	}
}

func TestWrongFamiliesAreRejected(t *testing.T) {
	stream := random.NewSource(4, 0).Stream("data")
	outlier := tracked(stream, random.Exponential{Rate: 1}, 300, 0, 0)
	outlier.Values[0] = 1e6
	for name, c := range map[string]struct {
		family string
		s      Sample
	}{
		"censored":   {"weibull", tracked(stream, random.Lognormal{MeanLog: 3, SDLog: 1}, 1000, 100, 0)},
		"whole days": {"gamma", tracked(stream, random.Lognormal{MeanLog: 1, SDLog: 1}, 2000, 0, 1)},
		"uniform":    {"lognormal", tracked(stream, random.Uniform{Min: 1, Max: 9}, 300, 0, 0)},
		"an outlier": {"exponential", outlier},
	} {
		if p := pValue(t, c.family, c.s); p > 0.01 {
			t.Errorf("%s: p is %g", name, p)
		}
	}
}

// Stephens (JASA 69, 1974) gives 1.094 as the 5% point of (D − 0.2/n)(√n + 0.26 + 0.5/√n) for an
// exponential whose mean is estimated. A test that took the mean as known would give 0.18 there.
func TestPMatchesThePublishedCriticalValue(t *testing.T) {
	const n = 200
	bent := func(power float64) Sample {
		var s Sample
		for i := range n {
			s.Values = append(s.Values, math.Pow(-math.Log((float64(i)+0.5)/n), power))
		}
		return s
	}
	critical := boundary(1, 2, func(power float64) bool {
		return (byFamily(t, bent(power))["exponential"].KS-0.2/n)*(math.Sqrt(n)+0.26+0.5/math.Sqrt(n)) < 1.094
	})
	near(t, "p", pValue(t, "exponential", bent(critical)), 0.05, 0.5)
}

func TestTheBootstrapStopsWhenAsked(t *testing.T) {
	s := Sample{Values: []float64{1, 2, 4, 9}}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := byFamily(t, s)["gamma"].PValue(ctx, s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
