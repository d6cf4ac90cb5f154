// Package experiments reads experiment files and runs them: it solves each policy,
// simulates it on all cores, and sets the prediction beside the outcome.
//
// It knows no model. A plug-in describes one as a [Model], gives it policies with
// [AddPolicy] and calls [Register], as the package builtin does for those that ship.
//
// To run an experiment from Go, import its model, and call [Load] and then [Experiment.Run].
// The [Results] are what the command line prints as JSON.
package experiments

import (
	"context"
	"io"

	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
)

// A Model is a process that can be simulated under different policies. P is the struct of
// its parameters, and D is what it asks a policy for decisions, usually a small interface.
//
// P is filled from the experiment file by its fields' tags:
//
//	key:"team_size"     the key in the file; a field without one is left alone
//	key:"x,optional"    may be left out, as may a pointer or a field with a default
//	key:"x,single"      a list for which one bare item will do
//	key:",inline"       a distribution whose keys stand beside those of its struct
//	key:",embed"        an embedded struct whose keys do, but for those that its struct hides
//	default:"0"         the value when the key is left out, as for --set
//	min, max, above     the range of a number, of each number in a list, or of a distribution
//	oneof:"fifo,lifo"   the choices for a string
//	auto:"-1"           a whole number may be given as "auto", which stands for this
//	doc, unit           what the models command shows
//
// A field is a bool, int, int64, float64, string, random.Distribution, input.DataFile, [Choice] or
// tagged struct, or a pointer, slice or string-keyed map of those.
//
// Replications run at the same time and share the parameters and the rule, so no function
// here may change either.
type Model[P, D any] struct {
	Name    string
	Summary string // one line
	// Starter is the commented experiment file that the init command prints.
	Starter string

	// Check, if set, looks at how the parameters fit together, once each is within its own
	// range. It alone may change them, to fill in what follows from them.
	Check func(params *P, report *input.Report)
	// Metrics lists what a replication measures. The first decides which policy wins,
	// unless there is an objective.
	Metrics func(params *P) []Metric
	// AllMetrics is what the models command lists. Set it if the starter's parameters do not give every metric.
	AllMetrics []Metric
	// Objective, if set, says what goes without saying where the file has no [objective]: above all the
	// constraints that a winner must not break. It is told the Targets of all the scenario's policies.
	// It may leave the Metric empty for the first, and Better for the metric's own.
	Objective func(params *P, targets []Constraint) Objective
	// Series, if set, lists what Simulate publishes with [engine.Simulation.Publish].
	Series func(params *P) []Series
	// AllSeries is to Series what AllMetrics is to Metrics.
	AllSeries []Series
	// TimeUnit is the unit of the simulation's clock, such as "hours".
	TimeUnit string
	// Events lists what Simulate logs with [engine.Simulation.Log].
	Events []eventlog.Kind
	// Simulate runs one replication and records each metric.
	Simulate func(ctx context.Context, run *Replication, params *P, rule D) error

	// Adjust, if set, sees each solved policy beside the true parameters, to settle how it is
	// measured, as a warm-up is. It may change the Solution, but not so that the policy decides
	// better for having seen the truth.
	Adjust func(ctx context.Context, policy Solved[P, D]) error
	// Charts, if set, gives a solved policy's pictures for the report. It is called for the
	// first dozen scenarios.
	Charts func(ctx context.Context, policy Solved[P, D]) ([]chart.Chart, error)

	policies []PolicyInfo
	kinds    map[string]policyKind[P, D]
}

// Solved is a solved policy in the world in which it will be run.
type Solved[P, D any] struct {
	*Solution[D]
	Params *P
	// Assumes says that it was solved for other parameters than these.
	Assumes bool
	// Seed is the Problem's, and First gives the streams of the experiment's first replication.
	Seed  uint64
	First random.Source
	// Restored says that an earlier run into the same folder solved it. Only its Rule and Details
	// are then sure to be set, and only a change to the Rule counts: the rest comes from the folder.
	Restored bool
}

// A Policy is one way to decide in a model. O is the struct of its own keys, tagged as the
// model's parameters are; it must not use name, kind or assumes. For no keys it is struct{}.
type Policy[P, D, O any] struct {
	Kind    string
	Summary string // one line

	// Check, if set, looks at how the policy's keys fit together and fit the parameters.
	Check func(params *P, options *O, report *input.Report)
	// Solve works out the rule. An [*input.Error] from it is reported as bad input.
	Solve func(ctx context.Context, problem Problem[P, O]) (Solution[D], error)
	// Restore, if set, makes the very same rule again from what a folder kept, so that a run
	// that carries on need not solve it again. A solver that depends on the clock must have it.
	Restore func(problem Problem[P, O], stored Stored) (D, error)
	// Exports, if set, write the problem for other programs, by file extension such as ".lp".
	Exports map[string]func(ctx context.Context, w io.Writer, params *P, options *O) error
}

// The contract between a policy and the runner is that of package policies.
type (
	// A Problem is what a policy is solved for.
	Problem[P, O any] = policies.Problem[P, O]
	// A Solution is a solved policy.
	Solution[D any] = policies.Solution[D]
	// Stored is what a folder keeps of a [Solution] for its policy's Restore.
	Stored = policies.Stored
	// A Table is a part of a plan in rows and columns.
	Table = policies.Table
	// A Prediction is what theory says of a metric's mean.
	Prediction = policies.Prediction
	// A SeriesPrediction is what theory says of a series' mean over time.
	SeriesPrediction = policies.SeriesPrediction
	// A Basis says what kind of claim a prediction is.
	Basis = policies.Basis
	// A Constraint bounds the mean of a metric. [policies.AtMost] and [policies.AtLeast] make one.
	Constraint = policies.Constraint
)

// The bases of a prediction.
const (
	Exact       = policies.Exact
	Approximate = policies.Approximate
	Assumed     = policies.Assumed
)
