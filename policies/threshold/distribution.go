package threshold

import "gonum.org/v1/gonum/floats"

// A stateDistribution gives the chances of the project's states. Its totals cover them all. Its nodes
// cover only the states that a coming decision must tell apart. The rest, the tail, lie
// past every finite edge, so the rule treats them all alike.
type stateDistribution struct {
	chance float64
	faults float64 // summed over the states, each times its chance
	// The chances by node, of states that lie exactly on it and of those rounded to it.
	onNode, rounded []float64
}

func (c *stateDistribution) clear() {
	*c = stateDistribution{onNode: c.onNode[:0], rounded: c.rounded[:0]}
}

// copyShare makes c a share of another distribution.
func (c *stateDistribution) copyShare(share float64, of *stateDistribution) {
	c.chance, c.faults = share*of.chance, share*of.faults
	c.onNode, c.rounded = append(c.onNode[:0], of.onNode...), append(c.rounded[:0], of.rounded...)
	floats.Scale(share, c.onNode)
	floats.Scale(share, c.rounded)
}

func (c *stateDistribution) nodes() int { return max(len(c.onNode), len(c.rounded)) }

// coordinate clears the faults of the states in a band, given in nodes, and returns
// their chance and their faults.
func (c *stateDistribution) coordinate(b band, nodeFaults []float64) (chance, faults float64) {
	if b.from == never {
		return 0, 0
	}
	var inside, outside sums
	c.onNode = removeBand(c.onNode, true, b, nodeFaults, &inside, &outside)
	c.rounded = removeBand(c.rounded, false, b, nodeFaults, &inside, &outside)
	if b.until == never { // the tail is inside
		inside = sums{c.chance - outside.chance, c.faults - outside.faults}
		c.faults = outside.faults
	} else {
		c.faults -= inside.faults
	}
	c.onNode = padded(c.onNode, 1)
	c.onNode[0] += max(0, inside.chance)
	return inside.chance, inside.faults
}

type sums struct{ chance, faults float64 }

// removeBand leaves on the nodes what lies outside a band, and adds up both sides.
func removeBand(nodes []float64, onNode bool, b band, nodeFaults []float64, inside, outside *sums) []float64 {
	in, out := *inside, *outside
	for i, chance := range nodes {
		if chance < 1e-40 { // arithmetic on subnormal numbers is slow
			nodes[i] = 0
			continue
		}
		if float64(i+1) > b.from {
			cleared := chance * (shareBelow(i, b.until, onNode) - shareBelow(i, b.from, onNode))
			in = sums{in.chance + cleared, in.faults + cleared*nodeFaults[i]}
			chance -= cleared
			nodes[i] = chance
		}
		out = sums{out.chance + chance, out.faults + chance*nodeFaults[i]}
	}
	*inside, *outside = in, out
	return trimmed(nodes, 1e-17)
}

// addShifted adds weight times the source to the nodes from shift on, up to a limit.
func addShifted(nodes []float64, shift int, weight float64, source []float64, limit int) []float64 {
	n := min(len(source), limit-shift)
	if n <= 0 {
		return nodes
	}
	nodes = padded(nodes, shift+n)
	floats.AddScaled(nodes[shift:shift+n], weight, source[:n])
	return nodes
}
