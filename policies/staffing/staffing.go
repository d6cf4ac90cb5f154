// Package staffing decides how many teams each stage of a maintenance project needs
// (Antoniol et al., 2004), and predicts what follows from queueing theory.
//
// The solvers are [Fixed], [ForWait], [ForDeadline] and [Restaff]. Each takes parameters that
// have passed their own Check. docs/staffing.md describes the policies, and
// docs/maintainers/staffing.md their methods.
package staffing

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

type solution = policies.Solution[maintenance.Policy]

// FixedOptions are the keys of [Fixed].
type FixedOptions struct{}

// Check reports what is wrong with the options. [Fixed] calls it.
func (FixedOptions) Check(*maintenance.Params, *input.Report) {}

// Fixed keeps the teams that the parameters give. The rule is a *[Roster].
func Fixed(
	_ context.Context, problem policies.Problem[maintenance.Params, FixedOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, FixedOptions{})
	n, err := checkedNetwork(p, options.Check)
	if err != nil {
		return solution{}, err
	}
	return n.solutionOf(new(newRoster(p, p.Teams()))), nil
}

// newSolution makes a solution whose plan is the JSON of its rule.
func newSolution(rule maintenance.Policy) solution {
	return solution{Rule: rule, Plan: rule, Advice: fmt.Sprint(rule), Predictions: map[string]policies.Prediction{}}
}

// solutionOf adds to a rule with constant teams what the formulas say of it.
func (n *network) solutionOf(rule maintenance.Policy) solution {
	s := newSolution(rule)
	s.Predictions, s.Warnings = n.predict(rule.Teams())
	return s
}

// warnOfLosses points out a staffing that meets its target by turning requests away.
func warnOfLosses(share, maxLost float64) []string {
	if maxLost < 1 || share <= 0.01 {
		return nil
	}
	return []string{fmt.Sprintf("this staffing loses about %.0f%% of the requests to full stages, "+
		"which helps it to meet its target; bound that with max_lost", 100*share)}
}

func lostAnyway(share float64) string {
	return fmt.Sprintf("no staffing meets max_lost: the best found still loses %.3g%% of the requests; "+
		"raise a stage's capacity", 100*share)
}

const notExhaustive = "the search reached its limit on work, so fewer people may do"
