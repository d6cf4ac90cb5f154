package control

import "math"

// expTail is e^z less the first terms of its series, over z^terms, for z ≥ 0. Written with it,
// the paper's formulas hold at k3 = 0 and lose no digits near it.
func expTail(terms int, z float64) float64 {
	term := 1 / math.Gamma(float64(terms+1))
	sum := 0.0
	for i := terms + 1; sum+term > sum; i++ {
		sum += term
		term *= z / float64(i)
	}
	return sum
}

// logTail is (w − log(1 + w)) / w², for w > −1. It does for k4 what expTail does for k3.
func logTail(w float64) float64 {
	if math.Abs(w) < 0.01 {
		return 1.0/2 - w*(1.0/3-w*(1.0/4-w*(1.0/5-w*(1.0/6-w*(1.0/7-w/8)))))
	}
	return (w - math.Log1p(w)) / (w * w)
}
