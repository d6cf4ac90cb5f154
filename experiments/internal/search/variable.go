package search

import (
	"math"
	"slices"
	"strconv"
)

// A Variable is a range of values. Listed values are a whole range of their positions.
type Variable struct {
	Min, Max float64
	Whole    bool
	// Log spreads the steps evenly over the logarithms. Min must then be above 0.
	Log bool
	// Unordered says that each value is a neighbour of every other.
	Unordered bool
}

// at returns the value that lies a share of the way through the range.
func (v Variable) at(share float64) float64 {
	low, high := v.ends()
	value := low + share*(high-low)
	if v.Log {
		value = low * math.Pow(high/low, share)
	}
	if v.Whole {
		value = math.Round(value)
	} else {
		value = v.rounded(value)
	}
	return min(max(value, v.Min), v.Max)
}

// shareOf is the inverse of at.
func (v Variable) shareOf(value float64) float64 {
	low, high := v.ends()
	if low == high {
		return 0
	} else if v.Log {
		return math.Log(value/low) / math.Log(high/low)
	}
	return (value - low) / (high - low)
}

// ends gives each whole value as wide a part of the range, the outermost too.
func (v Variable) ends() (low, high float64) {
	if v.Whole {
		return v.Min - 0.5, v.Max + 0.5
	}
	return v.Min, v.Max
}

// rounded drops the digits that are finer than any step, so that an answer is easy to read and to type.
func (v Variable) rounded(value float64) float64 {
	const digits = 5 // of the range, or of the value on a logarithmic one
	scale := v.Max - v.Min
	if v.Log {
		scale = min(scale, value)
	}
	if value == 0 || scale == 0 {
		return value
	}
	kept := digits + int(math.Floor(math.Log10(math.Abs(value)))-math.Floor(math.Log10(scale)))
	if kept < 1 {
		return 0
	}
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', kept, 64), 64) // it was just formatted
	return value
}

// moved returns the value a step further on, where 1 is the whole range. A whole value moves by at least 1.
func (v Variable) moved(value, step float64) float64 {
	next := v.at(min(max(v.shareOf(value)+step, 0), 1))
	if v.Whole && next == value && step != 0 {
		next = min(max(value+math.Copysign(1, step), v.Min), v.Max)
	}
	return next
}

// count is the number of values.
func (v Variable) count() float64 {
	if !v.Whole && v.Min < v.Max {
		return math.Inf(1)
	}
	return v.Max - v.Min + 1
}

// allPoints lists every combination, or returns nil if there are more than so many.
func allPoints(variables []Variable, most int) [][]float64 {
	points := [][]float64{nil}
	for _, v := range variables {
		if float64(len(points))*v.count() > float64(most) {
			return nil
		}
		var longer [][]float64
		for _, point := range points {
			for offset := range int(v.count()) {
				longer = append(longer, append(slices.Clip(point), v.Min+float64(offset)))
			}
		}
		points = longer
	}
	return points
}
