package builtin

import (
	"context"
	_ "embed" // for the paper's project
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/reproduce"
	"github.com/plansim/plansim/policies/mdp"
)

//go:embed papers/padberg.toml
var padbergProject string

func init() {
	reproduce.Register(reproduce.Paper{
		Authors: []string{"Padberg"}, Model: Scheduling.Name,
		Caveat: "The paper prints no numbers. " +
			"Its claims are tried on a project of our own, with three components and two teams.",
		Parts: []reproduce.Part{
			{Title: "Section 3: strategies for the least time", Compute: padbergStrategies("time")},
			{Title: "Section 3: strategies for the least cost", Compute: padbergStrategies("cost")},
			{Title: "Section 3: the penalty and the number of states", Compute: padbergModel},
		},
	})
}

func padbergStrategies(objective string) func(context.Context, reproduce.Lab) ([]reproduce.Check, error) {
	return func(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
		run, err := lab.Run(ctx, padbergProject, "objective="+objective, "replications=2000", policiesOfKinds(
			"optimal", "policy-iteration", "simulation-based", "best-list",
			"closest-to-completion", "longest-worked", "coupled-first", "coupled-last"))
		if err != nil {
			return nil, err
		}
		var costs []float64
		for _, policy := range run[0].Policies {
			costs = append(costs, predictedMean(policy, "cost"))
		}
		const rounding = 1e-9
		optimal, iterated, learnt, rules := costs[0], costs[1], costs[2], costs[3:]
		rounds := planOf[mdp.Plan](run[0].Policies[1]).Costs
		agreeing, all := countAgreeing(run, "cost")
		return []reproduce.Check{
			reproduce.Claim("No strategy beats dynamic programming (§3.2)", slices.Min(costs) >= optimal*(1-rounding),
				"%.2f; five simple rules, %.2f to %.2f", optimal, slices.Min(rules), slices.Max(rules)),
			reproduce.Claim("Each round of policy iteration improves (§3.3)", strictlyFalling(rounds),
				"%s", listNumbers("%.7g", rounds)),
			reproduce.Claim("It ends with an optimal strategy (§3.3)", math.Abs(iterated-optimal) <= rounding*optimal,
				"%.6f and %.6f", iterated, optimal),
			reproduce.Claim("A sample mean estimates the cost-to-go (§3.4)", agreeing == all,
				"%d of %d strategies agree", agreeing, all),
			reproduce.Claim("Simulated costs can serve instead (§3.4)", learnt <= 1.01*optimal,
				"%.2f%% above the optimum; 1%% is allowed", 100*(learnt/optimal-1)),
		}, nil
	}
}

func padbergModel(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	penalised, err := lab.Solve(ctx, padbergProject, "objective=cost", "deadline=6",
		"sweep.cancellation_penalty=[0, 20, 1000]", policiesOfKinds("optimal"))
	if err != nil {
		return nil, err
	}
	var cancelled []float64
	for _, scenario := range penalised {
		cancelled = append(cancelled, 100*(1-predictedMean(scenario.Policies[0], "on_time")))
	}
	var components []string
	var states []float64
	doubles := true
	for i := range 4 {
		components = append(components, fmt.Sprintf(`{name="c%d", pace.all={done=[0.2, 0.6], problem=[0.2]}}`, i))
		override := "component=[" + strings.Join(components, ",") + "]"
		solved, err := lab.Solve(ctx, padbergProject, override, policiesOfKinds("optimal"))
		if err != nil {
			return nil, err
		}
		states = append(states, float64(planOf[mdp.Plan](solved[0].Policies[0]).States))
		doubles = doubles && (i == 0 || states[i] >= 2*states[i-1])
	}
	return []reproduce.Check{
		reproduce.Claim("A high terminal cost steers away from cancellation (§3.2)", strictlyFalling(cancelled),
			"%s cancelled at penalties of 0, 20, 1,000", listNumbers("%.1f%%", cancelled)),
		reproduce.Claim("States grow exponentially: each component at least doubles them (§3.3)", doubles,
			"%s for 1 to 4 components", listNumbers("%.0f", states)),
	}, nil
}
