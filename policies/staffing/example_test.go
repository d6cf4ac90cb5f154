package staffing_test

import (
	"context"
	"fmt"
	"log"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// desk gets four requests an hour, of an hour's work each.
func desk(requests, warmup int) *maintenance.Params {
	params := &maintenance.Params{
		Requests: &requests, Warmup: warmup, Arrivals: random.Exponential{Rate: 4}, Deadline: new(30.0),
		Stages: []maintenance.Stage{{
			Name: "desk", Teams: 5, TeamSize: 1, TeamExponent: 1, Discipline: maintenance.FIFO,
			Effort: random.Exponential{Rate: 1},
		}},
	}
	var report input.Report
	params.Check(&report)
	if len(report.Errors) > 0 {
		log.Fatal(report.Errors)
	}
	return params
}

func ExampleFixed() {
	problem := policies.Problem[maintenance.Params, staffing.FixedOptions]{Params: desk(100_000, 1000)}
	solution, err := staffing.Fixed(context.Background(), problem)
	if err != nil {
		log.Fatal(err)
	}
	wait := solution.Predictions["wait"]
	fmt.Printf("a wait of %.3f hours, which is %s\n", wait.Value, wait.Basis)
	// Output: a wait of 0.554 hours, which is exact
}

func ExampleForWait() {
	solution, err := staffing.ForWait(context.Background(), policies.Problem[maintenance.Params, staffing.WaitOptions]{
		Params:  desk(100_000, 1000),
		Options: &staffing.WaitOptions{Wait: 0.1},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Rule.(*staffing.WaitPlan).TotalPeople, "people")
	// Output: 7 people
}

func ExampleForDeadline() {
	problem := policies.Problem[maintenance.Params, staffing.DeadlineOptions]{
		Params:  desk(80, 0),
		Options: &staffing.DeadlineOptions{Likelihood: new(0.9)},
	}
	solution, err := staffing.ForDeadline(context.Background(), problem)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Advice)
	// Output: 4 people; teams: desk 4
}

func ExampleForService() {
	params := desk(2000, 200)
	params.Target = new(3.0)
	problem := policies.Problem[maintenance.Params, staffing.ServiceOptions]{
		Params:  params,
		Options: &staffing.ServiceOptions{Share: new(0.9)},
	}
	solution, err := staffing.ForService(context.Background(), problem)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Advice)
	// Output: 6 people; teams: desk 6
}

func ExampleRestaff() {
	problem := policies.Problem[maintenance.Params, staffing.RestaffOptions]{Params: desk(80, 0)}
	solution, err := staffing.Restaff(context.Background(), problem)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Advice)
	// Output: start with teams 5; staff again after 10 requests, then every 1.5 hours
}
