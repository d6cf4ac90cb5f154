// Package staffing decides how many teams each stage of a maintenance project needs
// (Antoniol et al., 2004), and predicts what follows from queueing theory.
//
// The solvers are [Fixed], [ForWait], [ForDeadline], [ForService] and [Restaff]. Each takes
// parameters that have passed their own Check. Those that search minimise wages where the
// parameters give any, and else paid time. docs/staffing.md describes the policies, and
// docs/maintainers/staffing.md their methods.
package staffing

import (
	"fmt"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

type solution = policies.Solution[maintenance.Policy]

// newSolution makes a solution whose plan is the JSON of its rule.
func newSolution(rule maintenance.Policy) solution {
	return solution{Rule: rule, Plan: rule, Advice: fmt.Sprint(rule), Predictions: map[string]policies.Prediction{}}
}

// solutionOf adds to a rule with constant teams what the formulas say of it.
func (n *network) solutionOf(rule maintenance.Policy) solution {
	s := newSolution(rule)
	s.Predictions, s.Warnings = n.predict(rule.Teams())
	s.Series = n.predictSeries(rule.Teams())
	return s
}

// deadlineTargets are what a policy for the deadline was asked.
func (n *network) deadlineTargets(likelihood *float64, maxLost float64) []policies.Constraint {
	target := policies.AtMost("finish_time", *n.Deadline)
	if likelihood != nil {
		target = policies.AtLeast("on_time", *likelihood)
	}
	return append([]policies.Constraint{target}, n.lossTargets(maxLost)...)
}

// lossTargets put max_lost in terms of the metrics. It bounds the sum of both, and so each.
func (n *network) lossTargets(maxLost float64) (targets []policies.Constraint) {
	if maxLost == 1 {
		return nil
	}
	for i := range n.stations {
		if n.stations[i].isLossy() {
			counted := n.Total()
			if n.Warmup > 0 {
				counted -= n.Backlog + n.Warmup
			}
			targets = append(targets, policies.AtMost("lost", maxLost*float64(counted)))
			break
		}
	}
	if n.hasPatience() {
		targets = append(targets, policies.AtMost("gave_up", maxLost))
	}
	return targets
}

// warnOfLosses points out a staffing that meets its target by turning requests away.
func warnOfLosses(share, maxLost float64) []string {
	if maxLost < 1 || share <= 0.01 {
		return nil
	}
	return []string{fmt.Sprintf("this staffing loses about %.0f%% of the requests, "+
		"which helps it to meet its target; bound that with max_lost", 100*share)}
}

func lostAnyway(share float64) string {
	return fmt.Sprintf("no staffing meets max_lost: the best found still loses %.3g%% of the requests; "+
		"raise a stage's capacity", 100*share)
}

const notExhaustive = "the search reached its limit on work, so a cheaper staffing may do"
