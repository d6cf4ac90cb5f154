package spec

import (
	"fmt"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

// precisionTable is [precision].
type precisionTable struct {
	Metric          string  `key:"metric"`
	Relative        float64 `key:"relative,optional" above:"0" max:"1" doc:"the largest half-width, as a share of the mean"`
	Absolute        float64 `key:"absolute,optional" above:"0" doc:"the largest half-width, in the metric's unit"`
	MaxReplications int     `key:"max_replications" min:"1" max:"1000000000" default:"1000000" doc:"where the goal is given up"`
}

// selectTable is [select].
type selectTable struct {
	Metric          string  `key:"metric,optional" doc:"by default that of the objective"`
	Indifference    float64 `key:"indifference" above:"0" doc:"the smallest difference that matters, in the metric's unit"`
	Confidence      float64 `key:"confidence" above:"0.5" max:"0.999999" default:"0.95" doc:"the chance of choosing the best, if it leads by the indifference"`
	FirstStage      int     `key:"first_stage" min:"2" max:"1000000" default:"30" doc:"replications before any policy is dropped"`
	MaxReplications int     `key:"max_replications" min:"1" max:"1000000000" default:"1000000" doc:"where the goal is given up"`
}

// readLength checks the two tables that let a run decide how long it is.
func (l *loader) readLength() runner.Length {
	length := runner.Length{Replications: l.top.Replications}
	if l.root.Get("replications") == nil && (l.top.Precision != nil || l.top.Select != nil) {
		length.Replications = runner.FewestTrusted
	}
	if goal := l.top.Precision; goal != nil {
		table := l.root.Get("precision")
		if (table.Get("relative") == nil) == (table.Get("absolute") == nil) && table.Kind == tree.Table {
			l.refuse(table.Origin, "precision",
				"takes one of relative, such as 0.01 for ±1%%, and absolute, in the metric's unit")
		}
		l.checkGoalLimit(&length, "precision", goal.MaxReplications)
		l.useMetric("precision.metric", table.Get("metric"), false)
		length.Precision = new(runner.PrecisionGoal(*goal))
	}
	if goal := l.top.Select; goal != nil {
		if l.spec.Count() > 0 && l.spec.PolicyCount() < 2 {
			l.refuse(l.root.Get("select").Origin, "select", "needs two or more policies to choose among")
		}
		l.checkGoalLimit(&length, "select", goal.MaxReplications)
		length.Selection = l.readSelection(goal)
	}
	return length
}

// checkGoalLimit holds the least number of replications within a goal's limit.
func (l *loader) checkGoalLimit(length *runner.Length, section string, most int) {
	given := l.root.Get(section).Get("max_replications")
	switch {
	case given == nil || most == 0 || most >= length.Replications:
	case l.root.Get("replications") == nil:
		length.Replications = most
	default:
		l.refuse(given.Origin, section+".max_replications",
			"is %d, but replications, which is the least number, is %d; lower that or raise this",
			most, length.Replications)
	}
}

func (l *loader) readSelection(table *selectTable) *runner.SelectionGoal {
	goal := &runner.SelectionGoal{
		Metric: table.Metric, Indifference: table.Indifference, Confidence: table.Confidence,
		FirstStage: table.FirstStage, MaxReplications: table.MaxReplications,
	}
	given, objective := l.root.Get("select"), l.spec.Objective
	switch name := given.Get("metric"); {
	case objective != nil && (name == nil || goal.Metric == objective.Metric):
		goal.Metric, goal.Better = objective.Metric, objective.Better
	case name == nil && given.Kind == tree.Table:
		l.refuse(given.Origin, "select.metric", "missing; name the metric to choose by, here or in [objective]")
	default:
		l.useMetric("select.metric", name, true)
	}
	return goal
}

// A metricUse is a place where the file names a metric.
type metricUse struct {
	name, key string
	origin    tree.Origin
	directed  bool    // more or less of it must be better
	limit     float64 // of a constraint
}

// useMetric notes a value that names a metric, if it is text. The binder reports any other.
func (l *loader) useMetric(key string, name *tree.Node, directed bool) {
	if name != nil && name.Kind == tree.Text {
		l.metricUses = append(l.metricUses,
			metricUse{name: name.Text, key: key, origin: name.Origin, directed: directed})
	}
}

func (l *loader) checkMetricUses(point *Point) {
	metrics := point.Runnable.Metrics
	if metrics == nil {
		return // the fault has been told
	}
	for _, use := range l.metricUses {
		found := bind.Fault{Origin: use.origin, Key: use.key}
		switch i := result.MetricIndex(metrics, use.name); {
		case i < 0:
			found.Message = unknownMetric(use.name, result.MetricNames(metrics))
		case use.directed && metrics[i].Better == "":
			found.Message = fmt.Sprintf(
				"neither more nor less of %q is better; choose a metric that has a direction", use.name)
		case metrics[i].YesNo && (use.limit < 0 || use.limit > 1):
			found.Message = fmt.Sprintf("the mean of %s is a share, from 0 to 1; write 70%% as 0.7", use.name)
		default:
			continue
		}
		l.errors.AddIn(found, point.Index, point.Name)
	}
}

func unknownMetric(name string, known []string) string {
	return fmt.Sprintf("there is no metric %.40q; %s", name, spelling.Suggest(name, known))
}
