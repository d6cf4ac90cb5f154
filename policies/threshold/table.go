package threshold

import (
	"math"
	"slices"
)

// A knot is the best band at one elapsed time.
type knot struct {
	elapsed float64
	band
	era    int
	chance float64 // of that time
}

// maxKnots is the size to which a table is thinned, beside a few knots for each release.
const maxKnots = 6000

// tabulate turns the knots of releases 1 to M into a rule.
func tabulate(knots [][]knot, timed bool) *Thresholds {
	rule := &Thresholds{}
	if !timed {
		rule.Faults, rule.Ceilings = edges(slices.Concat(knots...))
		return rule
	}
	for tolerance := 1e-9; tolerance < 0.1; tolerance = max(2*tolerance, 1e-5) {
		size := 0
		for i := range knots {
			knots[i] = thin(knots[i], tolerance)
			size += len(knots[i])
		}
		if size <= maxKnots+4*len(knots) {
			break
		}
	}
	rule.Faults, rule.ByTime = make([]Limit, len(knots)), make([]Curve, len(knots))
	for i, points := range knots {
		curve := &rule.ByTime[i]
		curve.Faults, curve.Ceilings = edges(points)
		for _, k := range points {
			curve.Elapsed = append(curve.Elapsed, k.elapsed)
		}
	}
	return rule
}

// summarise fills the flat lists of a rule that has a table.
func (r *Thresholds) summarise(expectedTimes []float64) {
	knots := make([]knot, len(expectedTimes))
	for i, elapsed := range expectedTimes {
		knots[i].band = r.band(i+1, elapsed)
	}
	r.Faults, r.Ceilings = edges(knots)
}

func edges(knots []knot) (faults, ceilings []Limit) {
	capped := false
	for _, k := range knots {
		faults, ceilings = append(faults, Limit(k.from)), append(ceilings, Limit(k.until))
		capped = capped || k.until < never
	}
	if !capped {
		ceilings = nil
	}
	return faults, ceilings
}

// thin drops the knots that interpolation restores to a relative tolerance (Douglas and
// Peucker, 1973). A wrong threshold costs its error squared times its chance, so
// unlikely times are allowed more.
func thin(knots []knot, tolerance float64) []knot {
	likeliest := math.SmallestNonzeroFloat64
	for _, k := range knots {
		likeliest = max(likeliest, k.chance)
	}
	var kept []knot
	var keepBetween func(first, last int)
	keepBetween = func(first, last int) {
		a, b := knots[first], knots[last]
		worst, at := tolerance, 0
		for i := first + 1; i < last; i++ {
			k := knots[i]
			line := a.towards(b.band, (k.elapsed-a.elapsed)/(b.elapsed-a.elapsed))
			weight := max(0.03, math.Sqrt(k.chance/likeliest))
			miss := max(apart(line.from, k.from), apart(line.until, k.until)) * weight
			if miss > worst {
				worst, at = miss, i
			}
		}
		if at > 0 {
			keepBetween(first, at)
			kept = append(kept, knots[at])
			keepBetween(at, last)
		}
	}
	for first := 0; first < len(knots); {
		last := first
		for last+1 < len(knots) && knots[last+1].continues(knots[first]) {
			last++
		}
		kept = append(kept, knots[first])
		if last > first {
			keepBetween(first, last)
			kept = append(kept, knots[last])
		}
		first = last + 1
	}
	return kept
}

// continues reports whether a line may join two knots.
func (k knot) continues(other knot) bool {
	return k.era == other.era && k.asFiniteAs(other.band)
}

func apart(x, y float64) float64 {
	if x == y {
		return 0
	}
	return math.Abs(x-y) / max(x, y)
}
