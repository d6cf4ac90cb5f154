package cli_test

import (
	"context"

	"github.com/plansim/plansim/experiments/reproduce"
)

// The faulty model's paper has a figure and a claim that do not come out.
func init() {
	reproduce.Register(reproduce.Paper{Authors: []string{"Murphy"}, Model: "faulty", Parts: []reproduce.Part{{
		Title: "Table 1",
		Compute: func(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
			solved, err := lab.Solve(ctx, `model = "faulty"`, "does=mispredict")
			if err != nil {
				return nil, err
			}
			luck := *solved[0].Policies[0].Metrics["luck"].Analytic
			return []reproduce.Check{
				reproduce.Figure("luck", "0.50", luck, 0), reproduce.Claim("Luck is rare", luck < 0.5, "%v", luck),
			}, nil
		},
	}}})
}
