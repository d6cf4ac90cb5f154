package engine_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
)

func TestMonitorsMatchStatisticsOfTheWholeSample(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		const offset = 1e6 // which a sum of squares would not survive
		values := rapid.SliceOfN(rapid.Float64Range(offset, offset+10), 2, 50).Draw(rt, "values")
		spans := rapid.SliceOfN(rapid.Float64Range(0.1, 5), len(values), len(values)).Draw(rt, "spans")
		s := newScene(t)
		level, tally := engine.NewLevel(s.Simulation, -7), engine.Tally{}
		tally.Add(-7)
		s.runUntil(3)
		level.Set(values[0])
		level.Reset()
		tally.Reset()
		for i, value := range values {
			level.Set(value)
			tally.Add(value)
			s.runUntil(s.Now() + spans[i])
		}

		mean, variance := stat.MeanVariance(values, nil)
		timeMean, timeVariance := stat.PopMeanVariance(values, spans)
		low, high := slices.Min(values), slices.Max(values)
		got := []float64{tally.Mean(), tally.Variance(), tally.Min(), tally.Max(), float64(tally.Count()),
			level.Mean(), level.Variance(), level.Min(), level.Max(), level.Integral()}
		want := []float64{mean, variance, low, high, float64(len(values)),
			timeMean, timeVariance, low, high, floats.Dot(values, spans)}
		if !floats.EqualApprox(got, want, 1e-8) {
			rt.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestAnEmptyTallyHasNoStatistics(t *testing.T) {
	var tally engine.Tally
	if !math.IsNaN(tally.Mean()) || !math.IsNaN(tally.Min()) || !math.IsNaN(tally.Max()) {
		t.Errorf("mean %v, min %v, max %v", tally.Mean(), tally.Min(), tally.Max())
	}
	tally.Add(3)
	if !math.IsNaN(tally.Variance()) {
		t.Errorf("variance of one observation: %v", tally.Variance())
	}
}
