// Package gaps puts the time between two releases on a grid.
package gaps

import (
	"maps"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
)

// tailChance is the probability left off each end of an unbounded distribution.
const tailChance = 1e-15

// A Gap is the time T between two releases, while faults compound at the rate β.
// It serves one goroutine.
type Gap struct {
	Mean, SD          float64
	Shortest, Longest float64 // the ends of what is plausible
	Growth            float64 // E e^(βT) − 1, over the whole support
	Atoms             []Atom  // nil unless T is discrete
	// Finest is the Spread, or that of a mixture's narrowest part. It is 0 if a part is discrete.
	Finest float64

	dist random.Distribution
	beta float64
	last *Kernel // kept, since a search prices many rules on one grid
}

// An Atom is a value that a discrete gap takes, and its probability.
type Atom struct{ Value, Chance float64 }

// A mixture is a distribution that draws from one of several others.
type mixture interface{ Parts() []random.Part }

// mixedAtoms returns the values of a mixture, or nil if some part is not discrete.
func mixedAtoms(parts []random.Part) (atoms []Atom) {
	chances := map[float64]float64{}
	for _, part := range parts {
		own := atomsOf(part.Distribution)
		if own == nil {
			return nil
		}
		for _, atom := range own {
			chances[atom.Value] += part.Weight * atom.Chance
		}
	}
	for _, value := range slices.Sorted(maps.Keys(chances)) {
		atoms = append(atoms, Atom{value, chances[value]})
	}
	return atoms
}

// atomsOf returns the distinct values of a discrete distribution in ascending order, and nil
// for any other.
func atomsOf(dist random.Distribution) []Atom {
	if mixed, ok := dist.(mixture); ok {
		return mixedAtoms(mixed.Parts())
	}
	var values []float64
	if empirical, ok := dist.(interface{ Observations() []float64 }); ok {
		values = empirical.Observations()
	} else if least := dist.Quantile(0); least == dist.Quantile(1) {
		values = []float64{least}
	}
	var atoms []Atom
	for first, next := 0, 1; next <= len(values); next++ {
		if next == len(values) || values[next] != values[first] {
			atoms = append(atoms, Atom{values[first], float64(next-first) / float64(len(values))})
			first = next
		}
	}
	return atoms
}

// New describes a distribution of gaps.
func New(dist random.Distribution, beta float64) *Gap {
	g := &Gap{Mean: dist.Mean(), SD: math.Sqrt(dist.Variance()), Atoms: atomsOf(dist), dist: dist, beta: beta}
	g.Finest = min(g.Spread(), narrowestPart(dist))
	if g.Atoms != nil {
		g.Shortest, g.Longest = g.Atoms[0].Value, g.Atoms[len(g.Atoms)-1].Value
		for _, atom := range g.Atoms {
			g.Growth += atom.Chance * math.Expm1(beta*atom.Value)
		}
		return g
	}
	g.Shortest, g.Longest = max(0, dist.Quantile(tailChance)), dist.Quantile(1-tailChance)
	if beta*g.Longest < 1e-5 {
		// Subtracting 1 from the moment would lose more digits than the series does.
		g.Growth = beta * (g.Mean + beta*(g.Mean*g.Mean+g.SD*g.SD)/2)
	} else {
		g.Growth = random.ExpMoment(dist, beta) - 1
	}
	return g
}

func narrowestPart(dist random.Distribution) float64 {
	narrowest := math.Inf(1)
	if mixed, ok := dist.(mixture); ok {
		for _, part := range mixed.Parts() {
			if random.HasAtoms(part.Distribution) {
				return 0
			}
			spread := min(math.Sqrt(part.Distribution.Variance()), part.Distribution.Mean())
			narrowest = min(narrowest, spread, narrowestPart(part.Distribution))
		}
	}
	return narrowest
}

// Spread is the width of the features that a grid must resolve.
func (g *Gap) Spread() float64 {
	if g.Atoms != nil {
		return g.Mean / 8
	}
	return max(min(g.SD, g.Mean), g.Mean*1e-12)
}

// A Tail describes the longest of many gaps, in the rare cases in which it is longest.
type Tail struct {
	Hours  float64 // where those cases begin
	Growth float64 // ln E e^(βT) over them, which far longer gaps may dominate
}

// Tail returns the tail that one of n gaps reaches with a small chance.
func (g *Gap) Tail(chance float64, n int) Tail {
	const noise = 1e-9 // of the moments, which may come from quadrature
	each := chance / float64(n)
	hours := g.dist.Quantile(1 - each)
	start, beyond := math.Exp(g.beta*hours), 0.0
	if body, err := random.Truncate(g.dist, hours); err == nil && g.beta > 0 {
		kept := g.dist.CDF(hours)
		beyond = (1+g.Growth)*(1-noise) - kept*random.ExpMoment(body, g.beta) - (1-kept)*start
	}
	return Tail{hours, g.beta*hours + math.Log1p(max(0, beyond)/each/start)}
}

// Taps is about how many weights the gap has on a grid of this step.
func (g *Gap) Taps(step float64) float64 {
	cells := (g.Longest-g.Shortest)/step + 2
	if g.Atoms != nil {
		return min(cells, 2*float64(len(g.Atoms)))
	}
	return cells
}

// Lattice returns the longest step of which every value of the discrete gaps is a
// multiple, or 0 if there is none of a useful size.
func Lattice(all []*Gap) float64 {
	const finest = 1e6
	first, parts := 0.0, 1.0
	for _, g := range all {
		for _, atom := range g.Atoms {
			if first == 0 {
				first = atom.Value
				continue
			}
			parts *= denominator(atom.Value/first*parts, finest)
			if parts > finest {
				return 0
			}
		}
	}
	return first / parts
}

// denominator finds, by continued fractions, the least whole multiplier that makes x
// whole. It gives up with a result above limit.
func denominator(x, limit float64) float64 {
	previous, current := 0.0, 1.0
	for rest := x; current <= limit && !whole(x*current, 1e-14); {
		rest = 1 / (rest - math.Floor(rest))
		previous, current = current, math.Floor(rest)*current+previous
	}
	return current
}

func whole(x, tolerance float64) bool {
	return math.Abs(x-math.Round(x)) <= tolerance*x
}
