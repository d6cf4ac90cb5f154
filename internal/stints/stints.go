// Package stints holds what the simulation of the allocation model and its solver must
// agree on, and their users need not know.
package stints

const (
	// MaxStretch bounds the duration as a multiple of the shortest. Beyond it the clock is
	// too coarse to tell whether the last module was built.
	MaxStretch = 1e6
	// Rounding is the relative difference within which two times count as the same.
	Rounding = 1e-11
)

// A Trial is a policy that is only being tried out, so that its project fails sooner than
// another if the faults run away.
type Trial interface {
	MaxBirths() int
}
