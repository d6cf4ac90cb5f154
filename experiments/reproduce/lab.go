package reproduce

import (
	"context"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
)

// A Lab runs the experiments of a [Part], by the same code as the commands solve and run.
type Lab struct {
	name    string
	options experiments.Options
	charts  *[]chart.Chart
}

// Draw adds a chart to the part's results, such as our version of one of the paper's figures.
func (l Lab) Draw(c chart.Chart) { *l.charts = append(*l.charts, c) }

// Solve solves the text of an experiment file. Each change is "path=value", as for --set.
func (l Lab) Solve(ctx context.Context, text string, changes ...string) ([]experiments.ScenarioResult, error) {
	return l.do(ctx, (*experiments.Experiment).Solve, text, changes)
}

// Run is like Solve, and also simulates.
func (l Lab) Run(ctx context.Context, text string, changes ...string) ([]experiments.ScenarioResult, error) {
	return l.do(ctx, (*experiments.Experiment).Run, text, changes)
}

type work func(*experiments.Experiment, context.Context, experiments.Options) (*experiments.Results, error)

func (l Lab) do(ctx context.Context, work work, text string, changes []string) ([]experiments.ScenarioResult, error) {
	overrides := make([]experiments.Override, len(changes))
	for i, change := range changes {
		overrides[i].Path, overrides[i].Value, _ = strings.Cut(change, "=")
	}
	experiment, err := experiments.LoadText(l.name, text, overrides...)
	if err != nil {
		return nil, err
	}
	results, err := work(experiment, ctx, l.options)
	if err != nil {
		return nil, err
	}
	return results.Scenarios, nil
}
