package experiments

import (
	"fmt"
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

const (
	// fewestTrusted is the smallest sample whose spread and shape are taken at their word.
	fewestTrusted = 30
	// firstLook is the fewest replications on which a run stops for its precision, unless it must.
	firstLook = 100
)

// precisionGoal is the [precision] table.
type precisionGoal struct {
	Metric          string  `key:"metric"`
	Relative        float64 `key:"relative,optional" above:"0" max:"1" doc:"the largest half-width, as a share of the mean"`
	Absolute        float64 `key:"absolute,optional" above:"0" doc:"the largest half-width, in the metric's unit"`
	MaxReplications int     `key:"max_replications" min:"1" max:"1000000000" default:"1000000" doc:"where the goal is given up"`
}

// selectionGoal is the [select] table.
type selectionGoal struct {
	Metric          string  `key:"metric"`
	Indifference    float64 `key:"indifference" above:"0" doc:"the smallest difference that matters, in the metric's unit"`
	Confidence      float64 `key:"confidence" above:"0.5" max:"0.999999" default:"0.95" doc:"the chance of choosing the best, if it leads by the indifference"`
	FirstStage      int     `key:"first_stage" min:"2" max:"1000000" default:"30" doc:"replications before any policy is dropped"`
	MaxReplications int     `key:"max_replications" min:"1" max:"1000000000" default:"1000000" doc:"where the goal is given up"`
}

// checkGoals holds the two tables against the cells, and settles the least number of replications.
func (l *loader) checkGoals(root *tree.Node, top *outline) {
	if root.Get("replications") == nil && (top.Precision != nil || top.Select != nil) {
		top.Replications = fewestTrusted
	}
	if goal := top.Precision; goal != nil {
		table := root.Get("precision")
		if (table.Get("relative") == nil) == (table.Get("absolute") == nil) && table.Kind == tree.Table {
			l.refuse(table.Origin, "precision", "takes one of relative, such as 0.01 for ±1%%, and absolute, in the metric's unit")
		}
		l.checkGoalMetric(table, "precision", false)
		l.checkGoalLimit(root, top, "precision", goal.MaxReplications)
	}
	if goal := top.Select; goal != nil {
		table := root.Get("select")
		if len(l.cells) > 0 && len(l.cells[0].policyList.Items) < 2 {
			l.refuse(table.Origin, "select", "needs two or more policies to choose among")
		}
		l.checkGoalMetric(table, "select", true)
		l.checkGoalLimit(root, top, "select", goal.MaxReplications)
	}
}

func (l *loader) checkGoalLimit(root *tree.Node, top *outline, section string, most int) {
	switch given := root.Get(section).Get("max_replications"); {
	case given == nil || most == 0 || most >= top.Replications:
	case root.Get("replications") == nil:
		top.Replications = most
	default:
		l.refuse(given.Origin, section+".max_replications", "is %d, but replications, which is the least number, is %d; lower that or raise this", most, top.Replications)
	}
}

func (l *loader) checkGoalMetric(table *tree.Node, section string, directed bool) {
	name := table.Get("metric")
	for _, c := range l.cells {
		if name == nil || name.Kind != tree.Text || c.metrics == nil {
			continue // the fault has been told
		}
		var names []string
		for _, metric := range c.metrics {
			names = append(names, metric.Name)
		}
		fault := bind.Fault{Origin: name.Origin, Key: section + ".metric"}
		if i := slices.Index(names, name.Text); i < 0 {
			fault.Message = fmt.Sprintf("there is no metric %.40q; %s", name.Text, spelling.Suggest(name.Text, names))
			l.errors.add(fault, c)
		} else if directed && c.metrics[i].Better == "" {
			fault.Message = fmt.Sprintf("neither more nor less of %q is better; choose a metric that has a direction", name.Text)
			l.errors.add(fault, c)
		}
	}
}

func metricIndex(metrics []Metric, name string) int {
	return slices.IndexFunc(metrics, func(m Metric) bool { return m.Name == name })
}
