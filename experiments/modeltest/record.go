package modeltest

import (
	"context"
	"fmt"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/experiments"
)

// records samples all series, which the runner refuses unless each is published.
func (s *subject) records(ctx context.Context) error {
	in := plain("recorded")
	in.record = "{ series = true }"
	if _, err := s.load(in); err != nil {
		return nil //nolint:nilerr // all else has loaded, so the model has no series
	}
	return s.agrees(ctx, in, "publish each series, change nothing in its function, and draw nothing under Sampling")
}

// declaresItsEvents looks at one replication of each policy in the first scenario.
func (s *subject) declaresItsEvents(ctx context.Context) error {
	experiment, err := s.load(plain(""))
	if err != nil {
		return err
	}
	model, err := experiments.Describe(s.reference.Model)
	if err != nil {
		return err
	}
	var undeclared eventlog.Event
	look := func(r engine.Record) {
		isItsKind := func(kind eventlog.Kind) bool { return kind.Event == r.Event }
		if r.Event != "" && !slices.ContainsFunc(model.Events, isItsKind) {
			undeclared = r.Event
		}
	}
	for _, policy := range experiment.Design().Policies {
		if _, err := experiment.Trace(ctx, experiments.Trial{Policy: policy, Replication: 1}, look); err != nil {
			return err
		}
		if undeclared != "" {
			return fmt.Errorf("policy %q logged the event %q; list its kind in the model's Events", policy, undeclared)
		}
	}
	return nil
}
