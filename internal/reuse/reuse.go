// Package reuse makes slices in the memory of old ones, so that a replication need not allocate.
package reuse

import "slices"

// Resized returns n items. Those that the old slice had room for hold what they last held.
func Resized[S ~[]T, T any](old S, n int) S {
	return slices.Grow(old[:cap(old)], max(0, n-cap(old)))[:n]
}

// Zeroed returns n zero items.
func Zeroed[S ~[]T, T any](old S, n int) S {
	items := Resized(old, n)
	clear(items)
	return items
}
