package spec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/wording"
)

type faultSet = fault.Set[bind.Fault]

// findings are what checking has found.
type findings struct {
	errors, warnings faultSet
}

func (f *findings) refuse(origin tree.Origin, key, format string, args ...any) {
	f.errors.Add(bind.Fault{Origin: origin, Key: key, Message: fmt.Sprintf(format, args...)})
}

// listenTo has a binder report here.
func (f *findings) listenTo(binder *bind.Binder) {
	binder.OnError, binder.OnWarning = f.errors.Add, f.warnings.Add
}

// checkName holds a scenario's or a policy's name to what a table can show and a flag can pick.
func (f *findings) checkName(name string, origin tree.Origin, key string, taken map[string]bool) {
	switch {
	case !isOneLine(name):
		f.refuse(origin, key, "a name must be one line of 1 to %d characters, not %.40q", maxNameRunes, name)
	case taken[name]:
		f.refuse(origin, key, "there are two named %q; give each a name of its own", name)
	}
	taken[name] = true
}

func isOneLine(text string) bool {
	return strings.TrimSpace(text) != "" && !strings.ContainsFunc(text, wording.IsDisruptive) &&
		utf8.RuneCountInString(text) <= maxNameRunes
}

// list puts the faults of a file with so many points in the order of its lines.
func list(set *faultSet, file string, points int) (faults []fault.Fault) {
	all := set.All()
	slices.SortStableFunc(all, func(a, b bind.Fault) int { return cmp.Compare(a.Origin.Line, b.Origin.Line) })
	for _, found := range all {
		place := placeOf(found.Origin, file)
		message := found.Message + set.Where(found, points)
		faults = append(faults, fault.Fault{Place: place, Key: found.Key, Message: message})
	}
	return faults
}

// A placedError is a policy's refusal, with its place in the file.
type placedError struct {
	error
	place    bind.Fault
	index    int
	scenario string
}

func (e *placedError) Unwrap() error { return e.error }

// Explain turns the refusals of policies into a [*fault.InputError], and leaves any other error as it is.
func (s *Spec) Explain(err error) error {
	causes := []error{err}
	if refusal, ok := errors.AsType[*runner.RefusalError](err); ok {
		causes = refusal.Causes
	} else if refusals, ok := errors.AsType[runner.Refusals](err); ok {
		causes = nil
		for _, refusal := range refusals {
			causes = append(causes, refusal.Causes...)
		}
	}
	var faults faultSet
	for _, cause := range causes {
		placed, ok := errors.AsType[*placedError](cause)
		if !ok {
			return err
		}
		faults.AddIn(placed.place, placed.index, placed.scenario)
	}
	return &fault.InputError{Faults: list(&faults, s.File, s.Count())}
}

func placeOf(origin tree.Origin, file string) string {
	if origin.Line > 0 {
		return fmt.Sprintf("%s:%d", file, origin.Line)
	}
	return cmp.Or(origin.Flag, file)
}
