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
		Stages: []maintenance.Stage{{Teams: 1, TeamSize: 1, Effort: random.Constant{Value: 5}}},
	}
	var report input.Report
	params.Check(&report)
	if report.Errors != nil {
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
		busy := 100 * outcome.Stages[0].Utilisation
		fmt.Printf("teams %v: done after %v hours, %.0f%% busy\n", policy, outcome.FinishTime, busy)
	}
	// Output:
	// teams [1]: done after 60 hours, 100% busy
	// teams [5]: done after 15 hours, 80% busy
}

// Another process sends the project its requests, and closes it.
func ExampleStart() {
	params := &maintenance.Params{
		Open:   true,
		Stages: []maintenance.Stage{{Teams: 1, TeamSize: 1, Effort: random.Constant{Value: 5}}},
	}
	var report input.Report
	params.Check(&report)

	sim := engine.New()
	defer sim.Close()
	run, err := maintenance.Start(sim, random.NewSource(1, 0), params, roster{1}, maintenance.Options{
		OnDeparture: func(d maintenance.Departure) { fmt.Println("ticket", d.Request, "took", d.Response) },
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	sim.Spawn("customers", func(p *engine.Process) {
		for ticket := range 2 {
			p.Sleep(2)
			if err := run.Submit(maintenance.Request{ID: ticket}); err != nil {
				sim.Fail(err)
			}
		}
		run.Close()
		p.Wait(run.Finished())
		fmt.Println("done after", run.Outcome().FinishTime)
	})
	fmt.Println(report.Errors, sim.Run(context.Background()))
	// Output:
	// ticket 0 took 5
	// ticket 1 took 8
	// done after 12
	// [] <nil>
}
