package random

import (
	"fmt"
	"math"
)

// Triangular is the distribution whose density rises in a straight line from Min
// to Mode and falls in one to Max, with Min <= Mode <= Max.
type Triangular struct{ Min, Mode, Max float64 }

// Sample draws one value, by inversion.
func (d Triangular) Sample(s *Stream) float64 { return d.Quantile(s.Float64()) }

// Mean returns (Min + Mode + Max) / 3.
func (d Triangular) Mean() float64 { return d.Min + (d.Mode-d.Min)/3 + (d.Max-d.Min)/3 }

// Variance returns E[(X - Mean)^2].
func (d Triangular) Variance() float64 {
	rise, fall := d.Mode-d.Min, d.Max-d.Mode
	return (rise*rise + rise*fall + fall*fall) / 18
}

// CDF returns P(X <= x).
func (d Triangular) CDF(x float64) float64 {
	width := d.Max - d.Min
	switch {
	case x >= d.Max:
		return 1
	case x <= d.Min:
		return 0
	case x <= d.Mode:
		return (x - d.Min) / width * ((x - d.Min) / (d.Mode - d.Min))
	}
	// A sum of areas, since 1 minus the upper tail cancels when Mode is near Min.
	past := x - d.Mode
	return min((d.Mode-d.Min)/width+past/width*(2-past/(d.Max-d.Mode)), 1)
}

// Quantile is the inverse of CDF.
func (d Triangular) Quantile(p float64) float64 {
	width := d.Max - d.Min
	switch {
	case p >= 1 || width == 0:
		return d.Max
	case p <= 0:
		return d.Min
	}
	peak := (d.Mode - d.Min) / width
	if p < peak {
		return min(d.Min+width*math.Sqrt(p*peak), d.Mode)
	}
	return min(d.Mode+width*(p-peak)/(1+math.Sqrt((1-p)/(1-peak))), d.Max)
}

func (d Triangular) String() string {
	return fmt.Sprintf("triangular(min %.6g, mode %.6g, max %.6g)", d.Min, d.Mode, d.Max)
}

func (d Triangular) curve() curve {
	flat := Uniform{d.Min, d.Max}.curve()
	logRise, logFall := logRatio(d.Mode-d.Min, d.Max-d.Min), logRatio(d.Max-d.Mode, d.Max-d.Min)
	return curve{value: flat.value, logWeight: func(z float64) float64 {
		return flat.logWeight(z) + min(logLogistic(z)-logRise, logLogistic(-z)-logFall)
	}}
}
