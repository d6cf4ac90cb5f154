package experiments

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/plansim/plansim/experiments/internal/journal"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/lease"
)

// solveOnce claims the folder and returns its solved policies. Of all the processes that find
// some missing, one solves them while the others wait.
func (f *folder) solveOnce(ctx context.Context) ([][]*solved, error) {
	waiting := sync.OnceFunc(func() { f.notify("waiting for another process to solve the policies") })
	for first := true; ; first = false {
		plans, err := f.read(layout.Plans)
		if err != nil {
			return nil, err
		}
		if first {
			f.tellOfEarlierWork(plans)
		}
		if err = f.claim(); err == nil && f.hasAll(plans) {
			solutions, err := f.solveAll(ctx, f.options, plans)
			return solutions, cmp.Or(err, plans.close())
		}
		if err := cmp.Or(err, plans.close()); err != nil {
			return nil, err
		}
		release, err := lease.Take(ctx, f.work(layout.Plans), waiting)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), storing(err))
		} else if release == nil {
			continue
		}
		solutions, err := f.solveMissing(ctx)
		if release(); !errors.Is(err, journal.ErrTakenOver) {
			return solutions, err
		}
	}
}

func (f *folder) hasAll(plans *store) bool {
	return len(plans.policies) == len(f.cells)*len(f.cells[0].policies) && plans.dropped == 0
}

func (f *folder) solveMissing(ctx context.Context) (solutions [][]*solved, err error) {
	plans, err := f.read(layout.Plans) // again, since the last holder of the lease may have added some
	if err != nil {
		return nil, err
	}
	if f.tellOfDamage(plans); !f.hasAll(plans) {
		err = plans.beginWriting(f.opening(layout.Plans, ""), false)
	}
	if err == nil {
		solutions, err = f.solveAll(ctx, f.options, plans)
	}
	if plans.journal.TakenOver() {
		err = journal.ErrTakenOver // on NFS, the cause of any other failure
	}
	err = cmp.Or(err, plans.close())
	if _, refused := errors.AsType[*InputError](err); refused && plans.openings == nil {
		f.disclaim()
	}
	return solutions, err
}

// disclaim frees a folder that holds only an experiment that a solver refused. That is about to
// be mended, and must not keep its successor out.
func (f *folder) disclaim() {
	if _, err := os.Stat(f.path(layout.Results)); errors.Is(err, fs.ErrNotExist) && len(shardsIn(f.dir)) == 0 {
		for _, path := range []string{f.work(layout.Plans + layout.Journal), f.work(layout.Experiment), f.path(layout.Experiment)} {
			_ = os.Remove(path) // what stays is refused later, with the cure
		}
	}
}

// storedPlans returns the solved policies of a store that has all, fit to show but not to simulate.
func (f *folder) storedPlans(plans *store) (solutions [][]*solved, err error) {
	solutions = make([][]*solved, len(f.cells))
	for i, c := range f.cells {
		solutions[i] = make([]*solved, len(c.policies))
		for j := range c.policies {
			if solutions[i][j], err = plans.solvedEarlier(i, j); err != nil {
				return nil, err
			}
		}
	}
	return solutions, nil
}

// samePlan compares a stored plan with what a policy without Restore has solved again. The nodes
// of a cluster may be of several kinds, and another kind of CPU may round otherwise.
func (s *store) samePlan(stored, again []byte) bool {
	return bytes.Equal(stored, again) ||
		(slices.ContainsFunc(s.openings, func(o opening) bool { return o.CPU != cpuKind() }) && equalButForRounding(stored, again))
}

func equalButForRounding(a, b []byte) bool {
	const relative, absolute = 1e-6, 1e-9 // a search for a minimum keeps only half the digits
	for as, bs := json.NewDecoder(bytes.NewReader(a)), json.NewDecoder(bytes.NewReader(b)); ; {
		one, err := as.Token()
		other, otherError := bs.Token()
		if err != nil || otherError != nil {
			return errors.Is(err, io.EOF) && errors.Is(otherError, io.EOF)
		}
		x, isNumber := one.(float64)
		y, otherIsNumber := other.(float64)
		if one != other && (!isNumber || !otherIsNumber || !scalar.EqualWithinAbsOrRel(x, y, absolute, relative)) {
			return false
		}
	}
}

// digest identifies all that solving gave the simulations.
func digest(solutions [][]*solved) string {
	sum := sha256.New()
	for _, policies := range solutions {
		for _, s := range policies {
			_ = json.NewEncoder(sum).Encode(solved{Plan: s.Plan, State: s.State, Details: s.Details}) // it has been stored as JSON
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// checkPlans refuses replications that were simulated with other plans than those of the digest.
func (s *store) checkPlans(digest string) error {
	if len(s.openings) == 0 || s.openings[0].Plans == digest {
		return nil
	}
	return badInput(s.path, "it simulated other plans than this folder has, as happens when a policy with a time limit is solved twice; "+
		"remove it, and do its work again in this folder")
}
