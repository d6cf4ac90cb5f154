package network

import (
	"math"
	"slices"

	"github.com/plansim/plansim/policies/milp/internal/set"
)

const maxVariants = 256

// A stage is a choice in which the volume of one flow, its link, sets all others. The first
// stage's link is the demand. Its other flows, be they inputs or outputs, are the links of
// further stages. The cost from a stage on is thus the least of some lines in its volume.
type stage struct {
	link      int     // a row
	sign      float64 // of what the stage adds to that row
	low, high float64 // the range of its volume per unit of demand
	variants  []variant
	next      []*stage
}

// A variant is one configuration of a stage, at a volume of 1.
type variant struct {
	services []int
	cost     float64
	levels   []float64 // of the services' activities
	volumes  []float64 // of the next stages
}

// stagesOf returns a first stage for each demand of a part, or nil unless each demand by
// itself sets all its volumes.
func (n *Network) stagesOf(p *part, sharers [][]int) (firsts []*stage) {
	for _, row := range p.rows {
		if row >= n.Demands {
			break
		}
		var visited set.Set
		first := n.newStage(sharers[row][0], row, sharers, &visited)
		if first == nil || len(sharers[row]) > 1 || visited != set.Of(p.tops...) {
			return nil
		}
		first.setRange(1, 1)
		firsts = append(firsts, first)
	}
	return firsts
}

func (n *Network) newStage(top, link int, sharers [][]int, visited *set.Set) *stage {
	configurations := n.configurationsOf(top, maxVariants)
	if configurations == nil || visited.Has(top) {
		return nil
	}
	visited.Add(top)
	st := &stage{link: link}
	var inner []int
	for _, row := range n.rowsOf(n.Services[top].Below) {
		switch {
		case row == link || row < n.Demands:
		case len(sharers[row]) == 1:
			inner = append(inner, row)
		case len(sharers[row]) > 2:
			return nil
		default:
			next := n.newStage(sharers[row][0]+sharers[row][1]-top, row, sharers, visited)
			if next == nil {
				return nil
			}
			st.next = append(st.next, next)
		}
	}
	for _, services := range configurations {
		if !n.addVariant(st, services, inner) {
			return nil
		}
	}
	return st
}

// addVariant works out a configuration's levels from the stage's link and its inner flows,
// one activity at a time. It reports whether they all follow, and are possible.
func (n *Network) addVariant(st *stage, services set.Set, inner []int) bool {
	v := variant{services: slices.Collect(services.All())}
	var activities []Activity
	for _, s := range v.services {
		activities = append(activities, n.Services[s].Activities...)
	}
	v.levels = slices.Repeat([]float64{math.NaN()}, len(activities))
	_, unknown, amount := rowSum(activities, v.levels, st.link)
	if len(unknown) != 1 || amount*st.sign < 0 {
		return false
	}
	st.sign, v.levels[unknown[0]] = math.Copysign(1, amount), 1/math.Abs(amount)
	for progress := true; progress; {
		progress = false
		for _, row := range inner {
			sum, unknown, amount := rowSum(activities, v.levels, row)
			if len(unknown) == 1 {
				v.levels[unknown[0]], progress = -sum/amount, true
			} else if unknown == nil && sum != 0 {
				return false
			}
		}
	}
	for j, level := range v.levels {
		v.cost += level * activities[j].Cost
		if !(level >= 0) {
			return false
		}
	}
	for _, next := range st.next {
		sum, _, _ := rowSum(activities, v.levels, next.link)
		v.volumes = append(v.volumes, -sum*next.sign)
		if sum*next.sign > 0 {
			return false
		}
	}
	st.variants = append(st.variants, v)
	return true
}

// rowSum adds up a row over the activities whose level is known. It lists the others that are
// in the row, and gives the amount of the last.
func rowSum(activities []Activity, levels []float64, row int) (sum float64, unknown []int, amount float64) {
	for j, a := range activities {
		for _, term := range a.Terms {
			switch {
			case term.Row != row:
			case math.IsNaN(levels[j]):
				unknown, amount = append(unknown, j), term.Amount
			default:
				sum = cleanSum(sum, term.Amount*levels[j])
			}
		}
	}
	return sum, unknown, amount
}

func (st *stage) setRange(low, high float64) {
	st.low, st.high = low, high
	for i, next := range st.next {
		least, most := math.Inf(1), 0.0
		for _, v := range st.variants {
			least, most = min(least, v.volumes[i]), max(most, v.volumes[i])
		}
		next.setRange(low*least, high*most)
	}
}

// A line is the cost of one configuration of a stage and all that follow it.
type line struct {
	fixed, perUnit float64
	pick           int // in Chooser.picks
}

func (l line) at(volume float64) float64 { return l.fixed + l.perUnit*volume }

// A pick is a variant, or else two picks together.
type pick struct {
	variant     *variant
	left, right int
}

// dearestDemand serves each of a part's demands by itself, and returns the dearest. That is
// the least cost if there is one demand or one configuration, and else a bound on it.
func (c *Chooser) dearestDemand(p *part, open set.Set) (dearest Choice) {
	for i, first := range p.stages {
		c.Work += 0.2 * float64(len(p.tops))
		choice := c.cheapestByStages(first, &open)
		if i == 0 || choice.Cost > dearest.Cost {
			dearest = choice
		}
	}
	return dearest
}

func (c *Chooser) cheapestByStages(first *stage, open *set.Set) Choice {
	c.lines, c.picks = c.lines[:0], c.picks[:0]
	demand := c.demand[first.link]
	lines := c.costFrom(first, open, demand)
	c.Work += 0.01 * float64(len(c.picks))
	if len(lines) == 0 || math.IsNaN(lines[0].at(demand)) {
		return Choice{Cost: math.Inf(1)}
	}
	choice := Choice{Cost: lines[0].at(demand)}
	c.collect(lines[0].pick, &choice.Services)
	return choice
}

// costFrom returns the lines that are the cheapest at some volume that the stage can have.
func (c *Chooser) costFrom(st *stage, open *set.Set, demand float64) []line {
	var few [4][]line
	later := few[:0]
	for _, next := range st.next {
		later = append(later, c.costFrom(next, open, demand))
	}
	low, high, start := st.low*demand, st.high*demand, len(c.lines)
	for i := range st.variants {
		v := &st.variants[i]
		if slices.ContainsFunc(v.services, func(s int) bool { return !open.Has(s) }) {
			continue
		}
		own := line{perUnit: v.cost, pick: c.note(pick{variant: v})}
		for _, s := range v.services {
			own.fixed += c.fixed(s)
		}
		from := len(c.lines)
		c.lines = append(c.lines, own)
		for j, lines := range later {
			if j > 0 {
				c.keepCheapest(from, low, high)
			}
			c.extend(from, lines, v.volumes[j])
		}
	}
	c.keepCheapest(start, low, high)
	return c.lines[start:]
}

// extend replaces the lines from an index on by their sums with those of a next stage.
func (c *Chooser) extend(from int, next []line, volume float64) {
	end := len(c.lines)
	for _, a := range c.lines[from:end] {
		for _, b := range next {
			c.lines = append(c.lines,
				line{a.fixed + b.fixed, a.perUnit + volume*b.perUnit, c.note(pick{left: a.pick, right: b.pick})})
		}
	}
	c.lines = append(c.lines[:from], c.lines[end:]...)
}

// keepCheapest cuts the lines from an index on down to their lower envelope between two volumes.
func (c *Chooser) keepCheapest(from int, low, high float64) {
	lines := c.lines[from:]
	if len(lines) == 0 {
		return
	}
	next := 0
	for i, l := range lines {
		if l.at(low) < lines[next].at(low) {
			next = i
		}
	}
	kept := 0
	for ; next >= 0; kept++ {
		lines[kept], lines[next] = lines[next], lines[kept]
		current, soonest := lines[kept], high
		next = -1
		for i := kept + 1; i < len(lines); i++ {
			if gain := current.perUnit - lines[i].perUnit; gain > 0 && lines[i].fixed-current.fixed < soonest*gain {
				next, soonest = i, (lines[i].fixed-current.fixed)/gain
			}
		}
	}
	c.lines = c.lines[:from+kept]
}

func (c *Chooser) note(p pick) int {
	c.picks = append(c.picks, p)
	return len(c.picks) - 1
}

func (c *Chooser) collect(index int, services *set.Set) {
	p := c.picks[index]
	if p.variant == nil {
		c.collect(p.left, services)
		c.collect(p.right, services)
		return
	}
	for _, s := range p.variant.services {
		services.Add(s)
	}
}
