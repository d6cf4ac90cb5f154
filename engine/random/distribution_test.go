package random

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

func catalogue() []Distribution {
	observed := must(NewEmpirical([]float64{3, 1, 2, 3, 10, 0.1, 3}))
	mixed := must(NewMixture(Part{0.1, observed}, Part{0.7, Exponential{2}}, Part{0.3, Uniform{20, 30}}))
	return []Distribution{
		mixed, Scale(mixed, 3), must(Truncate(mixed, 22)), must(NewMixture(Part{1, mixed}, Part{2, Constant{1}})),
		Constant{4}, Exponential{0.2},
		Gamma{0.1, 3}, Gamma{0.9, 1}, Gamma{1, 2}, Gamma{7.5, 0.1}, GammaWithMean(5, 1e-6),
		Lognormal{1, 0.5}, Lognormal{1, 0}, LognormalWithMean(5, 1e-6),
		Weibull{0.7, 2}, Weibull{3, 10}, Weibull{1e4, 1},
		Uniform{-1, 3}, Uniform{2, 2},
		Triangular{1, 2, 7}, Triangular{0, 0, 1}, Triangular{0, 1, 1}, Triangular{2, 2, 2},
		PERT{1, 2, 7}, PERT{0, 0, 1}, PERT{0, 1, 1}, PERT{2, 2, 2},
		observed, Scale(observed, 0.1), must(Truncate(observed, 3)), Scale(foreign{observed}, 0.3),
		must(Truncate(Lognormal{0, 2}, 30)), must(Truncate(Exponential{1}, 1e-9)), must(Truncate(Gamma{20, 1}, 5)),
		must(Truncate(PERT{0, 0, 1}, 0.3)), must(Truncate(Triangular{0, 1, 4}, 2)), must(Truncate(Uniform{1, 4}, 2)),
		Scale(must(Truncate(Weibull{0.5, 1}, 4)), 3), must(Truncate(foreign{Exponential{1}}, 2)),
		Scale(foreign{Weibull{2, 1}}, 3),
	}
}

func TestDistributions(t *testing.T) {
	for _, d := range catalogue() {
		t.Run(fmt.Sprint(d), func(t *testing.T) { checkDistribution(t, d) })
	}
}

func TestParametersMeanWhatTheyDoInGonum(t *testing.T) {
	for d, reference := range map[Distribution]interface {
		CDF(float64) float64
		Mean() float64
		Variance() float64
	}{
		Exponential{0.2}:    distuv.Exponential{Rate: 0.2},
		Gamma{2, 3}:         distuv.Gamma{Alpha: 2, Beta: 1.0 / 3},
		Lognormal{1, 0.5}:   distuv.LogNormal{Mu: 1, Sigma: 0.5},
		Weibull{0.7, 2}:     distuv.Weibull{K: 0.7, Lambda: 2},
		Weibull{101, 0.7}:   distuv.Weibull{K: 101, Lambda: 0.7},
		Uniform{-1, 3}:      distuv.Uniform{Min: -1, Max: 3},
		Triangular{0, 1, 4}: distuv.NewTriangle(0, 4, 1, nil),
		PERT{0, 0.5, 1}:     distuv.Beta{Alpha: 4, Beta: 4},
		PERT{0, 0, 1}:       distuv.Beta{Alpha: 2.0 / 3, Beta: 10.0 / 3},
	} {
		checkClose(t, fmt.Sprint(d, " CDF"), d.CDF(0.7), reference.CDF(0.7), 1e-12)
		checkClose(t, fmt.Sprint(d, " mean"), d.Mean(), reference.Mean(), 1e-12)
		checkClose(t, fmt.Sprint(d, " variance"), d.Variance(), reference.Variance(), 1e-10)
	}
}

// Just past largeShape, and within a few standard deviations, mathext is still right.
func TestLargeGammaTailMeetsMathext(t *testing.T) {
	for z := -8.0; z <= 8; z += 0.5 {
		y := largeShape + z*math.Sqrt(largeShape)
		checkClose(t, fmt.Sprint("below ", z), largeGammaTail(largeShape, y, below), mathext.GammaIncReg(largeShape, y),
			1e-10)
		checkClose(t, fmt.Sprint("above ", z), largeGammaTail(largeShape, y, above),
			mathext.GammaIncRegComp(largeShape, y), 1e-10)
	}
}

func TestWithMeanHoldsAtAnyCV(t *testing.T) {
	s := streamFor(t)
	for _, with := range []func(mean, cv float64) Distribution{GammaWithMean, LognormalWithMean} {
		for _, cv := range []float64{0, 1e-300} {
			if d := with(5, cv); d != (Constant{5}) {
				t.Errorf("cv %v gives %v", cv, d)
			}
		}
		for _, cv := range []float64{1e-17, 1e-9, 1e-3, 0.5, 1, 30, 1e4, 1e12, 1e100} {
			d := with(5, cv)
			checkClose(t, fmt.Sprint(d, " mean"), d.Mean(), 5, 1e-12)
			checkClose(t, fmt.Sprint(d, " cv"), math.Sqrt(d.Variance())/5, cv, 1e-12)
			for _, p := range []float64{1e-9, 0.5, 0.999} {
				checkQuantile(t, d, p)
			}
			kept := must(Truncate(d, 6))
			x, moment := kept.Sample(s), ExpMoment(kept, 1)
			if !(x >= 0 && x <= 6 && kept.Mean() <= 6 && moment >= 1 && moment <= math.Exp(6)) {
				t.Errorf("%v: sample %v, mean %v, E[e^X] %v", kept, x, kept.Mean(), moment)
			}
		}
	}
}

func TestSenselessParametersGiveNaNNotAPanic(t *testing.T) {
	nan, s := math.NaN(), streamFor(t)
	for _, d := range []Distribution{
		Exponential{nan}, Gamma{nan, nan}, Lognormal{nan, nan}, Weibull{nan, nan},
		Uniform{nan, nan}, Triangular{nan, nan, nan}, PERT{nan, nan, nan},
	} {
		if x, p := d.Sample(s), d.CDF(1); !math.IsNaN(x) || !math.IsNaN(p) {
			t.Errorf("%v: sample %v, CDF %v", d, x, p)
		}
		if moment := ExpMoment(d, -1); !math.IsNaN(moment) {
			t.Errorf("%v: ExpMoment %v", d, moment)
		}
		if _, err := Truncate(d, 1); err == nil {
			t.Errorf("%v was truncated", d)
		}
	}
}

func TestEmpirical(t *testing.T) {
	values := []float64{3, 1, 3, 8}
	d := must(NewEmpirical(values))
	if values[0] != 3 {
		t.Error("the caller's values were reordered")
	}
	values[3] = 99
	if d.Mean() != 3.75 || d.Variance() != 6.6875 || d.Quantile(0.25) != 1 || d.Quantile(0.26) != 3 {
		t.Errorf("%v: mean %v, variance %v", d, d.Mean(), d.Variance())
	}
	for _, bad := range [][]float64{nil, {1, math.NaN()}, {math.Inf(1)}} {
		if _, err := NewEmpirical(bad); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func TestScaleKeepsTheFamilyAndTheDraws(t *testing.T) {
	for _, d := range catalogue() {
		doubled := Scale(d, 2)
		if got, want := fmt.Sprintf("%T", doubled), fmt.Sprintf("%T", d); got != want {
			t.Errorf("a scaled %s is a %s", want, got)
		}
		checkClose(t, fmt.Sprint(d, " mean"), doubled.Mean(), 2*d.Mean(), 1e-14)
		checkClose(t, fmt.Sprint(d, " variance"), doubled.Variance(), 4*d.Variance(), 1e-14)
		checkClose(t, fmt.Sprint(d, " draw"), doubled.Sample(streamFor(t)), 2*d.Sample(streamFor(t)), 1e-14)
	}
}

func TestScaleSharesObservations(t *testing.T) {
	d := must(NewEmpirical([]float64{1, 2}))
	if Scale(d, 2).(empirical).data != d.(empirical).data {
		t.Error("the observations were copied")
	}
}

func TestTruncateSaysWhatWouldDo(t *testing.T) {
	for _, c := range []struct {
		d     Distribution
		limit float64
		want  string
	}{
		{Uniform{2, 3}, 2, "uniform(min 2, max 3) has no chance of being at most 2; use a limit above 2"},
		{Exponential{1}, -1, "use a limit above 0"},
		{Constant{5}, 4, "use a limit of at least 5"},
		{must(NewEmpirical([]float64{3, 4})), 2, "use a limit of at least 3"},
		{GammaWithMean(100, 0.001), 50, "next to no chance of being at most 50; use a limit nearer its median, 100"},
		{Exponential{1}, math.NaN(), "must be a number"},
	} {
		if _, err := Truncate(c.d, c.limit); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("Truncate(%v, %v): got %v, want %q", c.d, c.limit, err, c.want)
		}
	}
}

func anyContinuous(t *rapid.T) Distribution {
	size := func(name string, decades float64) float64 {
		return math.Pow(10, rapid.Float64Range(-decades, decades).Draw(t, name))
	}
	scale, shape := size("scale", 6), size("shape", 1)
	low := scale * float64(rapid.IntRange(-2, 2).Draw(t, "low"))
	mode := low + scale*rapid.Float64Range(0, 1).Draw(t, "mode")
	return rapid.SampledFrom([]Distribution{
		Exponential{1 / scale}, Gamma{shape * shape * shape, scale}, Lognormal{math.Log(scale), shape / 2},
		Weibull{shape * 2, scale},
		Uniform{low, low + scale}, Triangular{low, mode, low + scale}, PERT{low, mode, low + scale},
	}).Draw(t, "distribution")
}

func TestQuantileInvertsCDF(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		checkQuantile(t, anyContinuous(t), rapid.Float64Range(1e-100, 1-0x1p-53).Draw(t, "p"))
	})
}

func TestTruncationAndScalingCommute(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := anyContinuous(t)
		limit := max(d.Quantile(rapid.Float64Range(0.01, 0.999).Draw(t, "kept")),
			d.Quantile(0)+1e-3*(d.Mean()-d.Quantile(0)))
		a, b := Scale(must(Truncate(d, limit)), 3), must(Truncate(Scale(d, 3), 3*limit))
		if spread := math.Sqrt(a.Variance()); !(math.Abs(a.Mean()-b.Mean()) <= 1e-10*spread) {
			t.Errorf("means %v and %v", a.Mean(), b.Mean())
		}
		checkClose(t, "variance", a.Variance(), b.Variance(), 1e-10)
	})
}
