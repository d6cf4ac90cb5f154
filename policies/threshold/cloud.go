package threshold

import "gonum.org/v1/gonum/floats"

// A cloud is a set of the project's possible states. Its totals cover them all. Its nodes
// cover only the states that a coming decision must tell apart; the rest, the tail, lie
// past every finite edge and so share one fate.
type cloud struct {
	chance float64
	faults float64 // summed over the states, each times its chance
	// The chances by node, of states that lie exactly on it and of those rounded to it.
	sharp, smeared []float64
}

func (c *cloud) clear() { *c = cloud{sharp: c.sharp[:0], smeared: c.smeared[:0]} }

// copyShare makes c a share of another cloud.
func (c *cloud) copyShare(share float64, of *cloud) {
	c.chance, c.faults = share*of.chance, share*of.faults
	c.sharp, c.smeared = append(c.sharp[:0], of.sharp...), append(c.smeared[:0], of.smeared...)
	floats.Scale(share, c.sharp)
	floats.Scale(share, c.smeared)
}

func (c *cloud) nodes() int { return max(len(c.sharp), len(c.smeared)) }

// coordinate clears the faults of the states in a band, given in nodes, and returns
// their chance and their faults.
func (c *cloud) coordinate(b band, nodeFaults []float64) (chance, faults float64) {
	if b.from == never {
		return 0, 0
	}
	var inside, outside sums
	c.sharp = sift(c.sharp, true, b, nodeFaults, &inside, &outside)
	c.smeared = sift(c.smeared, false, b, nodeFaults, &inside, &outside)
	if b.until == never { // the tail is inside
		inside = sums{c.chance - outside.chance, c.faults - outside.faults}
		c.faults = outside.faults
	} else {
		c.faults -= inside.faults
	}
	c.sharp = padded(c.sharp, 1)
	c.sharp[0] += max(0, inside.chance)
	return inside.chance, inside.faults
}

type sums struct{ chance, faults float64 }

// sift leaves on the nodes what lies outside a band, and adds up both sides.
func sift(nodes []float64, sharp bool, b band, nodeFaults []float64, inside, outside *sums) []float64 {
	in, out := *inside, *outside
	for i, chance := range nodes {
		if chance < 1e-40 { // arithmetic on subnormal numbers is slow
			nodes[i] = 0
			continue
		}
		if float64(i+1) > b.from {
			cleared := chance * (shareBelow(i, b.until, sharp) - shareBelow(i, b.from, sharp))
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
