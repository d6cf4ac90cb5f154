package fit

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/plansim/plansim/engine/random"
)

// Level is the p-value below which a test rejects.
const Level = 0.05

// A Fit is the most likely member of a family of distributions.
type Fit struct {
	// Family and Parameters are named as in an experiment file.
	Family       string
	Parameters   []Parameter
	Distribution random.Distribution
	LogLik, AIC  float64
	// KS is the largest gap between its distribution function and the Kaplan–Meier curve.
	KS float64

	family family
	point  point
}

// A Parameter is one number of a [Fit].
type Parameter struct {
	Key   string
	Value float64
}

// TOML returns the inline table that gives the distribution in an experiment file.
func (f Fit) TOML() string {
	// A narrow distribution needs more digits to stay in its place.
	digits := 6 + max(0, int(-f.point.spread/math.Ln10))
	text := `{ dist = "` + f.Family + `"`
	for _, p := range f.Parameters {
		text += ", " + p.Key + " = " + strconv.FormatFloat(p.Value, 'g', digits, 64)
	}
	return text + " }"
}

// Distributions fits the exponential, gamma, lognormal and Weibull families by maximum likelihood,
// with open values censored on the right, and returns them by AIC, best first. It leaves out a
// family whose estimate overflows. It fails unless two values are closed and the values vary.
func Distributions(ctx context.Context, s Sample) ([]Fit, error) {
	data, err := s.checked()
	if err != nil {
		return nil, err
	}
	summary, curve := data.summary(), data.kaplanMeier()
	width := min(summary.sdLog, 1) / 2000
	coarse := grouped{merged(data.closed, width), merged(data.open, width)}
	var fits []Fit
	for _, family := range families {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		best := family.guess(summary)
		if family.hasSpread {
			best = family.maximise(coarse.logLikelihood, best, 1e-9)
		}
		law := family.at(best)
		f := Fit{
			Family:       family.name,
			Parameters:   law.parameters,
			Distribution: law.distribution,
			family:       family,
			point:        best,
		}
		f.LogLik = data.logLikelihood(law)
		f.AIC = 2*float64(len(f.Parameters)) - 2*f.LogLik
		overflows := slices.ContainsFunc(f.Parameters, func(p Parameter) bool { return finite(p.Value) != p.Value })
		if overflows || math.IsNaN(f.AIC) || math.IsInf(f.AIC, 0) {
			continue
		}
		f.KS = curve.distance(f.Distribution.CDF, data.longest())
		fits = append(fits, f)
	}
	slices.SortStableFunc(fits, func(a, b Fit) int { return cmp.Compare(a.AIC, b.AIC) })
	return fits, nil
}

func (t grouped) logLikelihood(l law) (total float64) {
	for _, x := range t.closed {
		total += x.count * (l.logDensity(x.log) - x.log)
	}
	for _, x := range t.open {
		total += x.count * l.logSurvival(x.log)
	}
	return total
}

func (t grouped) summary() summary {
	var n, total, exposure, meanLog, squares float64
	for _, part := range [][]tie{t.closed, t.open} {
		for _, x := range part {
			exposure += x.count * x.value
			if x.value < t.closed[0].value {
				continue
			}
			n, total = n+x.count, total+x.count*x.value
			step := x.log - meanLog
			meanLog += step * x.count / n
			squares += x.count * step * (x.log - meanLog)
		}
	}
	return summary{
		logAverage: math.Log(total / n), meanLog: meanLog, sdLog: math.Sqrt(squares / n), maxLog: math.Log(t.longest()),
		logExposure: math.Log(exposure / count(t.closed)),
	}
}
