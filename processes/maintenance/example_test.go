package maintenance_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// roster is a policy that keeps so many teams at each stage.
type roster []int

func (r roster) Teams() []int { return r }

func Example() {
	params := &maintenance.Params{
		Requests: new(0), Backlog: 12,
		Stages: []maintenance.Stage{{Teams: 1, TeamSize: 1, Discipline: maintenance.FIFO, Effort: random.Constant{Value: 5}}},
	}
	var report input.Report
	if params.Check(&report); report.Errors != nil {
		fmt.Println(report.Errors)
		return
	}
	sim := engine.New()
	defer sim.Close()
	for _, policy := range []roster{{1}, {5}} {
		sim.Reset()
		outcome, err := maintenance.Simulate(context.Background(), sim, random.NewSource(1, 0), params, policy)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("teams %v: done after %v hours, %.0f%% busy\n", policy, outcome.FinishTime, 100*outcome.Stages[0].Utilisation)
	}
	// Output:
	// teams [1]: done after 60 hours, 100% busy
	// teams [5]: done after 15 hours, 80% busy
}
