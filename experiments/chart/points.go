package chart

import "math"

// MostPoints is the longest series that [Points] returns.
const MostPoints = 400

// Points makes a series from n values, which at gives in order. One that is not finite leaves
// a gap. A long series is thinned to its ends and the lowest and highest of each stretch, so
// that no peak is lost.
func Points(n int, at func(i int) (x, y float64)) []Point {
	var all []Point
	var gaps []int // how many values were missing before each point
	missing := 0
	for i := range n {
		x, y := at(i)
		if !isFinite(x) || !isFinite(y) {
			missing++
			continue
		}
		all = append(all, Point{X: x, Y: y})
		gaps = append(gaps, missing)
	}
	var points []Point
	last := -1
	keep := func(i int) {
		if i > last {
			all[i].AfterGap = last >= 0 && gaps[i] > gaps[last]
			points = append(points, all[i])
			last = i
		}
	}
	stretches := len(all)
	if stretches > MostPoints {
		stretches = MostPoints/2 - 1
	}
	for s := range stretches {
		from, to := s*len(all)/stretches, (s+1)*len(all)/stretches
		lowest, highest := from, from
		for i := from; i < to; i++ {
			if all[i].Y < all[lowest].Y {
				lowest = i
			} else if all[i].Y > all[highest].Y {
				highest = i
			}
		}
		keep(0)
		keep(min(lowest, highest))
		keep(max(lowest, highest))
	}
	keep(len(all) - 1)
	return points
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
