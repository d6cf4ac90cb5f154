package spec

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/policies"
)

// objectiveTable is [objective].
type objectiveTable struct {
	Minimise  string   `key:"minimise,optional" doc:"the metric whose mean should be lowest"`
	Maximise  string   `key:"maximise,optional" doc:"the metric whose mean should be highest"`
	Minimize  string   `key:"minimize,optional" doc:"the same as minimise"`
	Maximize  string   `key:"maximize,optional" doc:"the same as maximise"`
	SubjectTo []string `key:"subject_to,optional,single" doc:"limits on means, such as \"on_time >= 0.7\""`
}

var objectiveVerbs = []string{"minimise", "maximise", "minimize", "maximize"}

// readObjective returns nil if the file has none.
func (l *loader) readObjective() *result.Objective {
	table := l.root.Get("objective")
	if table == nil || table.Kind != tree.Table {
		return nil
	}
	objective := &result.Objective{}
	verbs := table.Filter(func(key string) bool { return slices.Contains(objectiveVerbs, key) }).Fields
	if len(verbs) == 1 {
		verb := verbs[0]
		objective.Metric, objective.Better = verb.Value.Text, result.Higher
		if strings.HasPrefix(verb.Key, "min") {
			objective.Better = result.Lower
		}
		l.useMetric("objective."+verb.Key, verb.Value, false)
	} else {
		l.refuse(table.Origin, "objective", `takes one of minimise and maximise, with a metric's name`)
	}
	given := table.Get("subject_to")
	if given == nil {
		return objective
	}
	const key = "objective.subject_to"
	for _, item := range itemsOf(given) {
		if item.Kind != tree.Text {
			continue // the binder has said so
		}
		constraint, err := parseConstraint(item.Text)
		if err != nil {
			l.refuse(item.Origin, key, "cannot read %.60q; %v", item.Text, err)
			continue
		}
		l.metricUses = append(l.metricUses, metricUse{
			name: constraint.Metric, key: key, origin: item.Origin, limit: constraint.Limit,
		})
		objective.Constraints = append(objective.Constraints, constraint)
	}
	return objective
}

// itemsOf returns the items of a list for which one bare item will do.
func itemsOf(value *tree.Node) []*tree.Node {
	if value.Kind == tree.List {
		return value.Items
	}
	return []*tree.Node{value}
}

var (
	constraintPattern = regexp.MustCompile(`^(.*[^<>=])(<=|>=)([^<>=]*)$`)
	relationSigns     = strings.NewReplacer("≤", "<=", "≥", ">=")
)

func parseConstraint(text string) (policies.Constraint, error) {
	parts := constraintPattern.FindStringSubmatch(relationSigns.Replace(text))
	if parts == nil {
		return policies.Constraint{}, errors.New(`write a metric, <= or >=, and a number, as in "on_time >= 0.7"`)
	}
	limit, err := tree.ParseValue(strings.TrimSpace(parts[3]), "")
	if err != nil || !limit.IsNumber() || math.IsNaN(limit.Number) || math.IsInf(limit.Number, 0) {
		return policies.Constraint{}, errors.New("end it in a plain number, such as 0.7 or 20_000")
	}
	return policies.Constraint{
		Metric: strings.TrimSpace(parts[1]), Relation: policies.Relation(parts[2]), Limit: limit.Number,
	}, nil
}
