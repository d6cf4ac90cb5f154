package builtin

import (
	"context"
	_ "embed" // for the starter
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

//go:embed starters/maintenance.toml
var maintenanceStarter string

// Maintenance is the model of Antoniol, Cimitile, Di Lucca and Di Penta (2004).
var Maintenance = &experiments.Model[maintenance.Params, maintenance.Policy]{
	Name:       "maintenance",
	Summary:    "how many people a stream of requests takes, in a network of queues (Antoniol et al., 2004)",
	Starter:    maintenanceStarter,
	Check:      checkMaintenance,
	Metrics:    maintenanceMetrics,
	AllMetrics: maintenanceMetrics(maintenanceWithEverything),
	Objective:  maintenanceObjective,
	Series:     maintenanceSeries,
	AllSeries:  maintenanceSeries(maintenanceWithEverything),
	TimeUnit:   "hours",
	Events:     maintenance.Events(),
	Simulate:   simulateMaintenance,
	Adjust:     adjustMaintenance,
	Charts:     maintenanceCharts,
}

// maintenanceWithEverything has each key that brings a metric.
var maintenanceWithEverything = &maintenance.Params{
	Deadline: new(1.0), Target: new(1.0),
	Stages:  []maintenance.Stage{{Name: "STAGE", WhenFull: maintenance.Block, Patience: random.Constant{}}},
	Pools:   []maintenance.Pool{{Name: "POOL", Wage: new(1.0)}},
	Classes: []maintenance.Class{{Name: "CLASS"}},
}

func checkMaintenance(params *maintenance.Params, report *input.Report) {
	params.Check(report)
	if len(report.Errors) == 0 {
		staffing.Check(params, report)
	}
}

// maintenanceObjective prefers the cheapest staffing that does what the policies were asked, since more
// people would win on any other metric.
func maintenanceObjective(params *maintenance.Params, targets []experiments.Constraint) experiments.Objective {
	if len(targets) == 0 {
		return experiments.Objective{}
	}
	objective := experiments.Objective{Metric: "staff_time", Constraints: policies.Loosest(targets)}
	if params.HasWages() {
		objective.Metric = "staff_cost"
	}
	return objective
}

func canGiveUp(params *maintenance.Params) bool {
	return slices.ContainsFunc(params.Stages, func(s maintenance.Stage) bool { return s.Patience != nil }) ||
		slices.ContainsFunc(params.Classes, func(c maintenance.Class) bool { return c.Patience != nil })
}

func canBlock(params *maintenance.Params) bool {
	return slices.ContainsFunc(params.Stages, func(s maintenance.Stage) bool { return s.WhenFull == maintenance.Block })
}

// simulateMaintenance records the metrics in the order of their list, which is fastest.
func simulateMaintenance(
	ctx context.Context, run *experiments.Replication, params *maintenance.Params, policy maintenance.Policy,
) error {
	options := maintenance.Options{Percentiles: true}
	if warmup, ok := run.Detail("warmup"); ok {
		options.Warmup = int(warmup)
	}
	outcome, err := maintenance.SimulateWith(ctx, run.Sim, run.Source, params, policy, options)
	if err != nil {
		return err
	}
	if params.Deadline != nil {
		run.Record("on_time", yesNo(outcome.OnTime))
	}
	recordMean(run, "response", outcome.Response)
	recordMean(run, "wait", outcome.Wait)
	if params.HasTargets() {
		recordMean(run, "within_target", outcome.WithinTarget)
	}
	run.Record("finish_time", outcome.FinishTime)
	run.Record("staff_time", outcome.StaffTime)
	if params.HasWages() {
		run.Record("staff_cost", outcome.StaffCost)
	}
	run.Record("lost", float64(outcome.Lost))
	if canGiveUp(params) {
		run.Record("gave_up", outcome.GaveUp)
	}
	recordParts(run, params, &outcome)
	recordMean(run, "in_system", outcome.InSystem)
	recordMean(run, "response_p50", outcome.Percentiles.P50)
	recordMean(run, "response_p85", outcome.Percentiles.P85)
	recordMean(run, "response_p95", outcome.Percentiles.P95)
	return nil
}

// recordMean leaves out a mean of nothing.
func recordMean(run *experiments.Replication, metric string, value float64) {
	if !math.IsNaN(value) {
		run.Record(metric, value)
	}
}

// recordParts records the metrics of each stage, pool and class.
func recordParts(run *experiments.Replication, params *maintenance.Params, outcome *maintenance.Outcome) {
	blocks := canBlock(params)
	for i, stage := range outcome.Stages {
		name := params.Stages[i].Name
		if params.Stages[i].Delay == nil {
			recordMean(run, name+".wait", stage.Wait)
			recordMean(run, name+".queue_length", stage.QueueLength)
			recordMean(run, name+".utilisation", stage.Utilisation)
		}
		if blocks {
			recordMean(run, name+".blocked", stage.Blocked)
		}
	}
	for i, pool := range outcome.Pools {
		recordMean(run, params.Pools[i].Name+".utilisation", pool.Utilisation)
	}
	for i, class := range outcome.Classes {
		name := params.Classes[i].Name
		recordMean(run, name+".response", class.Response)
		recordMean(run, name+".wait", class.Wait)
		if params.TargetOf(i) != nil {
			recordMean(run, name+".within_target", class.WithinTarget)
		}
	}
}

// meanMetric is one that a replication may have nothing to average for.
func meanMetric(name, unit string, better experiments.Direction, doc string) experiments.Metric {
	return experiments.Metric{Name: name, Unit: unit, Better: better, Optional: true, Doc: doc}
}

func maintenanceMetrics(params *maintenance.Params) (metrics []experiments.Metric) {
	const lower, higher = experiments.Lower, experiments.Higher
	addIf := func(applies bool, metric experiments.Metric) {
		if applies {
			metrics = append(metrics, metric)
		}
	}
	addIf(params.Deadline != nil, experiments.Metric{
		Name: "on_time", Better: higher, YesNo: true,
		Doc: "the last request left by the deadline; only if there is one",
	})
	metrics = append(metrics,
		meanMetric("response", "hours", lower, "from a request's arrival to its leaving"),
		meanMetric("wait", "hours", lower, "the part of that spent in queues"))
	addIf(params.HasTargets(),
		meanMetric("within_target", "", higher, "the share of completed requests that met their target, if any"))
	metrics = append(metrics,
		experiments.Metric{
			Name: "finish_time", Unit: "hours", Better: lower, Curve: true, Doc: "from 0 to the last departure",
		},
		experiments.Metric{
			Name: "staff_time", Unit: "person-hours", Better: lower, Caveat: true, Doc: "paid for, busy or idle",
		})
	addIf(params.HasWages(), experiments.Metric{
		Name: "staff_cost", Better: lower, Caveat: true, Doc: "the wages for that time; only if there are any",
	})
	metrics = append(metrics, experiments.Metric{
		Name: "lost", Unit: "requests", Better: lower, Caveat: true, Minor: true, Doc: "turned away by a full stage",
	})
	addIf(canGiveUp(params), experiments.Metric{
		Name: "gave_up", Better: lower, Caveat: true, Doc: "the share of the arrivals whose patience ran out, if any",
	})
	// Stored replications do not name their metrics, so those that any file has must stay in this order.
	return append(append(metrics, partMetrics(params)...),
		meanMetric("in_system", "requests", lower, "that have come and not left, on average over time"),
		meanMetric("response_p50", "hours", lower, "the response that half of the completed requests are within"),
		meanMetric("response_p85", "hours", lower, "that 85% are within"),
		meanMetric("response_p95", "hours", lower, "that 95% are within"))
}

// partMetrics lists those of each stage, pool and class.
func partMetrics(params *maintenance.Params) (metrics []experiments.Metric) {
	const lower, higher = experiments.Lower, experiments.Higher
	blocks := canBlock(params)
	for i := range params.Stages {
		name := params.Stages[i].Name
		if params.Stages[i].Delay == nil {
			metrics = append(metrics,
				meanMetric(name+".wait", "hours", lower, "of one visit to the stage"),
				meanMetric(name+".queue_length", "", lower, "requests waiting, on average over time"),
				meanMetric(name+".utilisation", "", "", "the share of paid time that was busy"))
		}
		if blocks {
			blocked := meanMetric(name+".blocked", "hours", lower, "of one visit; only if some stage blocks")
			blocked.Minor = true
			metrics = append(metrics, blocked)
		}
	}
	for _, pool := range params.Pools {
		metrics = append(metrics, meanMetric(pool.Name+".utilisation", "", "", "the share of paid time that was busy"))
	}
	for i, class := range params.Classes {
		metrics = append(metrics,
			meanMetric(class.Name+".response", "hours", lower, "of the class's requests"),
			meanMetric(class.Name+".wait", "hours", lower, "the part of that spent in queues"))
		if params.TargetOf(i) != nil {
			metrics = append(metrics,
				meanMetric(class.Name+".within_target", "", higher, "the share that met the class's target, if any"))
		}
	}
	return metrics
}

func maintenanceSeries(params *maintenance.Params) []experiments.Series {
	series := []experiments.Series{
		{Name: "in_system", Unit: "requests", Doc: "that have come and not left"},
		{Name: "at_work", Unit: "people", Doc: "who are working on a request"},
		{Name: "on_pay", Unit: "people", Doc: "who are paid, busy or idle"},
	}
	for i := range params.Stages {
		if stage := &params.Stages[i]; stage.Delay == nil {
			series = append(series, experiments.Series{
				Name: stage.Name + ".queue_length", Unit: "requests", Doc: "that wait at the stage",
			})
		}
	}
	return series
}

func init() { experiments.Register(Maintenance) }
