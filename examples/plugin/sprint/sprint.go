// Package sprint gives the coordination model a policy: integrate at the end of each sprint,
// or sooner if the faults get out of hand.
package sprint

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/processes/coordination"
)

// A rule is both the policy's keys in the file and what the simulation asks.
type rule struct {
	Releases int     `key:"releases" min:"1" doc:"in a sprint"`
	Alarm    float64 `key:"alarm" above:"0" unit:"faults" doc:"integrate at once from this many"`
}

func (r rule) Coordinate(now coordination.Status) bool {
	return now.Release%r.Releases == 0 || now.Faults >= r.Alarm
}

type solution = experiments.Solution[coordination.Policy]

func init() {
	experiments.AddPolicy(builtin.Coordination, experiments.Policy[coordination.Params, coordination.Policy, rule]{
		Kind:    "sprint",
		Summary: "coordinate after each sprint, or sooner at an alarm",
		Solve: func(_ context.Context, problem experiments.Problem[coordination.Params, rule]) (solution, error) {
			r := *problem.Options
			advice := fmt.Sprintf("every %d releases, or at %g faults", r.Releases, r.Alarm)
			return solution{Rule: r, Advice: advice}, nil
		},
	})
}
