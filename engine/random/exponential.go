package random

import (
	"fmt"
	"math"
)

// Exponential is the time between events that come at a constant Rate > 0.
type Exponential struct{ Rate float64 }

// Sample draws one value.
func (d Exponential) Sample(s *Stream) float64 { return s.Exp() / d.Rate }

// Mean returns 1/Rate.
func (d Exponential) Mean() float64 { return 1 / d.Rate }

// Variance returns 1/Rate^2.
func (d Exponential) Variance() float64 { return 1 / (d.Rate * d.Rate) }

// CDF returns P(X <= x).
func (d Exponential) CDF(x float64) float64 { return -math.Expm1(-d.Rate * max(x, 0)) }

// Quantile is the inverse of CDF.
func (d Exponential) Quantile(p float64) float64 { return -math.Log1p(-clamp(p, 0, 1)) / d.Rate }

func (d Exponential) String() string { return fmt.Sprintf("exponential(rate %.6g)", d.Rate) }

func (d Exponential) curve() curve { return Gamma{Shape: 1, Scale: 1 / d.Rate}.curve() }
