package spec

import "slices"

// spreadOrder yields all indexes of the grid, some of them twice, in an order that finds faults early.
// Most come from one value or from the extremes of several, so it begins with the corners, and goes on with
// each value once. The rest are scattered.
func (g *grid) spreadOrder(yield func(int) bool) {
	sizes := []int{len(g.scenarios)}
	for _, a := range g.axes {
		sizes = append(sizes, len(a.values))
	}
	// indexOf takes the position that pick gives along each dimension.
	indexOf := func(pick func(dimension, size int) int) (index int) {
		for dimension, size := range sizes {
			index = index*size + pick(dimension, size)
		}
		return index
	}
	const mostCornerDimensions = 6
	for corner := range 1 << min(len(sizes), mostCornerDimensions) {
		isLast := func(dimension int) int { return corner >> (dimension % mostCornerDimensions) & 1 }
		if !yield(indexOf(func(dimension, size int) int { return isLast(dimension) * (size - 1) })) {
			return
		}
	}
	for step := range slices.Max(sizes) {
		if !yield(indexOf(func(_, size int) int { return step % size })) {
			return
		}
	}
	const prime = 1_000_003 // above any count, so that its multiples meet each index once
	for i := range int64(g.count()) {
		if !yield(int(i * prime % int64(g.count()))) {
			return
		}
	}
}
