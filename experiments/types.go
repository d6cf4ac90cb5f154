package experiments

import (
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
)

// What a model measures.
type (
	// A Metric is one number that each replication gives: its Name, its Unit, and which values are Better.
	Metric = result.Metric
	// A Series is a number that changes during a replication: its Name, Unit and Doc, and whether it is the Main one.
	Series = result.Series
	// A Direction says which values of a metric are better.
	Direction = result.Direction
	// A Replication is one run of a model under one policy. It has a fresh Sim and a Source of random
	// streams, and takes each metric by Record.
	Replication = runner.Replication
)

// The directions. The zero Direction prefers neither.
const (
	Lower  = result.Lower
	Higher = result.Higher
)

// What an experiment finds. The manual's page on results describes each field by its name in JSON.
type (
	// Results are what an experiment found.
	Results = result.Results
	// An Abridgement says what results leave out to save memory.
	Abridgement = result.Abridgement
	// A ScenarioResult is one scenario at one point of the sweep.
	ScenarioResult = result.ScenarioResult
	// A PolicyResult is one policy in one scenario.
	PolicyResult = result.PolicyResult
	// An Estimate is a metric's predicted and simulated mean.
	Estimate = result.Estimate
	// A TimeSeries is a series' predicted and simulated values over time.
	TimeSeries = result.TimeSeries
	// A Verdict says whether the simulation bears out an exact prediction.
	Verdict = result.Verdict
	// A CurvePoint is the share of replications in which a metric was at most some value.
	CurvePoint = result.CurvePoint
	// A Comparison is a policy minus another, paired by replication.
	Comparison = result.Comparison
	// An Objective says what counts as best: a Metric, which values are Better, and Constraints.
	Objective = result.Objective
	// Meets says whether the simulation bears out a constraint.
	Meets = result.Meets
	// A Target is what a policy was asked to achieve, and whether it Meets that.
	Target = result.Target
	// Presentation is the [report] table.
	Presentation = result.Presentation
	// A Winner compares the best policy with the runner-up.
	Winner = result.Winner
	// A Selection is the outcome of a [select] table.
	Selection = result.Selection
	// A Precision is the outcome of a [precision] table.
	Precision = result.Precision
	// Differences are what [Compare] finds between two runs.
	Differences = result.Differences
	// A Difference is one metric of one policy in a second run, minus that in a first.
	Difference = result.Difference
	// Provenance says how results were made.
	Provenance = result.Provenance
)

// The verdicts.
const (
	Agrees    = result.Agrees
	Disagrees = result.Disagrees
)

// Whether a constraint is met.
const (
	Yes     = result.Yes
	No      = result.No
	Unclear = result.Unclear
)

// DistributionLevels returns the shares at which an [Estimate] gives its distribution.
func DistributionLevels() []float64 { return result.DistributionLevels() }

// Version returns the version of plansim in this program, or "(devel)" if it has none.
func Version() string { return result.Version() }

// What can go wrong.
type (
	// A Fault is a bad or doubtful value: its Place, its Key and a Message.
	Fault = fault.Fault
	// An InputError lists all Faults of an experiment, in file order.
	InputError = fault.InputError
	// A ReplicationError is a failure of a model. [Experiment.Trace] replays it.
	ReplicationError = runner.ReplicationError
)

// What [Describe] tells.
type (
	// A ModelInfo documents a model.
	ModelInfo = spec.ModelInfo
	// A PolicyInfo documents a policy.
	PolicyInfo = spec.PolicyInfo
	// A KeyInfo documents a key of the experiment file.
	KeyInfo = spec.KeyInfo
)
