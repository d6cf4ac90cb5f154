package random

import (
	"math"

	"github.com/plansim/plansim/engine/internal/inline"
	"github.com/plansim/plansim/internal/numeric"
)

// A ziggurat covers a falling density with layers of equal area (Marsaglia and
// Tsang, "The ziggurat method for generating random variables", 2000). Layer i is
// x[i] wide and reaches from height y[i] to y[i+1]; layer 0 includes the tail
// beyond x[1]. The layer and the position come from different bits of one draw,
// which avoids the correlation found by Doornik ("An improved ziggurat method to
// generate normal random samples", 2005).
type ziggurat struct{ x, y [layers + 1]float64 }

const layers = 256

var (
	expZiggurat = newZiggurat(
		expCurve,
		func(y float64) float64 { return -math.Log(y) },
		expCurve,
	)
	normZiggurat = newZiggurat(
		normCurve,
		func(y float64) float64 { return math.Sqrt(-2 * math.Log(y)) },
		func(x float64) float64 { return math.Sqrt(math.Pi/2) * math.Erfc(x/math.Sqrt2) },
	)
)

func expCurve(x float64) float64  { return math.Exp(-x) }
func normCurve(x float64) float64 { return math.Exp(-x * x / 2) }

// newZiggurat finds the start of the tail at which the layers just reach curve(0) = 1.
func newZiggurat(curve, inverse, tailArea func(float64) float64) ziggurat {
	var z ziggurat
	fits := func(tailStart float64) bool {
		z.x[1], z.y[1] = tailStart, curve(tailStart)
		area := tailStart*z.y[1] + tailArea(tailStart)
		z.x[0] = area / z.y[1]
		for i := 1; i < layers; i++ {
			z.y[i+1] = z.y[i] + area/z.x[i]
			if z.y[i+1] > 1 {
				return false
			}
			z.x[i+1] = inverse(z.y[i+1])
		}
		return true
	}
	fits(numeric.FirstWhere(1, 16, fits))
	z.x[layers], z.y[layers] = 0, 1
	return z
}

// height returns a uniform height within a layer.
func (z *ziggurat) height(s *Stream, layer uint64) float64 {
	return z.y[layer] + s.Float64()*(z.y[layer+1]-z.y[layer])
}

// Exp returns an exponential number with mean 1.
func (s *Stream) Exp() float64 {
	return inline.Call(func() float64 {
		z := &expZiggurat
		word := s.Uint64()
		layer := word % layers
		x := unit(word) * z.x[layer]
		if x < z.x[layer+1] {
			return x
		}
		return s.expAtEdge(layer, x)
	})
}

// expAtEdge settles the 2% of draws that are not plainly under the curve.
func (s *Stream) expAtEdge(layer uint64, x float64) float64 {
	z := &expZiggurat
	switch {
	case layer == 0:
		return z.x[1] + s.Exp() // The tail is a shifted copy of the whole.
	case z.height(s, layer) < expCurve(x):
		return x
	}
	return s.Exp()
}

// Norm returns a normal number with mean 0 and standard deviation 1.
func (s *Stream) Norm() float64 {
	z := &normZiggurat
	word := s.Uint64()
	layer := word % layers
	x := float64(int64(word)>>10) * 0x1p-53 * z.x[layer] // The signed shift gives [-1, 1).
	if math.Abs(x) < z.x[layer+1] {
		return x
	}
	return s.normAtEdge(layer, x)
}

func (s *Stream) normAtEdge(layer uint64, x float64) float64 {
	z := &normZiggurat
	switch {
	case layer == 0:
		return math.Copysign(s.normBeyond(z.x[1]), x)
	case z.height(s, layer) < normCurve(x):
		return x
	}
	return s.Norm()
}

// normBeyond follows Marsaglia, "Generating a variable from the tail of the normal distribution", 1964.
func (s *Stream) normBeyond(start float64) float64 {
	for {
		if excess := s.Exp() / start; 2*s.Exp() > excess*excess {
			return start + excess
		}
	}
}
