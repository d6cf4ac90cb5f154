package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine/random"
)

const (
	// The weight of a past week halves in so many weeks, for the usual level and for the latest.
	slowHalfLife, fastHalfLife = 26, 3
	// latestWeight is how far the first week's level lies from the usual towards the latest.
	latestWeight = 0.75
	// persistence is the share of a change in level that is left a week later.
	persistence = 0.95
	// sharedDrift is the correlation between the drifts: busy times bring both tickets and work on them.
	sharedDrift = 0.5
	// driftFreedom gives the drift the heavy tails of Student's t.
	driftFreedom = 5
)

// A rate is a number of events for each unit of exposure, which varies by week.
type rate struct {
	usual, latest float64
	// events is how many the usual level rests on.
	events float64
	// noise is the variance of a week's own factor, which adds to the Poisson variance of its count.
	noise float64
	// drift is the standard deviation of the lasting changes.
	drift float64
}

// weightedSum gives the last value the weight 1, and those before it less.
func weightedSum(values []float64, halfLife float64) (sum float64) {
	decay := math.Exp2(-1 / halfLife)
	for _, value := range values {
		sum = sum*decay + value
	}
	return sum
}

// A runningRatio is of two sums in which earlier weeks count less.
type runningRatio struct{ events, exposure float64 }

func (r *runningRatio) add(events, exposure, halfLife float64) {
	decay := math.Exp2(-1 / halfLife)
	r.events = r.events*decay + events
	r.exposure = r.exposure*decay + exposure
}

// towards returns the ratio with so many more events at a guessed one.
func (r runningRatio) towards(guess, events float64) float64 {
	return (r.events + events) / (r.exposure + events/guess)
}

func fitRate(events, exposure []float64, drift float64) rate {
	const (
		guessedEvents            = 2
		guessedNoise, noiseWeeks = 0.1, 8
		bulk                     = 3 // standard deviations
		leastNoise, mostNoise    = 0.005, 3
	)
	overall := (floats.Sum(events) + 1) / (floats.Sum(exposure) + 1)
	r := rate{usual: overall, latest: overall, drift: drift}
	var slow, fast, excess runningRatio
	for week := range events {
		// The noise is measured against what the weeks before would have foretold.
		expected := math.Sqrt(r.usual*r.latest) * exposure[week]
		ordinary := events[week]
		if week > 0 {
			// A bulk import or clean-up counts in the usual level, but says little of the next weeks.
			ordinary = min(ordinary, expected+bulk*math.Sqrt(expected+guessedNoise*expected*expected)+1)
			miss, scale := ordinary-expected, (expected+1)*(expected+1)
			excess.add((miss*miss-expected)/scale, expected*expected/scale, 2*slowHalfLife)
		}
		slow.add(events[week], exposure[week], slowHalfLife)
		fast.add(ordinary, exposure[week], fastHalfLife)
		r.usual = slow.towards(overall, guessedEvents)
		r.latest = fast.towards(r.usual, guessedEvents)
	}
	r.events = slow.events + guessedEvents
	r.noise = min(max(excess.towards(guessedNoise, guessedNoise*noiseWeeks), leastNoise), mostNoise)
	return r
}

// levels returns the level for each of the coming weeks, if nothing drifts.
func (r rate) levels(weeks int) []float64 {
	levels, weight := make([]float64, weeks), latestWeight
	for week := range levels {
		levels[week] = r.usual * math.Pow(r.latest/r.usual, weight)
		weight *= persistence
	}
	return levels
}

// drawPath fills in one path of a drift: a change at once, and then a step each week. Both count about
// equally in its mean over a quarter, whose variance is about 1.
func drawPath(path []float64, draws *random.Stream) {
	const start, step = math.Sqrt2 / 2, 0.35
	lasting, walk := start*draws.Norm(), 0.0
	for week := range path {
		walk = persistence*walk + step*draws.Norm()
		path[week] = lasting + walk
	}
}

// drawFactors fills in one future of the factor by which the level drifts. The common path is
// what all rates of that future share.
func (r rate) drawFactors(factors, common []float64, draws *random.Stream) {
	const leastRoot = 0.02
	scale := r.drift * math.Sqrt((driftFreedom-2)/(2*draws.Gamma(driftFreedom/2.0)))
	drawPath(factors, draws)
	for week, own := range factors {
		change := scale * (math.Sqrt(sharedDrift)*common[week] + math.Sqrt(1-sharedDrift)*own)
		// Drifting on the square root leans the factor upwards less than a logarithm would.
		root := max(1+change/2, leastRoot)
		factors[week] = root * root
	}
}

// draw fills in one future of the weekly rates.
func (r rate) draw(rates, levels, common []float64, draws random.Stream) {
	drift := draws.Fork(0)
	r.drawFactors(rates, common, &drift)
	misjudged := draws.Gamma(r.events) / r.events
	for week, level := range levels {
		rates[week] *= level * misjudged * draws.Gamma(1/r.noise) * r.noise
	}
}

// A Drift is one future of the factors by which demand and the pace of work change, week by week.
type Drift struct{ Demand, Pace []float64 }

// DrawDrift gives other models of a tracker the drift that [Model.Simulate] uses. It does not tell
// young tickets from old, and lets the pace drift by the mean of the two.
func DrawDrift(weeks int, draws *random.Stream) Drift {
	drift := Drift{Demand: make([]float64, weeks), Pace: make([]float64, weeks)}
	common := make([]float64, weeks)
	drawPath(common, draws)
	rate{drift: demandDrift}.drawFactors(drift.Demand, common, draws)
	rate{drift: (youngPaceDrift + oldPaceDrift) / 2}.drawFactors(drift.Pace, common, draws)
	return drift
}
