package random

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"pgregory.net/rapid"
)

// partialMoment returns E[X^n; X <= limit] in closed form.
func partialMoment(d Distribution, n, limit float64) float64 {
	switch d := d.(type) {
	case Exponential:
		return partialMoment(Gamma{1, 1 / d.Rate}, n, limit)
	case Gamma:
		rising := 1.0
		for i := range int(n) {
			rising *= d.Scale * (d.Shape + float64(i))
		}
		return rising * mathext.GammaIncReg(d.Shape+n, limit/d.Scale)
	case Lognormal:
		return math.Exp(n*d.MeanLog+n*n*d.SDLog*d.SDLog/2) * normalCDF((math.Log(limit)-d.MeanLog)/d.SDLog-n*d.SDLog)
	case Weibull:
		return math.Pow(d.Scale, n) * math.Gamma(1+n/d.Shape) * mathext.GammaIncReg(1+n/d.Shape,
			math.Pow(limit/d.Scale, d.Shape))
	case PERT: // on [0, 1]
		a, b := d.shapes()
		return mathext.Beta(a+n, b) / mathext.Beta(a, b) * mathext.RegIncBeta(a+n, b, limit)
	case Triangular: // on [0, 1], with the limit past the mode
		power := func(k float64) float64 { return (math.Pow(limit, k) - math.Pow(d.Mode, k)) / k }
		return 2*math.Pow(d.Mode, n+1)/(n+2) + 2*(power(n+1)-power(n+2))/(1-d.Mode)
	}
	panic(d)
}

func TestTruncatedMoments(t *testing.T) {
	for d, limits := range map[Distribution][]float64{
		Exponential{0.2}:      {1e-30, 0.01, 5, 100, 1e300},
		Gamma{1e-4, 1e4}:      {1e-9, 1, 1e5},
		Gamma{0.3, 2}:         {1e-12, 0.5, 20},
		Gamma{50, 1}:          {10, 50, 80},
		Lognormal{0, 0.1}:     {0.5, 1, 2},
		Lognormal{1, 3}:       {1e-20, 1, 1e6, 1e100},
		Weibull{0.2, 1}:       {1e-9, 1, 1e9},
		Weibull{8, 3}:         {0.01, 3, 4},
		PERT{0, 0, 1}:         {1e-9, 0.5, 0.999},
		PERT{0, 1, 1}:         {0.01, 0.5, 1 - 1e-9},
		Triangular{0, 0, 1}:   {1e-9, 0.5},
		Triangular{0, 0.3, 1}: {0.3, 0.3001, 0.9},
	} {
		for _, limit := range limits {
			mass := partialMoment(d, 0, limit)
			mean := partialMoment(d, 1, limit) / mass
			variance := partialMoment(d, 2, limit)/mass - mean*mean
			forms := []Distribution{d}
			if mass < 1-1e-6 { // Quantiles alone cannot show a farther tail.
				forms = append(forms, foreign{d})
			}
			for _, form := range forms {
				got := must(Truncate(form, limit))
				checkClose(t, fmt.Sprint(got, " mean"), got.Mean(), mean, 1e-10)
				checkClose(t, fmt.Sprint(got, " variance"), got.Variance(), variance, 1e-10)
			}
		}
	}
}

// seriesExcess returns E[e^(sX)] - 1 for X <= limit as the sum of s^n E[X^n] / n!.
func seriesExcess(d Distribution, s, limit float64) float64 {
	total, factor := 0.0, 1.0
	for n := 1.0; n <= 30; n++ {
		factor *= s / n
		total += factor * partialMoment(d, n, limit)
	}
	return total / partialMoment(d, 0, limit)
}

func TestExpMomentAgainstMomentSeries(t *testing.T) {
	for d, limit := range map[Distribution]float64{
		PERT{0, 0, 1}: 1, PERT{0, 1, 1}: 1, PERT{0, 0.3, 1}: 0.5, Triangular{0, 0.3, 1}: 1,
		Lognormal{0, 1}: 2, Weibull{0.5, 1}: 2, Weibull{5, 1}: 1e6, Gamma{0.05, 4}: 1,
	} {
		for _, s := range []float64{-1, -1e-3, 1e-9, 1e-6, 0.01, 1} {
			want := seriesExcess(d, s, limit)
			for _, form := range []Distribution{d, foreign{d}} {
				got := ExpMoment(must(Truncate(form, limit)), s) - 1
				if !(math.Abs(got-want) <= 1e-11*math.Abs(want)+0x1p-52) {
					t.Errorf("%v up to %v, s = %v: excess %v, want %v", form, limit, s, got, want)
				}
			}
		}
	}
}

func TestExpMomentAgainstClosedForms(t *testing.T) {
	rayleigh := func(s float64) float64 { return 1 + s*math.Sqrt(math.Pi)/2*math.Exp(s*s/4)*math.Erfc(-s/2) }
	// The density of Weibull{0.5, 1} against e^(-sx) is a Gaussian integral in the root of x.
	halfWeibull := func(s float64) float64 {
		return math.Sqrt(math.Pi/s) / 2 * math.Exp(1/(4*s)) * math.Erfc(0.5/math.Sqrt(s))
	}
	for _, c := range []struct {
		d       Distribution
		s, want float64
	}{
		{Constant{2}, 3, math.Exp(6)},
		{Lognormal{0, 1}, 0, 1},
		{Exponential{2}, 1.5, 4},
		{Weibull{1, 0.5}, 1.5, 4},
		{Gamma{3, 2}, -1, 1.0 / 27},
		{Uniform{1, 3}, 0.1, (math.Exp(0.3) - math.Exp(0.1)) / 0.2},
		{Uniform{1, 3}, -5, (math.Exp(-5) - math.Exp(-15)) / 10},
		{Uniform{0, 712}, 1, math.Exp(356) / 712 * math.Exp(356)},
		{Triangular{0, 1, 2}, 300, math.Pow(math.Expm1(300)/300, 2)},
		{Triangular{0, 1, 2}, -1e6, 1e-12},
		{Triangular{-1, 0, 1}, 2, math.Pow(math.Sinh(1), 2)},
		{Weibull{2, 1}, -3, rayleigh(-3)},
		{Weibull{2, 1}, 50, rayleigh(50)},
		{Weibull{0.5, 1}, -0.1, halfWeibull(0.1)},
		{Weibull{0.5, 1}, -1e12, halfWeibull(1e12)},
		{Scale(must(NewEmpirical([]float64{1, 2})), 2), 0.1, (math.Exp(0.2) + math.Exp(0.4)) / 2},
		{must(NewEmpirical([]float64{0, 0, 710, 0})), 1, math.Exp(355) / 4 * math.Exp(355)},

		// Narrow: the first two cumulants are all there is.
		{must(Truncate(LognormalWithMean(5, 1e-7), 6)), 10, math.Exp(50 + 50*25e-14)},
		{must(Truncate(GammaWithMean(5, 1e-7), 6)), 10, math.Exp(50 + 50*25e-14)},
		{PERT{5, 5 + 3e-6, 5 + 6e-6}, 10, math.Exp(50 + 3e-5 + 50e-12)},

		// All the weight is where the density alone underflows.
		{must(Truncate(Exponential{1}, 2000)), 1.25, math.Exp(500) * 4},
		{must(Truncate(Exponential{1}, 1e6)), 1, 1e6},
		{must(Truncate(Gamma{2, 1}, 2000)), 1.25, math.Exp(500) * (2000*4 - 16)},

		{foreign{Exponential{2}}, 1.9, 20},
		{foreign{Exponential{2}}, -6, 0.25},
		{foreign{Gamma{0.5, 1}}, 0.19, 1 / 0.9},
		{foreign{Weibull{2, 1}}, 2, rayleigh(2)},
		{Scale(foreign{Exponential{2}}, 2), 0.5, 2},
		{foreign{must(NewEmpirical([]float64{1, 2, 7}))}, 1, (math.Exp(1) + math.Exp(2) + math.Exp(7)) / 3},
		{standardNormal{}, 2, math.Exp(2)},
		{standardNormal{}, -2, math.Exp(2)},
		{geometric{}, 0.1, 0.7 / (1 - 0.3*math.Exp(0.1))},
		{knowsItsMoment{Exponential{1}}, 0.5, 42},
	} {
		checkClose(t, fmt.Sprintf("ExpMoment(%v, %v)", c.d, c.s), ExpMoment(c.d, c.s), c.want, 1e-11)
	}
}

// The reference is Simpson's rule in x itself, with the textbook density.
func TestExpMomentOfAHeavyTailCutFarOut(t *testing.T) {
	const limit, s, steps = 1e5, 0.001, 200_000
	d := Lognormal{0, 1}
	total, from := 0.0, limit/2.0 // Below this lies about 1 of a moment of 2e12.
	h := (limit - from) / steps
	for i := range steps + 1 {
		x, weight := from+float64(i)*h, float64(2+2*(i%2))
		if i == 0 || i == steps {
			weight = 1
		}
		total += weight * h / 3 * math.Exp(s*x-math.Log(x)*math.Log(x)/2) / (x * math.Sqrt(2*math.Pi))
	}
	bulk := ExpMoment(must(Truncate(d, from)), s)
	checkClose(t, "moment", ExpMoment(must(Truncate(d, limit)), s), bulk+total, 1e-11)
}

func TestExpMomentDiverges(t *testing.T) {
	for d, s := range map[Distribution]float64{
		Lognormal{0, 0.01}: 1e-9, Weibull{0.99, 1}: 1e-9, Weibull{1, 2}: 0.5, Exponential{2}: 2, Gamma{2, 1}: 1.5,
		Constant{1}: 710, Uniform{0, 1}: 1e308, PERT{0, 1, 2}: 400, Weibull{1.01, 1}: 2,
		must(Truncate(Lognormal{0, 1}, 1e30)): 1e-9,
		must(NewEmpirical([]float64{1, 1e9})): 1,
		foreign{Lognormal{0, 1}}:              1e-3,
		foreign{Weibull{0.7, 1}}:              1e-3,
		foreign{Exponential{2}}:               2.001,
	} {
		if got := ExpMoment(d, s); !math.IsInf(got, 1) {
			t.Errorf("ExpMoment(%v, %v) = %v", d, s, got)
		}
	}
}

// By Jensen's inequality below, and by the chord of e^(sx) over the support above.
func TestExpMomentLiesWithinItsBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := anyContinuous(t)
		d = must(Truncate(d, max(d.Quantile(rapid.Float64Range(0.01, 0.999).Draw(t, "kept")), d.Mean())))
		low, high := d.Quantile(0), d.Quantile(1)
		s := rapid.Float64Range(-50, 50).Draw(t, "s") / max(math.Abs(low), math.Abs(high))
		share := (d.Mean() - low) / (high - low)
		floor, ceiling := math.Exp(s*d.Mean()), (1-share)*math.Exp(s*low)+share*math.Exp(s*high)
		if got := ExpMoment(d, s); !(got >= floor*(1-1e-11) && got <= ceiling*(1+1e-11)) {
			t.Errorf("ExpMoment(%v, %v) = %v, outside [%v, %v]", d, s, got, floor, ceiling)
		}
	})
}

// standardNormal embeds a family that it overrides, and has no lower end.
type standardNormal struct{ Uniform }

func (standardNormal) CDF(x float64) float64      { return normalCDF(x) }
func (standardNormal) Quantile(p float64) float64 { return mathext.NormalQuantile(p) }

// geometric counts failures, each of chance 0.3: discrete, and with no upper end.
type geometric struct{ Distribution }

func (geometric) CDF(x float64) float64 { return max(1-math.Pow(0.3, math.Floor(x)+1), 0) }
func (geometric) Quantile(p float64) float64 {
	return max(math.Ceil(math.Log1p(-p)/math.Log(0.3))-1, 0)
}

type knowsItsMoment struct{ Distribution }

func (knowsItsMoment) ExpMoment(float64) float64 { return 42 }
