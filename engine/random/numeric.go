package random

import "math"

// expExcess returns e^x - 1 - x without cancellation near 0.
func expExcess(x float64) float64 {
	if !(math.Abs(x) < 0.25) {
		return math.Expm1(x) - x
	}
	series := 1.0
	for n := 14.0; n > 2; n-- {
		series = 1 + series*x/n
	}
	return series * x * x / 2
}

// logRatio returns log(x/y) for positive x and y, to full precision when they are close.
func logRatio(x, y float64) float64 {
	if x > y/2 && x < 2*y {
		return math.Log1p((x - y) / y)
	}
	return math.Log(x) - math.Log(y)
}

func logistic(z float64) float64 { return math.Exp(logLogistic(z)) }

func logLogistic(z float64) float64 { return min(z, 0) - math.Log1p(math.Exp(-math.Abs(z))) }

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// clamp keeps NaN as it is.
func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }
