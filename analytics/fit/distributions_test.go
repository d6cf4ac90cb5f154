package fit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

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
		if named[f.Family] = f; i > 0 && f.AIC < fits[i-1].AIC {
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
	for i, d := range []random.Distribution{random.Weibull{Shape: 0.4, Scale: 90}, random.Gamma{Shape: 9, Scale: 5}, random.Lognormal{MeanLog: 6, SDLog: 2}} {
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
