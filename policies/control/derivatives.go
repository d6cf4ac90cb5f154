package control

import "math"

// Derivatives are the comparative statics of Appendices D and E, by the key of each parameter.
// One that does not exist is left out.
type Derivatives struct {
	DebugFromModule map[string]float64 `json:"n0,omitempty"`
	RelaxedFinish   map[string]float64 `json:"t0"`
}

// coefficientKeys are the keys of k0 to k5.
var coefficientKeys = [...]string{
	"build_time", "build_time_growth", "faults_per_module", "fault_propagation", "interface_faults", "debug_rate",
}

type gradient [len(coefficientKeys)]float64

func (g gradient) byKey() map[string]float64 {
	slopes := map[string]float64{}
	for i, slope := range g {
		if !math.IsNaN(slope) {
			slopes[coefficientKeys[i]] = slope + 0 // not -0
		}
	}
	return slopes
}

func (a *arc) derivatives() Derivatives {
	start := a.startGradient()
	d := Derivatives{RelaxedFinish: a.finishGradient(start).byKey()}
	if !math.IsInf(a.start, 1) {
		d.DebugFromModule = start.byKey()
	}
	return d
}

// startGradient is A.25, from the equation in newArc. On the border k2 k3 = k4, where N0 has a
// corner, it is that of the side on which N0 stays 0.
func (a *arc) startGradient() gradient {
	if a.start == 0 || math.IsInf(a.start, 1) {
		return gradient{}
	}
	z, sum := a.k3*a.start, a.k4+a.k2*a.k3
	scale := 1 / (sum * sum * (expTail(2, z) - 2*expTail(3, z)))
	return gradient{2: -a.k4 * scale, 3: -(a.k2*a.k4*scale + a.start) / a.k3, 4: a.k2 * scale}
}

// finishGradient is A.29 to A.34.
func (a *arc) finishGradient(start gradient) gradient {
	g := gradient{a.modules, a.modules * a.modules / 2}
	if a.modules <= a.start {
		return g
	}
	more, fresh := a.modules-a.start, a.freshFaults(a.start)
	w := a.interfaceGrowth(a.start) * more
	// The integral of n / (k2 + k4 n)² along the arc. It is infinite if k2 and k4 are both 0,
	// where T0 jumps, and the slopes by those two are then NaN.
	integral := more * (a.modules/(1+w) - more*logTail(w)) / (fresh * fresh)
	g[2] = a.k4 * integral / a.k5
	g[3] = more * (a.modules + a.start) / (2 * a.k5)
	g[4] = -a.k2 * integral / a.k5
	g[5] = -a.debuggingTo(a.modules) / a.k5
	for i := range g {
		g[i] -= a.debuggingPerModule(a.start) * start[i]
	}
	return g
}
