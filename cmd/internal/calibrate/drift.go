package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/analytics/forecast"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/tomltext"
	"github.com/plansim/plansim/engine/random"
)

// demandRange returns the 90% interval of the mean demand over half a year, as factors on the
// fitted rate. It has the forecast's drift, and the standard error of that rate.
func (q *Queue) demandRange() (low, high float64) {
	const weeks, futures = 26, 2000
	draws := random.NewSource(1, 0).Stream("demand")
	factors := make([]float64, futures)
	for i := range factors {
		drift := stat.Mean(forecast.DrawDrift(weeks, draws).Demand, nil)
		factors[i] = drift * DrawError(q.Arrivals.CV, q.Arrivals.Count, draws)
	}
	slices.Sort(factors)
	return stat.Quantile(0.05, stat.Empirical, factors, nil), stat.Quantile(0.95, stat.Empirical, factors, nil)
}

// DrawError returns a factor by which the mean of so many values with this cv may be off.
func DrawError(cv float64, count int, draws *random.Stream) float64 {
	return math.Exp(draws.Norm() * relativeError(cv, count))
}

func relativeError(cv float64, count int) float64 { return min(1, cv/math.Sqrt(float64(count))) }

// writeScenarios asks the same question at either end of the demand that may come.
func (q *Queue) writeScenarios(f *tomltext.File, requests int) {
	low, high := q.demandRange()
	f.Line("")
	f.Comment("Demand drifts. On real trackers, that of the next half year would lie between %s and %s of the rate "+
		"above nine times in ten. Staff for the first scenario, and know what the others would take. "+
		"--steady leaves them out.", percent(low), percent(high))
	f.Line("[[scenario]]\nname = \"as before\"")
	for _, scenario := range []struct {
		name   string
		factor float64
	}{{"quiet", low}, {"busy", high}} {
		arrivals := q.Arrivals.Spread
		arrivals.Mean /= scenario.factor
		f.Line("\n[[scenario]]\nname = %q", scenario.name)
		f.Line("parameters.arrivals = %s", arrivals.TOML())
		f.Line("parameters.requests = %d", int(min(math.Round(float64(requests)*scenario.factor), mostRequests)))
	}
}
