package builtin

import (
	"context"
	_ "embed" // for the starter
	"math"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/staffing"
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
	Simulate: simulateMaintenance,
	Adjust:   adjustMaintenance,
	Charts:   maintenanceCharts,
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
	mean := func(metric string, value float64) {
		if !math.IsNaN(value) {
			run.Record(metric, value)
		}
	}
	if params.Deadline != nil {
		run.Record("on_time", yesNo(outcome.OnTime))
	}
	mean("response", outcome.Response)
	mean("wait", outcome.Wait)
	run.Record("finish_time", outcome.FinishTime)
	run.Record("staff_time", outcome.StaffTime)
	run.Record("lost", float64(outcome.Lost))
	for i, stage := range outcome.Stages {
		mean(params.Stages[i].Name+".wait", stage.Wait)
		mean(params.Stages[i].Name+".queue_length", stage.QueueLength)
		mean(params.Stages[i].Name+".utilisation", stage.Utilisation)
	}
	for i, class := range outcome.Classes {
		mean(params.Classes[i].Name+".response", class.Response)
		mean(params.Classes[i].Name+".wait", class.Wait)
	}
	return nil
}

func maintenanceMetrics(params *maintenance.Params) []experiments.Metric {
	metrics := []experiments.Metric{
		{Name: "on_time", Better: experiments.Higher, YesNo: true, Doc: "the last request left by the deadline; only if there is one"},
		{Name: "response", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "from a request's arrival to its leaving"},
		{Name: "wait", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "the part of that spent in queues"},
		{Name: "finish_time", Unit: "hours", Better: experiments.Lower, Curve: true, Doc: "from 0 to the last departure"},
		{Name: "staff_time", Unit: "person-hours", Better: experiments.Lower, Caveat: true, Doc: "paid for, busy or idle"},
		{Name: "lost", Unit: "requests", Better: experiments.Lower, Caveat: true, Minor: true, Doc: "turned away by a full stage"},
	}
	if params.Deadline == nil {
		metrics = metrics[1:]
	}
	for _, stage := range params.Stages {
		metrics = append(metrics, []experiments.Metric{
			{Name: stage.Name + ".wait", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "of one visit to the stage"},
			{Name: stage.Name + ".queue_length", Better: experiments.Lower, Optional: true, Doc: "requests waiting, on average over time"},
			{Name: stage.Name + ".utilisation", Optional: true, Doc: "the share of paid time that was busy"},
		}...)
	}
	for _, class := range params.Classes {
		metrics = append(metrics, []experiments.Metric{
			{Name: class.Name + ".response", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "of the class's requests"},
			{Name: class.Name + ".wait", Unit: "hours", Better: experiments.Lower, Optional: true, Doc: "the part of that spent in queues"},
		}...)
	}
	return metrics
}

func init() { experiments.Register(Maintenance) }
