package closure

import "math"

// A grid holds amounts that are whole multiples of one unit. Their sums are so too, which lets
// bounds be rounded down. The zero grid is for amounts that have no such unit.
type grid struct {
	unit      float64
	multiples []int64
}

func newGrid(amounts []float64) grid {
	const mostSteps, rounding = 1e7, 1e-13
	largest := 0.0
	for _, amount := range amounts {
		largest = max(largest, math.Abs(amount))
	}
	if largest == 0 {
		return grid{}
	}
	unit := largest
	for _, amount := range amounts {
		for rest := math.Abs(amount); rest > largest/mostSteps/2; { // Euclid's algorithm
			unit, rest = rest, math.Abs(math.Remainder(unit, rest))
		}
		unit = largest / math.Round(largest/unit)
	}
	g := grid{unit: unit, multiples: make([]int64, len(amounts))}
	for i, amount := range amounts {
		multiple := math.Round(amount / unit)
		if math.Abs(amount-multiple*unit) > rounding*largest {
			return grid{}
		}
		g.multiples[i] = int64(math.Abs(multiple))
	}
	return g
}

// step returns the largest amount of which those of some items are all multiples, or 0.
func (g grid) step(items []int) float64 {
	if g.multiples == nil {
		return 0
	}
	var divisor int64
	for _, i := range items {
		for rest := g.multiples[i]; rest != 0; {
			divisor, rest = rest, divisor%rest
		}
		if divisor == 1 {
			break
		}
	}
	return g.unit * float64(divisor)
}

// roundDown returns the last multiple of a step that is not above an amount, but for rounding. A step may be 0.
func roundDown(amount, step float64) float64 {
	if step == 0 {
		return amount
	}
	return step * math.Floor(amount/step*(1+1e-10)+1e-7)
}
