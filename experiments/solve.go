package experiments

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/processes/input"
)

// maxPlanBytes bounds the JSON of all plans together, which stay in memory until the end.
const maxPlanBytes = 512 << 20

const mostIllustrated = 12

// solved is a Solution of any type. Its JSON is what a folder keeps of it.
type solved struct {
	Plan        json.RawMessage       `json:"plan,omitempty"`
	State       []byte                `json:"state,omitempty"`
	Details     map[string]float64    `json:"details,omitempty"`
	Advice      string                `json:"advice,omitempty"`
	Tables      []Table               `json:"tables,omitempty"`
	Charts      []chart.Chart         `json:"charts,omitempty"`
	Warnings    []string              `json:"warnings,omitempty"`
	Predictions map[string]Prediction `json:"predictions"`

	simulate func(context.Context, *Replication) error
}

// finish readies a solution to be simulated and shown.
func (m *Model[P, D]) finish(ctx context.Context, policy Solved[P, D], metrics []Metric, illustrated bool) (*solved, error) {
	if m.Adjust != nil {
		if err := m.Adjust(ctx, policy); err != nil {
			return nil, err
		}
	}
	s, err := newSolved(*policy.Solution, metrics, policy.Assumes, func(ctx context.Context, run *Replication) error {
		return m.Simulate(ctx, run, policy.Params, policy.Rule)
	})
	if err == nil && m.Charts != nil && illustrated {
		if s.Charts, err = m.Charts(ctx, policy); err == nil {
			_, err = json.Marshal(s.Charts) // finds a NaN now, and not after the run
		}
	}
	return s, err
}

func newSolved[D any](solution Solution[D], metrics []Metric, assumed bool, simulate func(context.Context, *Replication) error) (*solved, error) {
	s := &solved{State: solution.State, Details: solution.Details, Advice: solution.Advice, Tables: solution.Tables, Warnings: solution.Warnings, Predictions: map[string]Prediction{}, simulate: simulate}
	if solution.Plan != nil {
		var err error
		if s.Plan, err = json.Marshal(solution.Plan); err != nil {
			return nil, fmt.Errorf("its plan cannot be stored: %w", err)
		}
	}
	for _, table := range s.Tables {
		if slices.ContainsFunc(table.Rows, func(row []string) bool { return len(row) != len(table.Columns) }) {
			return nil, fmt.Errorf("its table %q has a row that does not fit the columns", table.Title)
		}
	}
	for _, metric := range metrics {
		prediction, ok := solution.Predictions[metric.Name]
		switch {
		case !ok:
			continue
		case !isFinite(prediction.Value + prediction.Error + prediction.Jump):
			return nil, fmt.Errorf("its prediction of %s is not finite: %+v", metric.Name, prediction)
		case prediction.Basis != Exact && prediction.Basis != Approximate && prediction.Basis != Assumed:
			return nil, fmt.Errorf("its prediction of %s has no basis", metric.Name)
		case assumed:
			prediction.Basis = Assumed
		}
		s.Predictions[metric.Name] = prediction
	}
	return s, nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// A setting is the part of a Problem that is the same for all models.
type setting struct {
	seed        uint64
	workers     int
	status      func(string)
	first       random.Source
	illustrated bool
	earlier     *solved // what a folder kept, if anything
}

func (e *Experiment) solvePolicy(ctx context.Context, c *cell, policy *contender, options Options, earlier *solved) (s *solved, err error) {
	in := setting{
		// Replications count from 1, which leaves 0 to the solvers.
		seed:        random.NewSource(uint64(e.seed), 0).Stream("solvers").Uint64(),
		workers:     options.Workers,
		earlier:     earlier,
		first:       random.NewSource(uint64(e.seed), 1),
		illustrated: slices.Contains(e.cells[:min(len(e.cells), mostIllustrated)], c),
		status: func(text string) {
			if options.Status != nil {
				options.Status(policy.name + ": " + text)
			}
		},
	}
	if err := guard(func() error { s, err = policy.solve(ctx, in); return err }); err != nil {
		return nil, fmt.Errorf("scenario %q, policy %q could not be solved: %w", c.name, policy.name, err)
	}
	return s, nil
}

// solveAndKeep solves a policy, or takes it from the store, in which case it is shown just as it was then.
func (e *Experiment) solveAndKeep(ctx context.Context, cell, policy int, options Options, store *store) (*solved, error) {
	c := e.cells[cell]
	if store == nil {
		return e.solvePolicy(ctx, c, c.policies[policy], options, nil)
	}
	earlier, err := store.solvedEarlier(cell, policy)
	if err != nil {
		return nil, err
	}
	s, err := e.solvePolicy(ctx, c, c.policies[policy], options, earlier)
	switch {
	case err != nil:
		return nil, err
	case earlier == nil:
		return s, store.keepSolved(cell, policy, s)
	case s.Plan != nil && !store.samePlan(earlier.Plan, s.Plan):
		return nil, badInput(options.Out, "policy %q of scenario %q now solves to another plan than the saved work was run by; "+
			"choose another folder, or delete this one", c.policies[policy].name, c.name)
	}
	earlier.simulate = s.simulate
	return earlier, nil
}

// solveAll solves each cell's policies. It goes on past a refusal, to report all at once.
func (e *Experiment) solveAll(ctx context.Context, options Options, store *store) ([][]*solved, error) {
	scenarios, policies := len(e.cells), len(e.cells[0].policies)
	all, refusals := make([][]*solved, scenarios), make([]*input.Error, scenarios*policies)
	var mu sync.Mutex
	done, planBytes := 0, 0
	options.report(Solving, 0, len(refusals))

	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(options.Workers)
	for job := 0; job < len(refusals) && groupCtx.Err() == nil; job++ {
		i, j := job/policies, job%policies
		if j == 0 {
			all[i] = make([]*solved, policies)
		}
		group.Go(func() error {
			s, err := e.solveAndKeep(groupCtx, i, j, options, store)
			if err != nil && !errors.As(err, &refusals[job]) {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			if all[i][j] = s; s != nil {
				planBytes += len(s.Plan)
			}
			if planBytes > maxPlanBytes {
				return badInput(e.file, "the plans take more than %d MiB, which is the limit; split the experiment", maxPlanBytes>>20)
			}
			done++
			options.report(Solving, done, len(refusals))
			return nil
		})
	}
	if err := group.Wait(); ctx.Err() != nil || err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return all, e.refusalError(refusals)
}

// refusalError turns the solvers' refusals, one place for each cell and policy, into bad input.
func (e *Experiment) refusalError(refusals []*input.Error) error {
	var faults faultSet
	policies := len(e.cells[0].policies)
	for job, refusal := range refusals {
		if c := e.cells[job/policies]; refusal != nil {
			faults.add(c.policies[job%policies].locate(refusal), c)
		}
	}
	if len(faults.order) == 0 {
		return nil
	}
	return &InputError{Faults: faults.list(e.file, len(e.cells))}
}

// solveOne solves a single policy, with a refusal as bad input.
func (e *Experiment) solveOne(ctx context.Context, c *cell, policy *contender, options Options) (*solved, error) {
	s, err := e.solvePolicy(ctx, c, policy, options.withDefaults(), nil)
	return s, e.placed(err, c, policy)
}

// placed turns a policy's refusal into bad input, and leaves any other error as it is.
func (e *Experiment) placed(err error, c *cell, policy *contender) error {
	if refusal, ok := errors.AsType[*input.Error](err); ok {
		var faults faultSet
		faults.add(policy.locate(refusal), c)
		return &InputError{Faults: faults.list(e.file, len(e.cells))}
	}
	return err
}
