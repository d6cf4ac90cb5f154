// Package search finds the cheapest setting of a rule that has one number, when the
// cost may have many local minima.
package search

import (
	"cmp"
	"math"
	"slices"
)

// A Cost has a part that tends to fall as the setting grows and a part that tends to rise.
type Cost struct{ Falling, Rising float64 }

// Total is infinite if either part is not a number.
func (c Cost) Total() float64 {
	if total := c.Falling + c.Rising; !math.IsNaN(total) {
		return total
	}
	return math.Inf(1)
}

// A Point is a setting and its cost.
type Point struct {
	X float64
	Cost
}

// A Range holds the settings to choose from.
type Range struct {
	Low, High float64
	Grain     float64 // if positive, only its multiples are tried
	// Slack is how far the parts may stray from their tendency inside an interval: a share
	// of the best cost for each factor of e that the interval spans.
	Slack float64
	// Stepped says that the cost jumps, so that no interval is ruled out, only put last.
	Stepped bool
}

func (r Range) snap(x float64) float64 {
	if r.Grain > 0 {
		x = math.Round(x/r.Grain) * r.Grain
	}
	return min(max(x, r.Low), r.High)
}

// Scan returns the local minima that it meets, the cheapest first. It keeps splitting the
// interval in which the cost could be lowest, until none could beat the best point or
// more says to stop.
func (r Range) Scan(price func(x float64) Cost, more func() bool) []Point {
	points := []Point{{r.Low, price(r.Low)}, {r.High, price(r.High)}}
	best := min(points[0].Total(), points[1].Total())
	for more() {
		lowest, at, next := best, 0, 0.0
		if r.Stepped {
			lowest = math.Inf(1)
		}
		for i := 1; i < len(points); i++ {
			a, b := points[i-1], points[i]
			from := max(a.X, b.X/16)
			mid := r.snap(math.Sqrt(from) * math.Sqrt(b.X))
			if r.Grain > 0 {
				mid = r.snap(max(mid, a.X+r.Grain))
			}
			if mid <= a.X || mid >= b.X || a.Cost == b.Cost || b.X-a.X < 1e-4*b.X || b.X < 1e-9*r.High {
				continue
			}
			if i == 1 && levelAbove(best, a.Cost, b.Cost) {
				continue // ever smaller settings would act alike, and are the dearest to price
			}
			bound := least(a.Falling, b.Falling) + least(a.Rising, b.Rising) - r.Slack*best*math.Log(b.X/from)
			if r.Stepped && bound >= best {
				bound = best * (1 + from/b.X) // the widest first
			}
			if bound < lowest {
				lowest, at, next = bound, i, mid
			}
		}
		if at == 0 {
			break
		}
		points = slices.Insert(points, at, Point{next, price(next)})
		best = min(best, points[at].Total())
	}
	return localMinima(points)
}

// levelAbove reports whether two costs hardly differ, beside how far both are from the best.
func levelAbove(best float64, a, b Cost) bool {
	return math.Abs(a.Falling-b.Falling)+math.Abs(a.Rising-b.Rising) < (min(a.Total(), b.Total())-best)/100
}

func localMinima(points []Point) []Point {
	var minima []Point
	for i, p := range points {
		if (i == 0 || p.Total() <= points[i-1].Total()) && (i == len(points)-1 || p.Total() < points[i+1].Total()) {
			minima = append(minima, p)
		}
	}
	slices.SortStableFunc(minima, func(a, b Point) int { return cmp.Compare(a.Total(), b.Total()) })
	return minima
}

// least is min, but passes over a NaN.
func least(a, b float64) float64 {
	if a < b || math.IsNaN(b) {
		return a
	}
	return b
}

// Polish walks downhill from a setting, in ever shorter strides.
func (r Range) Polish(x float64, price func(x float64) Cost) Point {
	best := Point{x, price(x)}
	tried := map[float64]bool{x: true}
	for stride := max(x/64, r.Grain); stride > max(1e-4*x, r.Grain/4) && len(tried) < 60; {
		from := best.X
		for _, to := range []float64{r.snap(from - stride), r.snap(from + stride)} {
			if tried[to] || best.X != from {
				continue
			}
			tried[to] = true
			if cost := price(to); cost.Total() < best.Total() {
				best = Point{to, cost}
			}
		}
		if best.X == from {
			stride /= 3
		}
	}
	return best
}
