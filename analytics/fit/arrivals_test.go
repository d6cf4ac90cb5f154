package fit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine/random"
)

func arriving(t *testing.T, n int, tick float64, gap func(i int) float64) Arrivals {
	t.Helper()
	times, now := make([]float64, n), 0.0
	for i := range times {
		now += gap(i)
		times[n-1-i] = math.Floor(now/tick) * tick
	}
	a, err := PoissonArrivals(times, tick, 0)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestArrivalsByHand(t *testing.T) {
	// The counts are 1, 2, 3 and 6.
	a, err := PoissonArrivals([]float64{0, 1, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3}, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	if counted, err := PoissonCounts([]float64{1, 2, 3, 6}); err != nil || counted.P != a.P || counted.Rate != a.Rate {
		t.Errorf("from counts: %+v, %v", counted, err)
	}
	near(t, "rate", a.Rate, 3, 1e-12)
	near(t, "dispersion", a.Dispersion, 14.0/9, 1e-12)
	near(t, "its p", a.DispersionP, 2*distuv.ChiSquared{K: 3}.Survival(14.0/3), 1e-12)
	near(t, "slope", a.Slope, 1.6, 1e-12)
	near(t, "dispersion about the trend", a.Detrended, 0.2, 1e-12)
}

func TestPoissonArrivalsAreSeldomRejected(t *testing.T) {
	const trials = 400
	for _, c := range []struct {
		n         int
		gap, tick float64
	}{{30, 200, 1.0 / 60}, {600, 20, 24}, {600, 0.5, 1.0 / 3600}} {
		alarms, classAlarms, gaps := 0, 0, 0.0
		for trial := range trials {
			stream := random.NewSource(6, trial).Stream("gaps")
			a := arriving(t, c.n, c.tick, func(int) float64 { return c.gap * stream.Exp() })
			gaps += 1 / a.Rate
			if a.P < Level {
				alarms++
			}
			if a.ChiSquareP < Level {
				classAlarms++
			}
		}
		atMost(t, "a false alarm", alarms, trials, Level)
		atMost(t, "a false alarm of the chi-square test", classAlarms, trials, Level)
		near(t, "the mean gap", gaps/trials, c.gap, 0.03)
	}
}

func TestOtherArrivalsAreToldApart(t *testing.T) {
	stream := random.NewSource(7, 0).Stream("gaps")
	a := arriving(t, 3000, 1, func(int) float64 { return 50 * stream.Gamma(0.2) })
	if a.P > 0.001 || a.ChiSquareP > 0.001 || a.Dispersion < 3 || a.GapCV < 2 {
		t.Errorf("bursts: %+v", a)
	}
	if a := arriving(t, 500, 1, func(int) float64 { return 24 }); a.P > 0.001 || a.Dispersion != 0 || a.TrendP < 0.9 {
		t.Errorf("clockwork: %+v", a)
	}
	a = arriving(t, 2000, 1, func(i int) float64 { return 10_000 * stream.Exp() / float64(500+i) })
	if a.TrendP > 0.001 || a.Slope <= 0 || a.Detrended > a.Dispersion/2 {
		t.Errorf("growth: %+v", a)
	}
}
