package runner

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

// settleObjective asks what counts as best, now that the policies have stated their targets.
func (p *SolvedPoint) settleObjective() error {
	if p.Objective == nil {
		return nil
	}
	var targets []policies.Constraint
	for _, solved := range p.Solutions {
		targets = append(targets, solved.Targets...)
	}
	var objective result.Objective
	err := fault.Guard(func() error {
		objective = p.Objective(targets)
		for _, constraint := range objective.Constraints {
			if err := checkConstraint(constraint); err != nil {
				return fmt.Errorf("its constraint %w", err)
			}
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("the objective of scenario %q failed: %w", p.Name, err)
	}
	p.goal = result.MetricIndex(p.Metrics, objective.Metric)
	if p.goal < 0 && objective.Metric != "" {
		objective.Better = "" // it was meant for a metric that these parameters do not give
	}
	p.goal = max(p.goal, 0)
	goal := p.Metrics[p.goal]
	objective.Metric, objective.Better = goal.Name, cmp.Or(objective.Better, goal.Better)
	objective.Constraints = measurable(objective.Constraints, p.Metrics)
	if !objective.Implied || p.goal > 0 || objective.Better != goal.Better || len(objective.Constraints) > 0 {
		p.objective = &objective
	}
	return nil
}

func checkConstraint(c policies.Constraint) error {
	if !isFinite(c.Limit) || (c.Relation != policies.LessOrEqual && c.Relation != policies.GreaterOrEqual) {
		return fmt.Errorf("%q needs a relation and a finite limit", c)
	}
	return nil
}

// measurable leaves out the constraints on metrics that there are not, as is done with predictions.
func measurable(constraints []policies.Constraint, metrics []result.Metric) []policies.Constraint {
	return slices.DeleteFunc(slices.Clone(constraints), func(c policies.Constraint) bool {
		return result.MetricIndex(metrics, c.Metric) < 0
	})
}

// meets judges a policy by all its rounds so far.
func (t *tally) meets(policy int, constraints ...policies.Constraint) result.Meets {
	all := result.Yes
	for _, constraint := range constraints {
		m := result.MetricIndex(t.point.Metrics, constraint.Metric)
		switch result.Judge(constraint, intervalOf(t.sample(policy, m), t.point.Metrics[m])) {
		case result.No:
			return result.No
		case result.Unclear:
			all = result.Unclear
		default:
		}
	}
	return all
}
