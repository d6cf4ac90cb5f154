package reproduce_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/experiments/reproduce"
)

const queue = `
model = "maintenance"
[parameters]
requests = 1000
arrivals = { dist = "exponential", rate = 0.5 }
stage = [{ effort = { dist = "exponential", mean = 1 } }]
`

func ExampleRegister() {
	table1 := func(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
		solved, err := lab.Solve(ctx, queue, "arrivals.rate=0.9")
		if err != nil {
			return nil, err
		}
		wait := *solved[0].Policies[0].Metrics["wait"].Analytic
		return []reproduce.Check{
			reproduce.Figure("mean wait", "10.0", wait, 0).Differs("9.0", 0, "The paper includes the service."),
			reproduce.Claim("Waiting takes longer than service", wait > 1, "%.1f hours", wait),
		}, nil
	}
	reproduce.Register(reproduce.Paper{
		Authors: []string{"Doe"}, Year: 2020, Model: "maintenance",
		Parts: []reproduce.Part{{Title: "Table 1", Compute: table1}},
	})

	papers, _ := reproduce.Find("doe")
	results, err := reproduce.Run(context.Background(), papers[:1], experiments.Options{})
	fmt.Println(results.Papers[0].Counts, err)
	// Output: map[differs:1 holds:1] <nil>
}
