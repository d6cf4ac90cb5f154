package workdir

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/journal"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/lease"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
)

// SolveOnce claims the folder and returns its solved policies. Of all the processes that find
// some missing, one solves them while the others wait.
func (f *Folder) SolveOnce(ctx context.Context, r *runner.Runner) (*runner.Plans, error) {
	waiting := sync.OnceFunc(func() { f.notify("waiting for another process to solve the policies") })
	for first := true; ; first = false {
		saved, err := f.readToExtend(layout.Plans)
		if err != nil {
			return nil, err
		}
		if first {
			f.tellOfEarlierWork(saved)
		}
		err = f.Claim()
		if err == nil && f.hasAllPlans(saved) {
			plans, err := f.solveAll(ctx, r, saved)
			return plans, cmp.Or(err, saved.close())
		}
		if err := cmp.Or(err, saved.close()); err != nil {
			return nil, err
		}
		release, err := lease.Take(ctx, f.work(layout.Plans), waiting)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), storing(err))
		} else if release == nil {
			continue
		}
		plans, err := f.solveMissing(ctx, r)
		release()
		if !errors.Is(err, journal.ErrTakenOver) {
			return plans, err
		}
	}
}

func (f *Folder) hasAllPlans(saved *store) bool {
	return len(saved.policies) == f.spec.Count()*f.spec.PolicyCount() && saved.dropped == 0
}

func (f *Folder) solveMissing(ctx context.Context, r *runner.Runner) (plans *runner.Plans, err error) {
	saved, err := f.readToExtend(layout.Plans) // again, since the last holder of the lease may have added some
	if err != nil {
		return nil, err
	}
	f.tellOfDamage(saved)
	if !f.hasAllPlans(saved) {
		err = saved.beginWriting(f.header(layout.Plans), false)
	}
	if err == nil {
		plans, err = f.solveAll(ctx, r, saved)
	}
	if saved.journal.TakenOver() {
		err = journal.ErrTakenOver // on NFS, the cause of any other failure
	}
	err = cmp.Or(err, saved.close())
	if _, refused := errors.AsType[*fault.InputError](err); refused && saved.headers == nil {
		f.disclaim()
	}
	return plans, err
}

func (f *Folder) solveAll(ctx context.Context, r *runner.Runner, saved *store) (*runner.Plans, error) {
	digest := sha256.New()
	plans, err := r.SolveAll(ctx, f.points(), runner.SolveOptions{
		Store: planStore{saved: saved, dir: f.place.Dir, earlier: f.earlier},
		OnSolved: func(point *runner.SolvedPoint) {
			for _, solved := range point.Solutions {
				addToDigest(digest, solved)
			}
		},
	})
	f.plansDigest = fmt.Sprintf("%x", digest.Sum(nil))
	return plans, f.spec.Explain(err)
}

// digestOf identifies the plans of a journal that has all, as solveAll does.
func (f *Folder) digestOf(saved *store) (string, error) {
	digest := sha256.New()
	for point := range f.spec.Count() {
		for policy := range f.spec.PolicyCount() {
			solved, err := saved.loadSolved(point, policy)
			if err != nil {
				return "", err
			}
			addToDigest(digest, solved)
		}
	}
	return fmt.Sprintf("%x", digest.Sum(nil)), nil
}

// addToDigest writes all that solving gave the simulations. Stored journals have digests of these
// very bytes, so they must never change.
func addToDigest(digest io.Writer, solved *runner.Solved) {
	_ = json.NewEncoder(digest).Encode(struct { // it has been stored as JSON, so this cannot fail
		Plan        json.RawMessage    `json:"plan,omitempty"`
		State       []byte             `json:"state,omitempty"`
		Details     map[string]float64 `json:"details,omitempty"`
		Predictions *struct{}          `json:"predictions"`
	}{Plan: solved.Plan, State: solved.State, Details: solved.Details})
}

// checkPlans refuses replications that were simulated with other plans than those of the digest.
func (s *store) checkPlans(digest string) error {
	if len(s.headers) == 0 || s.headers[0].Plans == digest {
		return nil
	}
	return fault.BadInput(s.path, "it simulated other plans than this folder has, as happens when a policy "+
		"with a time limit is solved twice; remove it, and do its work again in this folder")
}

// A planStore gives the runner a folder's journal of plans.
type planStore struct {
	saved   *store
	dir     string
	earlier *earlierWork // may be nil
}

func (p planStore) Load(point *runner.Point, policy int) (*runner.Solved, error) {
	solved, err := p.saved.loadSolved(point.Index, policy)
	if solved != nil || err != nil {
		return solved, err
	}
	solved = p.earlier.plan(point, policy)
	if solved == nil {
		return nil, nil
	}
	return solved, p.Save(point, policy, solved)
}

func (p planStore) Save(point *runner.Point, policy int, solved *runner.Solved) error {
	return p.saved.saveSolved(point.Index, policy, solved)
}

func (p planStore) CheckSame(point *runner.Point, policy int, stored, again *runner.Solved) error {
	if again.Plan == nil || p.saved.samePlan(stored.Plan, again.Plan) {
		return nil
	}
	return fault.BadInput(p.dir, "policy %q of scenario %q now solves to another plan than the saved work "+
		"was run by; %s", point.Policies[policy].Name, point.Name, otherFolder)
}

// samePlan compares a stored plan with what a policy without Restore has solved again. The nodes
// of a cluster may be of several kinds, and another kind of CPU may round otherwise.
func (s *store) samePlan(stored, again []byte) bool {
	otherCPU := slices.ContainsFunc(s.headers, func(h header) bool { return h.CPU != result.CPUKind() })
	return bytes.Equal(stored, again) || (otherCPU && equalButForRounding(stored, again))
}

func equalButForRounding(a, b []byte) bool {
	const relative, absolute = 1e-6, 1e-9 // a search for a minimum keeps only half the digits
	as, bs := json.NewDecoder(bytes.NewReader(a)), json.NewDecoder(bytes.NewReader(b))
	for {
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
