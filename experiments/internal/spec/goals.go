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
	Metric          string  `key:"metric"`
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
		length.Precision = new(runner.PrecisionGoal(*goal))
	}
	if goal := l.top.Select; goal != nil {
		if l.spec.Count() > 0 && l.spec.PolicyCount() < 2 {
			l.refuse(l.root.Get("select").Origin, "select", "needs two or more policies to choose among")
		}
		l.checkGoalLimit(&length, "select", goal.MaxReplications)
		length.Selection = new(runner.SelectionGoal(*goal))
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

func (l *loader) checkGoalMetrics(point *Point) {
	l.findMetric(point, "precision.metric", l.root.Get("precision").Get("metric"))
	name := l.root.Get("select").Get("metric")
	if metric := l.findMetric(point, "select.metric", name); metric != nil && metric.Better == "" {
		message := fmt.Sprintf("neither more nor less of %q is better; choose a metric that has a direction", name.Text)
		l.errors.AddIn(bind.Fault{Origin: name.Origin, Key: "select.metric", Message: message}, point.Index, point.Name)
	}
}

// findMetric returns the point's metric that a value names. If there is none, that is reported.
func (l *loader) findMetric(point *Point, key string, name *tree.Node) *result.Metric {
	metrics := point.Runnable.Metrics
	if name == nil || name.Kind != tree.Text || metrics == nil {
		return nil // any fault has been told
	}
	if i := result.MetricIndex(metrics, name.Text); i >= 0 {
		return &metrics[i]
	}
	suggestion := spelling.Suggest(name.Text, result.MetricNames(metrics))
	message := fmt.Sprintf("there is no metric %.40q; %s", name.Text, suggestion)
	l.errors.AddIn(bind.Fault{Origin: name.Origin, Key: key, Message: message}, point.Index, point.Name)
	return nil
}
