package policies

import "fmt"

// A Setting is what a solver is given besides the user's keys. Only Seed may bear on the result.
type Setting struct {
	Seed    uint64
	Workers int
	Status  func(string) // shows progress; may be nil
}

// Say shows a few words of progress.
func (s Setting) Say(format string, args ...any) {
	if s.Status != nil {
		s.Status(fmt.Sprintf(format, args...))
	}
}

// An Estimate is the predicted mean of one metric.
type Estimate struct {
	Value float64
	// Exact says that Value is the mean of what is simulated, and not of something simpler.
	// Certain says that every replication gives this very value.
	Exact, Certain bool
	// Error bounds how far the method's Value is from the mean that it stands for.
	Error float64
	// Jump is about how far a rare outcome would move one replication, or 0 if unknown.
	Jump float64
}
