package experiments

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/protocol"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// Serve lets a learner take the place of an external policy: it writes the protocol's messages to
// out, and reads the decisions from in. It starts no program. It runs the experiment's replications
// from the first one on, or fewer if the input ends.
//
// The Policy of the first trial is by default the file's first external one, and the file need have none.
func (e *Experiment) Serve(ctx context.Context, first Trial, in io.Reader, out io.Writer) error {
	point, policy, err := e.findForLearner(first)
	if err != nil {
		return err
	}
	r := runner.New(runner.Options{Launcher: &protocol.Launcher{Learner: protocol.NewLearner(in, out)}})
	defer r.Close() //nolint:errcheck // it holds nothing
	point.Recording, point.Illustrated = nil, false
	solved := &runner.SolvedPoint{Point: point, Solutions: make([]*runner.Solved, len(point.Policies))}
	solved.Solutions[policy], err = r.SolvePolicy(ctx, point, policy)
	if err != nil {
		return e.spec.Explain(err)
	}
	sim := engine.New()
	defer sim.Close()
	for number, done := first.Replication, 0; done < e.spec.Length.Replications; number++ {
		sim.Reset()
		_, err := r.Replicate(ctx, sim, solved, policy, number)
		reset, isReset := errors.AsType[*protocol.ResetError](err)
		switch {
		case err == nil:
			done++
		case errors.Is(err, protocol.ErrLeft):
			return nil
		case !isReset:
			return err
		case reset.Seed != nil:
			point.Seed, number = *reset.Seed, 0
		}
	}
	return nil
}

// findForLearner returns a point of the caller's own, and the position of the policy that asks a program.
func (e *Experiment) findForLearner(wanted Trial) (*runner.Point, int, error) {
	point, policy, err := e.find(wanted)
	if err != nil {
		return nil, 0, err
	}
	if wanted.Policy == "" {
		policy = slices.IndexFunc(point.Policies, func(p *spec.Policy) bool { return e.spec.CountPrograms(p) > 0 })
	}
	if policy < 0 {
		return e.withLearner(point.Scenario)
	}
	if count := e.spec.CountPrograms(point.Policies[policy]); count != 1 {
		return nil, 0, fault.BadInput(e.spec.File, "a learner takes the place of one program, but policy %q names %d",
			point.Policies[policy].Name, count)
	}
	return new(*point.Runnable), policy, nil
}

func (e *Experiment) withLearner(scenario spec.Scenario) (*runner.Point, int, error) {
	model, err := spec.Find(e.spec.Model)
	if err != nil {
		return nil, 0, err
	}
	if !slices.ContainsFunc(model.Policies(), func(info PolicyInfo) bool { return info.Kind == "external" }) {
		return nil, 0, fault.BadInput(e.spec.File, `model %q has no policy "external" for a learner to be; `+
			`if its policies have parts, make one of those { kind = "external", command = ["learner"] }`, e.spec.Model)
	}
	table, err := tree.ParseValue(`{ name = "learner", kind = "external", command = ["learner"] }`, "")
	if err != nil {
		return nil, 0, err
	}
	point, err := e.spec.Bind(scenario.WithOnlyPolicy(table))
	if err != nil {
		return nil, 0, err
	}
	return point.Runnable, 0, nil
}
