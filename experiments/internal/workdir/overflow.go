package workdir

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/runner"
)

// An Overflow keeps in a temporary file the plans that a run without a folder has no memory for.
// The zero Overflow is empty, and makes its file when it is first given a plan.
type Overflow struct {
	saved *store
}

// Save implements [runner.PlanStore]. The first call must come before any other.
func (o *Overflow) Save(point *runner.Point, policy int, solved *runner.Solved) error {
	if o.saved == nil {
		if err := o.create(); err != nil {
			return fmt.Errorf("the plans need a temporary file: %w; give a folder with --out", err)
		}
	}
	return o.saved.saveSolved(point.Index, policy, solved)
}

func (o *Overflow) create() error {
	file, err := os.CreateTemp("", "plansim-*"+layout.Journal)
	if err != nil {
		return err
	}
	_ = file.Close() // nothing was written
	saved, err := readStore(file.Name(), "", layout.Plans)
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	o.saved = saved
	err = saved.journal.Extend()
	// Where an open file can be removed, none is left behind even by a kill.
	_ = os.Remove(file.Name())
	return err
}

// Load implements [runner.PlanStore].
func (o *Overflow) Load(point *runner.Point, policy int) (*runner.Solved, error) {
	return o.saved.loadSolved(point.Index, policy)
}

// CheckSame implements [runner.PlanStore].
func (o *Overflow) CheckSame(point *runner.Point, policy int, stored, again *runner.Solved) error {
	if again.Plan == nil || bytes.Equal(stored.Plan, again.Plan) {
		return nil
	}
	return fmt.Errorf("policy %q of scenario %q gave two different plans; a solver that can do so needs Restore",
		point.Policies[policy].Name, point.Name)
}

// Remove removes the file, if there is one.
func (o *Overflow) Remove() {
	if o.saved != nil {
		_ = o.saved.journal.Close() // its contents are not wanted
		_ = os.Remove(o.saved.path)
	}
}
