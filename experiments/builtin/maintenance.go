package builtin

import (
	"context"
	_ "embed" // for the starter
	"fmt"
	"math"
	"strconv"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/policies/staffing"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

//go:embed starters/maintenance.toml
var maintenanceStarter string

// Maintenance is the model of Antoniol, Cimitile, Di Lucca and Di Penta (2004).
var Maintenance = &experiments.Model[maintenance.Params, maintenance.Policy]{
	Name:    "maintenance",
	Summary: "how many people a stream of requests takes, or any open queueing network (Antoniol et al., 2004)",
	Starter: maintenanceStarter,
	Check:   checkMaintenance,
	Metrics: maintenanceMetrics,
	AllMetrics: maintenanceMetrics(&maintenance.Params{
		Deadline: new(1.0), Stages: []maintenance.Stage{{Name: "STAGE"}}, Classes: []maintenance.Class{{Name: "CLASS"}},
	}),
	Adjust:   adjustMaintenance,
	Simulate: simulateMaintenance,
}

func checkMaintenance(params *maintenance.Params, report *input.Report) {
	if params.Check(report); len(report.Errors) == 0 {
		staffing.Check(params, report)
	}
}

func simulateMaintenance(ctx context.Context, run *experiments.Replication, params *maintenance.Params, policy maintenance.Policy) error {
	outcome, err := maintenance.Simulate(ctx, run.Sim, run.Source, params, policy)
	if err != nil {
		return err
	}
	eachMaintenanceMetric(params, outcome, func(owner string, m *experiments.Metric, value float64) {
		if !math.IsNaN(value) {
			run.Record(owner+m.Name, value)
		}
	})
	return nil
}

func adjustMaintenance(ctx context.Context, policy experiments.Solved[maintenance.Params, maintenance.Policy]) error {
	if roster, ok := policy.Rule.(interface {
		Fit(*maintenance.Params) error
	}); ok {
		if err := roster.Fit(policy.Params); err != nil {
			return err
		}
	}
	return chooseWarmup(ctx, policy)
}

func maintenanceMetrics(params *maintenance.Params) (metrics []experiments.Metric) {
	eachMaintenanceMetric(params, maintenance.NewFigures[struct{}](params), func(owner string, m *experiments.Metric, _ struct{}) {
		metrics = append(metrics, *m)
		metrics[len(metrics)-1].Name = owner + m.Name
	})
	return metrics
}

// The metrics of the project, of a stage and of a class. The last two follow their owner's name.
var (
	projectMetrics = []experiments.Metric{
		{Name: "on_time", Better: experiments.Higher, YesNo: true, Doc: "the last request left by the deadline; only if there is one"},
		{Name: "response", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "from a request's arrival to its leaving"},
		{Name: "wait", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "the part of that spent in queues"},
		{Name: "finish_time", Unit: "hours", Better: experiments.Lower, Curve: true, Doc: "from 0 to the last departure"},
		{Name: "staff_time", Unit: "person-hours", Better: experiments.Lower, Caveat: true, Doc: "paid for, busy or idle"},
		{Name: "lost", Unit: "requests", Better: experiments.Lower, Caveat: true, Minor: true, Doc: "turned away by a full stage"},
	}
	stageMetrics = []experiments.Metric{
		{Name: ".wait", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "of one visit to the stage"},
		{Name: ".queue_length", Better: experiments.Lower, Optional: true, Doc: "requests waiting, on average over time"},
		{Name: ".utilisation", Optional: true, Doc: "the share of paid time that was busy"},
	}
	classMetrics = []experiments.Metric{
		{Name: ".response", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "of the class's requests"},
		{Name: ".wait", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "the part of that spent in queues"},
	}
)

// eachMaintenanceMetric pairs the metrics with their figures, be those outcomes or predictions.
func eachMaintenanceMetric[T any](p *maintenance.Params, f maintenance.Figures[T], visit func(owner string, m *experiments.Metric, figure T)) {
	pair := func(owner string, metrics []experiments.Metric, figures ...T) {
		for i, figure := range figures {
			visit(owner, &metrics[i], figure)
		}
	}
	if p.Deadline != nil {
		pair("", projectMetrics, f.OnTime)
	}
	pair("", projectMetrics[1:], f.Response, f.Wait, f.FinishTime, f.StaffTime, f.Lost)
	for i, stage := range f.Stages {
		pair(p.Stages[i].Name, stageMetrics, stage.Wait, stage.QueueLength, stage.Utilisation)
	}
	for i, class := range f.Classes {
		pair(p.Classes[i].Name, classMetrics, class.Response, class.Wait)
	}
}

type (
	maintenancePolicy[O any]  = experiments.Policy[maintenance.Params, maintenance.Policy, O]
	maintenanceProblem[O any] = experiments.Problem[maintenance.Params, O]
	maintenanceSolution       = experiments.Solution[maintenance.Policy]
)

func init() {
	experiments.Register(Maintenance)
	experiments.AddPolicy(Maintenance, maintenancePolicy[struct{}]{
		Kind: "fixed", Summary: "the file's teams",
		Restore: fromPlan[*staffing.Roster, maintenance.Params, maintenance.Policy, struct{}],
		Solve: func(_ context.Context, p maintenanceProblem[struct{}]) (maintenanceSolution, error) {
			return fromStaffing(p.Params, staffing.Fixed(p.Params), nil)
		},
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.WaitTarget]{
		Kind: "staff-for-wait", Summary: "the fewest people for a mean wait, by the steady-state formulas",
		Restore: fromPlan[*staffing.Search, maintenance.Params, maintenance.Policy, staffing.WaitTarget],
		Solve: func(ctx context.Context, p maintenanceProblem[staffing.WaitTarget]) (maintenanceSolution, error) {
			s, err := staffing.ForWait(ctx, p.Params, *p.Options)
			return fromStaffing(p.Params, s, err)
		},
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.DeadlineTarget]{
		Kind: "staff-for-deadline", Summary: "the fewest people who meet the deadline, by simulation",
		Restore: fromPlan[*staffing.DeadlinePlan, maintenance.Params, maintenance.Policy, staffing.DeadlineTarget],
		Check: func(p *maintenance.Params, target *staffing.DeadlineTarget, report *input.Report) {
			target.Check(p, report)
		},
		Solve: func(ctx context.Context, p maintenanceProblem[staffing.DeadlineTarget]) (maintenanceSolution, error) {
			s, err := staffing.ForDeadline(ctx, p.Params, *p.Options, staffing.Setting{Seed: p.Seed, Workers: p.Workers, Status: p.Status})
			solution, err := fromStaffing(p.Params, s, err)
			if err == nil {
				solution.Tables = []experiments.Table{likelihoodByPeople(s.Rule)}
			}
			return solution, err
		},
	})
	experiments.AddPolicy(Maintenance, maintenancePolicy[staffing.RestaffTarget]{
		Kind: "restaff", Summary: "estimate again from what has been seen, and staff again for the deadline",
		Restore: func(p maintenanceProblem[staffing.RestaffTarget], _ experiments.Stored) (maintenance.Policy, error) {
			return p.Options.Rule(p.Params, p.Seed), nil
		},
		Check: func(p *maintenance.Params, target *staffing.RestaffTarget, report *input.Report) {
			target.Check(p, report)
		},
		Solve: func(ctx context.Context, p maintenanceProblem[staffing.RestaffTarget]) (maintenanceSolution, error) {
			s, err := staffing.Restaff(ctx, p.Params, *p.Options, p.Seed)
			return fromStaffing(p.Params, s, err)
		},
	})
}

func fromStaffing[R maintenance.Policy](p *maintenance.Params, s staffing.Solution[R], err error) (maintenanceSolution, error) {
	if err != nil {
		return maintenanceSolution{}, err
	}
	return maintenanceSolution{Rule: s.Rule, Plan: s.Rule, Advice: fmt.Sprint(s.Rule), Warnings: s.Warnings, Predictions: maintenancePredictions(p, s.Forecast)}, nil
}

func maintenancePredictions(p *maintenance.Params, f staffing.Forecast) map[string]experiments.Prediction {
	predictions := map[string]experiments.Prediction{}
	eachMaintenanceMetric(p, f, func(owner string, m *experiments.Metric, e *staffing.Estimate) {
		if e != nil && e.Exact {
			predictions[owner+m.Name] = experiments.Prediction{Value: e.Value, Basis: experiments.Exact, Error: e.Error, Jump: e.Jump}
		} else if e != nil {
			predictions[owner+m.Name] = experiments.Prediction{Value: e.Value, Basis: experiments.Approximate}
		}
	})
	return predictions
}

func likelihoodByPeople(plan *staffing.DeadlinePlan) experiments.Table {
	t := experiments.Table{
		Title:   "likelihood against people, in its own trials",
		Columns: []string{"people", "teams", "on time", "mean finish", ""},
	}
	add := func(people string, r staffing.Reach, remark string) {
		t.Rows = append(t.Rows, []string{people, staffing.Shorthand(r.Teams), staffing.Percent(r.Likelihood), strconv.FormatFloat(r.FinishTime, 'f', max(0, 3-len(strconv.Itoa(int(plan.Unlimited.FinishTime)))), 64), remark})
	}
	for _, r := range plan.ByPeople {
		add(strconv.Itoa(r.People), r, map[bool]string{true: "chosen"}[r.People == plan.TotalPeople])
	}
	add("unlimited", plan.Unlimited, "")
	return t
}
