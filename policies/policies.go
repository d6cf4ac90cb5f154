// Package policies is the contract of all solvers. A solver is a function
//
//	func(context.Context, Problem[P, O]) (Solution[D], error)
//
// where P is a model's parameters, O the solver's own options, and D what the model asks for
// decisions. The packages below this one have the solvers that ship. They need no experiment
// file, and each can be given to the runner as it is.
//
// A solver returns an *input.Error for a problem that it refuses, and the context's error if
// that ends first. It changes neither the parameters nor the options.
package policies

import (
	"encoding/json"
	"fmt"
)

// A Problem is what a policy is solved for.
type Problem[P, O any] struct {
	// Params are as the policy believes them to be, with its assumes applied.
	// They must have passed their Check.
	Params *P
	// Options are the policy's own keys. For the solvers below this package, nil means the defaults.
	Options *O
	// Seed is for a policy that searches by simulation. Its streams are not those that the
	// policy is judged on.
	Seed uint64
	// Workers is how many goroutines are worth starting. The solution must not depend on it.
	Workers int
	// Status shows a few words beside the progress bar. Any goroutine may call it.
	// The runner always sets it; use [Problem.Say] to serve other callers too.
	Status func(string)
}

// Say shows a few words of progress, if anybody listens.
func (p Problem[P, O]) Say(format string, args ...any) {
	if p.Status != nil {
		p.Status(fmt.Sprintf(format, args...))
	}
}

// A Solution is a solved policy. All but the rule is optional.
type Solution[D any] struct {
	Rule D
	// Plan goes into the results through encoding/json.
	Plan any
	// Details are numbers that a Model's Adjust chose, by name.
	Details map[string]float64
	// State is kept for Restore, if that needs more than the plan.
	State []byte
	// Advice is the plan in a sentence, for the terminal.
	Advice string
	// Tables are the plan at more length, for people. Each should fit a screen.
	Tables      []Table
	Predictions map[string]Prediction       // by metric
	Series      map[string]SeriesPrediction // by the series' name
	// Targets are what the policy was asked to achieve. Each gets a verdict from the simulation.
	Targets  []Constraint
	Warnings []string
}

// Stored is what a folder keeps of a [Solution] for its policy's Restore.
type Stored struct {
	Plan  json.RawMessage
	State []byte
}

// A Table is text in rows and columns. Each row has a cell for each column.
type Table struct {
	Title   string     `json:"title"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
}

// A Basis says what kind of claim a prediction is.
type Basis string

// The bases.
const (
	// Exact is the true mean of what is simulated, and gets a verdict.
	Exact Basis = "exact"
	// Approximate is the mean of something simpler, such as a steady state.
	Approximate Basis = "approximate"
	// Assumed replaces both for a policy that was solved under assumes.
	Assumed Basis = "assumed"
)

// A Prediction is what theory says of a metric's mean.
type Prediction struct {
	Value float64 `json:"value"`
	Basis Basis   `json:"basis"`
	// Error bounds the numerical error of Value.
	Error float64 `json:"error"`
	// Certain says that every replication gives Value, so that any difference disagrees.
	Certain bool `json:"certain"`
	// Jump, if known, is how far a rare outcome could move one replication's value. It keeps
	// a sample that has not seen such an outcome from being judged too harshly or too kindly.
	Jump float64 `json:"jump"`
}

// A SeriesPrediction is what theory says of a series' mean over time.
type SeriesPrediction struct {
	// Mean must serve any time from 0 on, also one after the project's end. It is called only if the
	// series is recorded, and may then withdraw the prediction by giving NaN at time 0.
	Mean  func(time float64) float64
	Basis Basis
	// Error bounds the numerical error of each mean.
	Error float64
}
