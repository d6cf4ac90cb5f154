package experiments

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/plansim/plansim/experiments/internal/design"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/workdir"
	"github.com/plansim/plansim/processes/input"
)

// A batch of groups is bound and run together. These bound its points, and their memory.
const batchPoints, batchBytes = 512, 32 << 20

// A sampler runs the points of a design in one scenario.
type sampler struct {
	spec     *spec.Spec
	runner   *runner.Runner
	folder   *workdir.Folder                    // nil unless groups are stored
	progress func(stage Stage, done, total int) // may be nil
	layout   *design.Layout
	subject  design.Subject
	scenario spec.Scenario
	simulate bool
}

// A groupRun is a group on its way to its outcomes.
type groupRun struct {
	index    int
	outcomes []design.Outcome // nil if the folder has them, or they are another shard's
	running  int              // points that have no outcome yet
}

// A sampledPoint is a point that was bound, and where its outcome goes.
type sampledPoint struct {
	*runner.Point
	group   *groupRun
	outcome *design.Outcome
}

// number counts the groups through all scenarios.
func (s *sampler) number(group int) int { return s.scenario.Index*s.layout.Groups + group }

// eachGroup runs the groups that the folder lacks, and saves them there. Unless visit is nil, it is
// given the outcomes of every group, in order.
func (s *sampler) eachGroup(ctx context.Context, visit func(group int, outcomes []design.Outcome) error) error {
	for next := 0; next < s.layout.Groups; {
		groups, points, err := s.bindBatch(next)
		if err != nil {
			return err
		}
		next += len(groups)
		handOn := func() error {
			for ; len(groups) > 0 && groups[0].running == 0; groups = groups[1:] {
				if err := s.finishGroup(groups[0], visit); err != nil {
					return err
				}
			}
			return ctx.Err()
		}
		if err := handOn(); err != nil {
			return err
		}
		if err := s.run(ctx, points, handOn); err != nil {
			return err
		}
	}
	return nil
}

func (s *sampler) finishGroup(g *groupRun, visit func(int, []design.Outcome) error) (err error) {
	if s.progress != nil {
		s.progress(Sampling, s.number(g.index)+1, s.spec.Count()*s.layout.Groups)
	}
	outcomes := g.outcomes
	switch {
	case outcomes != nil && s.folder != nil:
		err = s.folder.SaveGroup(s.number(g.index), outcomes)
	case outcomes == nil && visit != nil:
		outcomes, err = s.folder.LoadGroup(s.number(g.index))
	}
	if err != nil || visit == nil {
		return err
	}
	return visit(g.index, outcomes)
}

// bindBatch takes one or more groups, from the first on. A point that is refused has its outcome at once.
func (s *sampler) bindBatch(first int) (groups []*groupRun, points []sampledPoint, _ error) {
	d, size := s.spec.Design, 0
	for index := first; index < s.layout.Groups && len(points) < batchPoints && size < batchBytes; index++ {
		g := &groupRun{index: index}
		groups = append(groups, g)
		if s.folder != nil && !s.folder.LacksGroup(s.number(index)) {
			continue
		}
		g.outcomes = make([]design.Outcome, s.layout.GroupSize())
		seed := s.layout.Seed(index)
		for i, shares := range s.layout.Group(index) {
			bound, refusal, err := s.spec.BindWith(s.scenario, d.Values(shares))
			if err != nil {
				return nil, nil, err
			}
			g.outcomes[i].Refusal = refusal
			if refusal != "" {
				continue
			}
			g.running++
			position := index*len(g.outcomes) + i
			point := &runner.Point{
				Index: position, Name: s.scenario.Name + ", point " + strconv.Itoa(position+1), Seed: seed,
				Length:  runner.Length{Replications: d.Replications},
				Metrics: bound.Runnable.Metrics, Policies: bound.Runnable.Policies, Bytes: bound.Runnable.Bytes,
			}
			points = append(points, sampledPoint{point, g, &g.outcomes[i]})
			size += point.Bytes + 8*d.Replications*len(point.Policies)*len(point.Metrics)
		}
	}
	return groups, points, nil
}

// run gives each point its outcome, and calls done after each.
func (s *sampler) run(ctx context.Context, points []sampledPoint, done func() error) error {
	at := func(index int) sampledPoint {
		i, _ := slices.BinarySearchFunc(points, index, func(p sampledPoint, index int) int { return p.Index - index })
		return points[i]
	}
	finish := func(p sampledPoint) error {
		p.group.running--
		return done()
	}
	all := runner.Points{Count: len(points), At: func(i int) (*runner.Point, error) { return points[i].Point, nil }}
	toSimulate := func(yield func(*runner.SolvedPoint, error) bool) {
		for solved, err := range s.runner.Solve(ctx, all, nil) {
			if refusal, ok := errors.AsType[*runner.RefusalError](err); ok {
				cause, _ := errors.AsType[*input.Error](err)
				at(refusal.Index).outcome.Refusal = cause.Error()
				solved, err = nil, finish(at(refusal.Index))
			} else if err == nil {
				s.notePredictions(solved, at(solved.Index).outcome)
			}
			if solved != nil && !s.simulate {
				solved, err = nil, finish(at(solved.Index))
			}
			if (solved != nil || err != nil) && !yield(solved, err) {
				return
			}
		}
	}
	err := s.runner.Simulate(ctx, runner.Job{
		Points: toSimulate, Count: len(points), KeepRounds: true, NoResult: true,
		OnOutcome: func(outcome *runner.Outcome) error {
			p := at(outcome.Index)
			p.outcome.Rounds = s.inSubjectsLayout(outcome.Rounds, outcome.Metrics)
			return finish(p)
		},
	})
	return s.explainFailure(err, points)
}

func (s *sampler) notePredictions(solved *runner.SolvedPoint, outcome *design.Outcome) {
	width := len(solved.Solutions) * len(s.subject.Metrics)
	outcome.Predicted, outcome.Bases = make([]float64, 0, width), make([]Basis, 0, width)
	for _, solution := range solved.Solutions {
		for _, metric := range s.subject.Metrics {
			prediction, ok := solution.Predictions[metric.Name]
			if !ok {
				prediction.Value = math.NaN()
			}
			outcome.Predicted = append(outcome.Predicted, prediction.Value)
			outcome.Bases = append(outcome.Bases, prediction.Basis)
		}
	}
}

// inSubjectsLayout goes by the metrics' names, since a factor may change which there are.
func (s *sampler) inSubjectsLayout(rounds []float64, metrics []Metric) []float64 {
	if slices.EqualFunc(metrics, s.subject.Metrics, func(a, b Metric) bool { return a.Name == b.Name }) {
		return rounds
	}
	var positions []int
	for _, metric := range s.subject.Metrics {
		positions = append(positions, result.MetricIndex(metrics, metric.Name))
	}
	var arranged []float64
	for values := range slices.Chunk(rounds, len(metrics)) {
		for _, position := range positions {
			value := math.NaN()
			if position >= 0 {
				value = values[position]
			}
			arranged = append(arranged, value)
		}
	}
	return arranged
}

// explainFailure says how to replay a replication, since the usual command would lack the point's values and seed.
func (s *sampler) explainFailure(err error, points []sampledPoint) error {
	failure, ok := errors.AsType[*ReplicationError](err)
	if !ok {
		return err
	}
	point := points[slices.IndexFunc(points, func(p sampledPoint) bool { return p.Name == failure.Scenario })]
	values := s.spec.Design.Values(s.layout.Group(point.group.index)[point.Index%s.layout.GroupSize()])
	return fmt.Errorf("the design failed in %s, under policy %q: %w; to replay that, trace replication %d "+
		"with --seed %d and the values %s", point.Name, failure.Policy, failure.Err, failure.Replication, point.Seed,
		values)
}
