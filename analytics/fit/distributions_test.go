package fit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
)

// tracked draws n tickets that start evenly over a horizon, as a clock with this tick records
// them. With no horizon, all are closed.
func tracked(stream *random.Stream, d random.Distribution, n int, horizon, tick float64) Sample {
	read := func(t float64) float64 {
		if tick == 0 {
			return t
		}
		return math.Floor(t/tick) * tick
	}
	s := Sample{Resolution: tick}
	for range n {
		start := stream.Float64() * max(horizon, tick)
		end := start + d.Sample(stream)
		open := horizon > 0 && end > horizon
		if open {
			end = horizon
		}
		s.Values, s.Open = append(s.Values, read(end)-read(start)), append(s.Open, open)
		s.Windows = append(s.Windows, read(horizon)-read(start))
	}
	return s
}

func byFamily(t *testing.T, s Sample) map[string]Fit {
	t.Helper()
	fits, err := Distributions(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	named := map[string]Fit{}
	for i, f := range fits {
		named[f.Family] = f
		if i > 0 && f.AIC < fits[i-1].AIC {
			t.Errorf("%s is ranked below %s", f.Family, fits[i-1].Family)
		}
	}
	return named
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s is %.10g, want %.10g", what, got, want)
	}
}

func TestClosedForms(t *testing.T) {
	s := tracked(random.NewSource(1, 0).Stream("data"), random.Lognormal{MeanLog: 2, SDLog: 1.5}, 20_000, 0, 0)
	logs := make([]float64, len(s.Values))
	for i, x := range s.Values {
		logs[i] = math.Log(x)
	}
	meanLog, sdLog := stat.PopMeanStdDev(logs, nil)
	fits := byFamily(t, s)
	near(t, "meanlog", fits["lognormal"].Parameters[0].Value, meanLog, 1e-7)
	near(t, "sdlog", fits["lognormal"].Parameters[1].Value, sdLog, 1e-7)
	near(t, "rate", fits["exponential"].Parameters[0].Value, 1/stat.Mean(s.Values, nil), 1e-12)
	near(t, "the gamma's mean", fits["gamma"].Distribution.Mean(), stat.Mean(s.Values, nil), 1e-6)
}

// The rival is a simplex search on gonum's own densities, from a fixed start.
func TestCensoredFitsMatchABruteForceSearch(t *testing.T) {
	type density interface {
		LogProb(float64) float64
		Survival(float64) float64
	}
	rivals := map[string]func(a, b float64) density{
		"gamma":     func(a, b float64) density { return distuv.Gamma{Alpha: a, Beta: 1 / b} },
		"lognormal": func(a, b float64) density { return distuv.LogNormal{Mu: a, Sigma: b} },
		"weibull":   func(a, b float64) density { return distuv.Weibull{K: a, Lambda: b} },
	}
	for i, d := range []random.Distribution{
		random.Weibull{Shape: 0.4, Scale: 90}, random.Gamma{Shape: 9, Scale: 5}, random.Lognormal{MeanLog: 6, SDLog: 2},
	} {
		s := tracked(random.NewSource(2, i).Stream("data"), d, 150, 100, 0)
		fits := byFamily(t, s)
		for name, rival := range rivals {
			best, err := optimize.Minimize(optimize.Problem{Func: func(p []float64) (cost float64) {
				d := rival(math.Exp(p[0]), math.Exp(p[1]))
				for i, x := range s.Values {
					if s.Open[i] {
						cost -= math.Log(d.Survival(x))
					} else {
						cost -= d.LogProb(x)
					}
				}
				return cost
			}}, []float64{0, 3}, nil, &optimize.NelderMead{})
			if err != nil {
				t.Fatal(err)
			}
			near(t, name+"'s log-likelihood", fits[name].LogLik, -best.F, 1e-9)
			near(t, name+"'s AIC", fits[name].AIC, 4+2*best.F, 1e-9)
			for j, p := range fits[name].Parameters {
				near(t, name+"'s "+p.Key, p.Value, math.Exp(best.X[j]), 1e-5)
			}
		}
	}
}

// Whatever the data, each fit is a top of its likelihood, and KS is the gap found by trying every step.
func TestAnySampleIsFittedOrRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s Sample
		centre := rapid.Float64Range(-20, 20).Draw(t, "centre")
		spread := math.Pow10(rapid.IntRange(-5, 1).Draw(t, "spread"))
		for _, step := range rapid.SliceOfN(rapid.IntRange(-20, 20), 2, 30).Draw(t, "steps") {
			s.Values = append(s.Values, math.Exp(centre+spread*float64(step)/20))
			s.Open = append(s.Open, rapid.Bool().Draw(t, "open"))
		}
		s.Windows = s.Values
		fits, err := Distributions(t.Context(), s)
		if closed := s.Closed().Values; len(closed) < 2 || slices.Min(closed) == slices.Max(s.Values) {
			if err == nil {
				t.Fatal("not refused")
			}
			return
		}
		if len(fits) != 4 {
			t.Fatalf("%d fits: %v", len(fits), err)
		}
		curve, end := KaplanMeier(s), slices.Max(s.Values)
		for _, f := range fits {
			for _, way := range []point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}} {
				beside := point{
					f.point.location + way.location*math.Exp(f.point.spread)/100, f.point.spread + way.spread/100,
				}
				if better := s.group().logLikelihood(f.family.at(beside)); better > f.LogLik+1e-7 {
					t.Fatalf("%s has %v, but %v is near", f.TOML(), f.LogLik, better)
				}
			}
			widest := math.Abs(f.Distribution.CDF(end) - curve.At(end))
			for _, step := range curve {
				at := f.Distribution.CDF(step.Value)
				widest = max(widest, step.Share-at, at-curve.At(math.Nextafter(step.Value, 0)))
			}
			if math.Abs(widest-f.KS) > 1e-12 {
				t.Fatalf("%s has KS %v, want %v", f.Family, f.KS, widest)
			}
		}
	})
}

// The treated patients of Freireich's leukaemia trial, the usual textbook example.
func TestKaplanMeier(t *testing.T) {
	s := Sample{Values: []float64{6, 6, 6, 7, 10, 13, 16, 22, 23, 6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35}}
	s.Open = append(make([]bool, 9), slices.Repeat([]bool{true}, 12)...)
	curve := KaplanMeier(s)
	for weeks, surviving := range map[float64]float64{
		5: 1, 6: 0.857, 7: 0.807, 10: 0.753, 13: 0.690, 16: 0.627, 22: 0.538, 30: 0.448,
	} {
		near(t, "survival", 1-curve.At(weeks), surviving, 1e-3)
	}
	if median, _ := curve.Quantile(0.5); median != 23 {
		t.Errorf("the median is %g", median)
	}
	if _, reached := curve.Quantile(0.6); reached {
		t.Error("the curve should stop short of 60%")
	}
}

func TestZerosCountAsHalfATick(t *testing.T) {
	daily := byFamily(t, Sample{Values: []float64{0, 24, 48}, Resolution: 24})
	near(t, "rate", daily["exponential"].Parameters[0].Value, 3.0/84, 1e-12)
	near(t, "mean without a clock", Sample{Values: []float64{0, 3, 9}}.Mean(), 4.5, 1e-12)
}

func TestResolution(t *testing.T) {
	for want, values := range map[float64][]float64{
		1: {0, 3, 7}, 900: {1800, 2700}, 0.25: {0.5, 1.75}, 0.01: {0.07, 1.1}, 0: {1, math.Pi},
	} {
		if got := Resolution(values); got != want {
			t.Errorf("%v: got %g, want %g", values, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, s := range map[string]Sample{
		"not 0":            {},
		"not 1":            {Values: []float64{3}},
		"no spread":        {Values: []float64{0, 0, 0}},
		"0 of 2 have":      {Values: []float64{1, 2}, Open: []bool{true, true}, Windows: []float64{1, 2}},
		"a window":         {Values: []float64{1, 2, 3}, Open: []bool{false, false, true}},
		"-1 cannot be":     {Values: []float64{-1, 2}},
		"NaN cannot be":    {Values: []float64{math.NaN(), 2}},
		"1e+300 cannot be": {Values: []float64{1e300, 2}},
	} {
		if _, err := Distributions(t.Context(), s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
