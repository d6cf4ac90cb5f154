package fit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine/random"
)

const (
	mostResamples = 999
	// enoughWorse stops the bootstrap early when p is plainly large (Besag and Clifford,
	// Biometrika 78, 1991). A p below 0.1 gets all the resamples.
	enoughWorse = 100
)

// PValue tests whether the sample that f was fitted to could come from f's family. The least
// that it returns is 0.001.
//
// It is a Kolmogorov–Smirnov test on a life table of up to 96 cells, by parametric bootstrap:
// tables are drawn with the sample's censoring and rounding, and each is fitted anew.
// Drawing one takes the same time for any size of sample.
func (f Fit) PValue(ctx context.Context, s Sample) (float64, error) {
	// Values may be coarser than their clock, as when every date has the same time of day.
	s.Resolution = max(s.Resolution, Resolution(s.Closed().Values))
	edges := f.edges(s)
	observed, leaving := tabulate(s, edges)
	model, best := f.likeliestRounding(observed, edges, s.Resolution)
	hazards := model.hazards(f.family.at(best))
	distance := observed.distance(hazards)

	stream := random.NewSource(1, 0).Stream(f.Family)
	worse := 0
	for drawn := 1; drawn <= mostResamples; drawn++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		table := drawTable(stream, float64(len(s.Values)), hazards, leaving)
		refitted := f.family.maximise(model.likelihoodOf(table), best, 0.01)
		if !(table.distance(model.hazards(f.family.at(refitted))) < distance-1e-9) {
			worse++
			if worse == enoughWorse {
				return float64(worse) / float64(drawn), nil
			}
		}
	}
	return float64(worse+1) / (mostResamples + 1), nil
}

// edges returns the upper ends of the cells: some evenly likely, and some evenly spread over the
// logarithms, so that an outlier counts. With a clock they lie midway between its ticks.
func (f Fit) edges(s Sample) []float64 {
	const likely, spread = 64, 32
	least, most := max(slices.Min(s.Values), s.Zero()), slices.Max(s.Values)
	reach := 1.0
	if slices.Contains(s.Open, true) {
		reach = f.Distribution.CDF(most)
	}
	var edges []float64
	for i := 1.0; i < likely; i++ {
		edges = append(edges, f.Distribution.Quantile(reach*i/likely))
	}
	for i := 1.0; i < spread; i++ {
		edges = append(edges, least*math.Pow(most/least, i/spread))
	}
	if s.Resolution > 0 {
		firstTick := 1.0 // where there are no zeros, they may have been entered as ones
		if slices.Contains(s.Values, 0) {
			firstTick = 0
		}
		for i, edge := range edges {
			edges[i] = (max(firstTick, math.Floor(edge/s.Resolution)) + 0.5) * s.Resolution
		}
	}
	slices.Sort(edges)
	return slices.DeleteFunc(slices.Compact(edges), func(edge float64) bool { return finite(edge) <= 0 })
}

// A lifeTable has for each cell how many were watched through it, and how many of those ended in it.
type lifeTable []struct{ atRisk, ended float64 }

// tabulate also returns the chance of being lost from sight at the start of each cell. A value whose
// window ends inside a cell leaves before it even if it was seen to end there; else the quick would be favoured.
func tabulate(s Sample, edges []float64) (table lifeTable, leaving []float64) {
	table, leaving = make(lifeTable, len(edges)), make([]float64, len(edges))
	gone, windowsEnded := make([]float64, len(edges)+1), make([]float64, len(edges)+1)
	censored := slices.Contains(s.Open, true)
	for i, x := range s.Values {
		cell, _ := slices.BinarySearch(edges, x)
		unseen := len(edges)
		if s.isOpen(i) {
			unseen = cell
		} else if censored {
			unseen, _ = slices.BinarySearch(edges, s.Windows[i])
		}
		windowsEnded[unseen]++
		if cell < unseen {
			table[cell].ended++
			gone[cell+1]++
		} else {
			gone[unseen]++
		}
	}
	atRisk, inSight := float64(len(s.Values)), float64(len(s.Values))
	for i := range table {
		atRisk -= gone[i]
		table[i].atRisk, leaving[i] = atRisk, windowsEnded[i]/max(inSight, 1)
		inSight -= windowsEnded[i]
	}
	return table, leaving
}

func drawTable(stream *random.Stream, n float64, hazards, leaving []float64) lifeTable {
	some := func(chance float64) float64 {
		if n == 0 || !(chance > 0) || chance >= 1 {
			return n * math.Floor(finite(chance))
		}
		return distuv.Binomial{N: n, P: chance, Src: stream}.Rand()
	}
	table := make(lifeTable, len(hazards))
	for i, hazard := range hazards {
		n -= some(leaving[i])
		table[i].atRisk, table[i].ended = n, some(-math.Expm1(-hazard))
		n -= table[i].ended
	}
	return table
}

// distance returns the largest gap between the table's survival curve and that of these hazards.
func (t lifeTable) distance(hazards []float64) (widest float64) {
	observed, cumulative := 1.0, 0.0
	for i, cell := range t {
		if cell.atRisk == 0 && observed > 0 {
			break
		}
		observed *= 1 - cell.ended/max(cell.atRisk, 1)
		cumulative += hazards[i]
		widest = max(widest, math.Abs(observed-math.Exp(-cumulative)))
	}
	return widest
}

// A rounding has for each edge the true values from which a recorded value passes it.
type rounding [][]threshold

type threshold struct{ log, chance float64 }

// likeliestRounding fits the table under each way in which a value may have been rounded, since
// a file does not say: to the nearest tick, down, up, or as the difference of two readings of a clock.
func (f Fit) likeliestRounding(table lifeTable, edges []float64, tick float64) (likeliest rounding, best point) {
	candidates := []rounding{shifted(edges, 0)}
	if tick > 0 {
		candidates = append(candidates, shifted(edges, tick/2), betweenReadings(edges, tick))
		if edges[0] > tick {
			candidates = append(candidates, shifted(edges, -tick/2))
		}
	}
	var highest float64
	for i, candidate := range candidates {
		likelihood := candidate.likelihoodOf(table)
		p := f.family.maximise(likelihood, f.point, 1e-4)
		if height := likelihood(f.family.at(p)); i == 0 || height > highest {
			likeliest, best, highest = candidate, p, height
		}
	}
	return likeliest, best
}

func shifted(edges []float64, by float64) rounding {
	r := make(rounding, len(edges))
	for i, edge := range edges {
		r[i] = []threshold{{math.Log(edge + by), 1}}
	}
	return r
}

// betweenReadings spreads each threshold evenly over a tick, as the start may lie anywhere in one.
func betweenReadings(edges []float64, tick float64) rounding {
	r := shifted(edges, 0)
	for i, edge := range edges {
		nodes, power := 2, 1.0
		if edge < tick { // a survival function may be infinitely steep at 0
			nodes, power = 8, 3
		} else if edge > 100*tick {
			break
		}
		at, weights := make([]float64, nodes), make([]float64, nodes)
		quad.Legendre{}.FixedLocations(at, weights, 0, 1)
		r[i] = nil
		for j, u := range at {
			value := edge + tick*(math.Pow(u, power)-0.5)
			r[i] = append(r[i], threshold{math.Log(value), weights[j] * power * math.Pow(u, power-1)})
		}
	}
	return r
}

// hazards returns for each cell minus the logarithm of the chance of lasting through it.
func (r rounding) hazards(l law) []float64 {
	hazards, before := make([]float64, len(r)), 0.0
	for i, thresholds := range r {
		logSurvival := l.logSurvival(thresholds[0].log)
		if len(thresholds) > 1 {
			logSurvival += math.Log(thresholds[0].chance)
			for _, t := range thresholds[1:] {
				term := l.logSurvival(t.log) + math.Log(t.chance)
				logSurvival = max(logSurvival, term) + math.Log1p(math.Exp(-math.Abs(logSurvival-term)))
			}
		}
		hazards[i], before = max(before-logSurvival, 1e-300), logSurvival
	}
	return hazards
}

func (r rounding) likelihoodOf(table lifeTable) func(law) float64 {
	return func(l law) (total float64) {
		for i, hazard := range r.hazards(l) {
			if cell := table[i]; cell.atRisk > cell.ended {
				total -= (cell.atRisk - cell.ended) * hazard
			}
			if ended := table[i].ended; ended > 0 {
				total += ended * math.Log(-math.Expm1(-hazard))
			}
		}
		return total
	}
}
