package gaps

// The weights of an exponential gap fall by a constant ratio, so that a sum over them at one
// node follows from that at the next. A pass then takes one step a node, and not one a tap.

// Geometric reports whether the weights fall by a constant ratio from this tap on.
func (k *Kernel) Geometric(from Tap) bool { return k.decay > 0 && from.Shift > 0 }

// AverageTail adds to each node the values that a [Kernel.Geometric] tap and all later ones
// reach from it, times their weights.
func (k *Kernel) AverageTail(nodes []float64, from Tap, values []float64) {
	sum, decay := 0.0, k.decay
	for i := len(values) - 1 - from.Shift; i >= 0; i-- {
		sum = sum*decay + values[i+from.Shift]
		if i < len(nodes) {
			nodes[i] += from.Weight * sum
		}
	}
}

// SpreadTail adds to the nodes the chances that a [Kernel.Geometric] tap and all later ones
// move onto them, times their weights.
func (k *Kernel) SpreadTail(nodes []float64, from Tap, chances []float64) {
	sum, decay := 0.0, k.decay
	for i := from.Shift; i < len(nodes); i++ {
		sum *= decay
		if i-from.Shift < len(chances) {
			sum += chances[i-from.Shift]
		}
		nodes[i] += from.Weight * sum
	}
}
