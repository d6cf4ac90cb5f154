package control

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/plansim/plansim/processes/allocation"
)

// A model solves the state equations, in the paper's symbols:
//
//	dn/dt = u / (k0 + k1 n)
//	dm/dt = (k2 + k3 m + k4 n) dn/dt − k5 (1 − u) m / n
type model struct {
	params                 *allocation.Params
	initial                state
	modules, shortest      float64
	k0, k1, k2, k3, k4, k5 float64
}

func newModel(p *allocation.Params) model {
	initial := p.Initial()
	return model{
		initial: state{built: initial.Built, faults: initial.Faults},
		params:  p, modules: float64(p.Modules), shortest: p.ShortestDuration(),
		k0: p.BuildTime, k1: p.BuildTimeGrowth, k2: p.FaultsPerModule,
		k3: p.FaultPropagation, k4: p.InterfaceFaults, k5: p.DebugRate,
	}
}

// orZero is a cost that may not be given.
func orZero(cost *float64) float64 {
	if cost == nil {
		return 0
	}
	return *cost
}

// A state is the expected state of a project.
type state struct {
	time, share, built, faults float64
	// offspring is how many more faults are expected beside one that is left, from the same
	// ancestor, at most. It follows the equation of m with k3 in place of k2 + k4 n.
	offspring float64
}

// builtWith is the modules that an effort builds from the start (A.3).
func (m *model) builtWith(effort float64) float64 {
	pace := m.k0 + m.k1*m.initial.built
	return m.initial.built + 2*effort/(pace+math.Sqrt(pace*pace+2*m.k1*effort))
}

// effortTo is the inverse of builtWith.
func (m *model) effortTo(built float64) float64 { return m.params.Work(m.initial.built, built) }

// freshFaults is what a new module brings to a system that has no faults.
func (m *model) freshFaults(built float64) float64 { return m.k2 + m.k4*built }

// building only builds (A.4, A.14).
func (m model) building(from state, to float64) segment {
	time := func(built float64) float64 { return from.time + m.params.Work(from.built, built) }
	return segment{Build, from.built, to, time, func(built float64) state {
		more := built - from.built
		z := m.k3 * more
		return state{
			time: time(built), share: 1, built: built,
			faults: from.faults*math.Exp(z) + m.freshFaults(from.built)*more*expTail(1, z) +
				m.k4*more*more*expTail(2, z),
			offspring: from.offspring*math.Exp(z) + math.Expm1(z),
		}
	}}
}

// debugging only debugs (A.9).
func (m model) debugging(from state, until float64) segment {
	return segment{Debug, from.time, until, func(time float64) float64 { return time }, func(time float64) state {
		left := 1.0
		if from.built > 0 {
			left = math.Exp(-m.k5 * (time - from.time) / from.built)
		}
		return state{time: time, built: from.built, faults: from.faults * left, offspring: from.offspring * left}
	}}
}

// sharing keeps one share from the start (Appendix F).
func (m model) sharing(share, to float64) segment {
	debugging := m.k5 * (1 - share) / share
	a, b := m.k3-m.k1*debugging, m.k0*debugging
	time := func(built float64) float64 { return m.effortTo(built) / share }
	from := m.initial
	return segment{Both, from.built, to, time, func(built float64) state {
		span, inherited := math.Inf(1), 0.0
		if from.built > 0 {
			span = math.Log1p((built - from.built) / from.built)
			inherited = from.faults * math.Exp(a*(built-from.built)-b*span)
		}
		plain, weighted := survival(a*built, b, span)
		plain *= built
		return state{
			time: time(built), share: share, built: built,
			faults:    m.k2*plain + m.k4*built*built*weighted + inherited,
			offspring: m.k3 * plain,
		}
	}}
}

// survival is the integral in A.35, of e^(a (1 − x)) x^b over e^−span < x < 1, for any sign of a,
// and the same with one more factor x. With x = e^−s they are smooth, and panels that double
// in width follow them however narrow they are.
func survival(a, b, span float64) (plain, weighted float64) {
	const negligible = -50
	from, to := 0.0, min(2/(math.Abs(a)+b+1), span)
	for from < span && -a*math.Expm1(-from)-(b+1)*from > negligible {
		for i, node := range &gauss.nodes {
			s := from + node*(to-from)
			rest := -math.Expm1(-s) // 1 − x
			term := gauss.weights[i] * (to - from) * math.Exp(a*rest-(b+1)*s)
			plain, weighted = plain+term, weighted+term*(1-rest)
		}
		from, to = to, min(2*to, span)
	}
	return plain, weighted
}

// gauss is the Gauss–Legendre rule on [0, 1].
var gauss = func() (rule struct{ nodes, weights [20]float64 }) {
	quad.Legendre{}.FixedLocations(rule.nodes[:], rule.weights[:], 0, 1)
	return rule
}()

// births is the number of faults that are born along a trajectory, to a few digits.
func (m model) births(c trajectory) float64 {
	sum := 0.0
	for _, part := range c.segments {
		if part.activity != Debug {
			rate := func(built float64) float64 { return m.freshFaults(built) + m.k3*part.at(built).faults }
			sum += quad.Fixed(rate, part.from, part.to, 24, quad.Legendre{}, 0)
		}
	}
	return sum
}
