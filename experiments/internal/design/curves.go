package design

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
)

const mostBins, fewestInBin = 10, 5

// An observation is an output's mean at a point, beside one factor's value there.
type observation struct {
	value, mean float64
	label       string
}

// curves shows an output against each factor, while the others vary as they do.
func (a *Analysis) curves(of result.Output, o *output) (curves []result.FactorCurve) {
	inputs := o.inputVariance()
	for i, factor := range a.subject.Factors {
		var observations []observation
		for point, mean := range o.means {
			if !math.IsNaN(mean) {
				value, label := factor.At(a.draws[point][i])
				observations = append(observations, observation{value, mean, label})
			}
		}
		slices.SortStableFunc(observations, func(a, b observation) int { return cmp.Compare(a.value, b.value) })
		curve := result.FactorCurve{Output: of, Factor: factor.Path}
		between, within := 0.0, 0.0 // sums of squares
		centre := stat.Mean(o.knownMeans(), nil)
		for _, bin := range binsOf(observations) {
			var values, means stats.Sample
			for _, x := range bin {
				values.Add(x.value)
				means.Add(x.mean)
			}
			curve.Bins = append(curve.Bins, result.FactorBin{
				Value: values.Mean(), Label: bin[0].label, Points: len(bin), Mean: means.Mean(), CI: intervalOf(&means),
			})
			for _, x := range bin {
				between += (means.Mean() - centre) * (means.Mean() - centre)
				within += (x.mean - means.Mean()) * (x.mean - means.Mean())
			}
		}
		// The bins' means would differ by chance alone, and that much is taken off, as in omega squared.
		if n, bins := float64(len(observations)), float64(len(curve.Bins)); inputs > 0 && n >= fewestInBin*bins {
			chance := (bins - 1) * within / (n - bins)
			if isBeyondChance(between, chance, bins, n, len(a.subject.Factors)) {
				curve.Share = new(min((between-chance)/(n-1)/inputs, 1))
			}
		}
		curves = append(curves, curve)
	}
	return curves
}

// isBeyondChance is the F test of the bins' means, with Bonferroni's allowance for trying every factor.
func isBeyondChance(between, chance, bins, n float64, factors int) bool {
	if bins < 2 || between <= chance {
		return false
	}
	ratio := distuv.F{D1: bins - 1, D2: n - bins}
	return chance == 0 || ratio.Survival(between/chance) < (1-confidence)/float64(factors)
}

// binsOf splits ascending observations into bins of about one size. Equal values share a bin, and each label has
// its own.
func binsOf(observations []observation) (bins [][]observation) {
	size := max((len(observations)+mostBins-1)/mostBins, fewestInBin)
	distinct := slices.CompactFunc(slices.Clone(observations),
		func(a, b observation) bool { return a.value == b.value })
	if len(distinct) <= 2*mostBins && (2*len(distinct) <= len(observations)) || observations[0].label != "" {
		size = 1
	}
	for len(observations) > 0 {
		end := min(size, len(observations))
		for end < len(observations) &&
			(observations[end].value == observations[end-1].value || len(observations)-end < min(size, fewestInBin)) {
			end++
		}
		bins, observations = append(bins, observations[:end]), observations[end:]
	}
	return bins
}
