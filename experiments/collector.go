package experiments

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/spec"
)

// A collector gathers a job's scenarios into its results, and into their JSON if that is asked for.
type collector struct {
	spec     *spec.Spec
	options  Options
	results  *Results
	abridger result.Abridger
	json     *result.JSONWriter // nil unless the options have a writer
}

func (j *job) newCollector() *collector {
	c := &collector{spec: j.spec, options: j.options, results: j.spec.NewResults()}
	c.results.Design = j.design
	c.abridger.Results = c.results
	if j.options.JSON != nil {
		c.json = result.NewJSONWriter(j.options.JSON, c.results, j.runner.Workers())
	}
	return c
}

// add completes the results of the point with that index, and takes them.
func (c *collector) add(ctx context.Context, index int, scenario *ScenarioResult) error {
	c.spec.Describe(c.spec.Scenario(index), scenario)
	if c.options.NoCurves {
		for j := range scenario.Policies {
			scenario.Policies[j].Plan = result.WithoutCurves(scenario.Policies[j].Plan)
		}
	}
	if c.options.Abridge {
		c.abridger.Add(scenario)
	} else {
		c.results.Scenarios = append(c.results.Scenarios, *scenario)
	}
	if c.json == nil {
		return nil
	}
	return writingJSON(c.json.Add(ctx, new(*scenario)))
}

// finish ends the JSON once the results are complete. Little is left, so an interruption does not cut it off.
func (c *collector) finish(ctx context.Context) error {
	if c.json == nil {
		return nil
	}
	return writingJSON(c.json.Close(context.WithoutCancel(ctx)))
}

func writingJSON(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("writing JSON: %w", err)
}
