package numeric

import "math"

const stepsPerUnit = 64

// wholeSteps holds e^x − 1 at each step from 0 to 4.
var wholeSteps = func() (table [4 * stepsPerUnit]float64) {
	for i := range table {
		table[i] = math.Expm1(float64(i) / stepsPerUnit)
	}
	return table
}()

// Expm1 is [math.Expm1] for hot loops. Between 0 and 4 it is several times as fast, and
// may differ in the last two bits.
func Expm1(x float64) float64 {
	if !(x >= 0 && x < 4) {
		return math.Expm1(x)
	}
	steps := int(x * stepsPerUnit)
	r := x - float64(steps)/stepsPerUnit
	square := r * r
	rest := r + square*((1.0/2+r*(1.0/6))+square*((1.0/24+r*(1.0/120))+square*(1.0/720+r*(1.0/5040))))
	return wholeSteps[steps] + (1+wholeSteps[steps])*rest
}
