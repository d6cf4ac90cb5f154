package random

import "fmt"

// Constant is the distribution that always gives Value.
type Constant struct{ Value float64 }

// Sample returns the value, and draws nothing.
func (d Constant) Sample(*Stream) float64 { return d.Value }

// Mean returns the value.
func (d Constant) Mean() float64 { return d.Value }

// Variance returns 0.
func (d Constant) Variance() float64 { return 0 }

// CDF returns P(X <= x).
func (d Constant) CDF(x float64) float64 {
	if x >= d.Value {
		return 1
	}
	return 0
}

// Quantile returns the value.
func (d Constant) Quantile(float64) float64 { return d.Value }

func (d Constant) String() string { return fmt.Sprintf("constant(%.6g)", d.Value) }
