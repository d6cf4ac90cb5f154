// Package modeltest checks that a model and its policies keep the rules that the runner
// relies on. A plug-in calls [Run] from a test, best with the race detector on:
//
//	func TestMergeQueue(t *testing.T) { modeltest.Run(t, "mergequeue/starter.toml") }
//
// The test's package must import the model, so that the file can name it.
package modeltest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// A rule returns how it is broken, or nil.
type rule struct {
	name  string
	check func(*subject, context.Context) error
}

var rules = []rule{
	{"every metric is recorded", (*subject).recordsEveryMetric},
	{"the same seed gives the same result", (*subject).repeats},
	{"another seed gives another result", (*subject).varies},
	{"workers do not change the result", (*subject).isSafeInParallel},
	{"more replications keep the first", (*subject).keepsTheFirst},
	{"a restored policy decides as the solved one", (*subject).restores},
	{"a trace is the replication of the run", (*subject).traces},
	{"recording changes no metric", (*subject).records},
	{"every event is declared", (*subject).declaresItsEvents},
	{"the context stops it", (*subject).stops},
}

// Run checks each rule in a subtest, on the scenarios and policies of an experiment file. The
// file should have something random in it, and be quick to solve: it is run eight times, at
// seeds and replications of Run's own. The overrides are applied first.
func Run(t *testing.T, file string, overrides ...experiments.Override) {
	t.Helper()
	s, err := newSubject(t.Context(), t.TempDir(), file, overrides)
	if err != nil {
		t.Fatalf("the experiment does not run: %v", err)
	}
	for _, rule := range rules {
		t.Run(rule.name, func(t *testing.T) {
			if err := rule.check(s, t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
}

// Check is [Run] outside a test. Its error has a line for each rule that is broken.
func Check(ctx context.Context, file string, overrides ...experiments.Override) error {
	dir, err := os.MkdirTemp("", "modeltest")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	s, err := newSubject(ctx, dir, file, overrides)
	if err != nil {
		return fmt.Errorf("the experiment does not run: %w", err)
	}
	var broken []error
	for _, rule := range rules {
		if err := rule.check(s, ctx); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			broken = append(broken, fmt.Errorf("%s: %w", rule.name, err))
		}
	}
	return errors.Join(broken...)
}
