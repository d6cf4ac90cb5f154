package spec

import (
	"errors"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// What follows serves the tables that vary keys, which are [design] and [optimise].

const (
	maxListed    = 1000
	largestWhole = 1 << 52
)

// hasPlainValue tells a range or a distribution from a table that is only a step of a dotted path.
func hasPlainValue(table *tree.Node) bool {
	return slices.ContainsFunc(table.Fields, func(f tree.Field) bool {
		return f.Value.Kind != tree.Table && f.Value.Kind != tree.List
	})
}

// checkFree refuses a path that would undo a swept key, or clash with one that is varied already.
func (l *loader) checkFree(key, path string, origin tree.Origin, varied []string) {
	isSwept := slices.ContainsFunc(l.spec.grid.axes, func(a axis) bool { return covers(rooted(path), rooted(a.key)) })
	isVaried := slices.ContainsFunc(varied, func(other string) bool {
		return covers(rooted(other), rooted(path)) || covers(rooted(path), rooted(other))
	})
	if isSwept || isVaried {
		l.refuse(origin, key, "is swept or varied already; keep one of the two")
	}
}

// tryBinding binds a scenario only to hear what the binder says.
func (l *loader) tryBinding(scenario Scenario, onError func(bind.Fault), onWhole func(*tree.Node)) {
	binder := l.spec.binder
	var others findings
	others.listenTo(binder)
	binder.OnError, binder.OnWhole = onError, onWhole
	_, _ = l.spec.bindHeard(scenario, &others) // a model that fails at this point will say so if it is run
	binder.OnWhole = nil
	l.listenTo(binder)
}

func (l *loader) firstScenario() Scenario { return l.spec.grid.at(0, func(bind.Fault) {}) }

// takesWhole reports whether a key takes whole numbers only.
func (l *loader) takesWhole(path string) (whole bool) {
	value, scenario := tree.NewInteger(1, tree.Origin{}), l.firstScenario()
	if scenario.setValue(path, value) == nil {
		l.tryBinding(scenario, func(bind.Fault) {}, func(n *tree.Node) { whole = whole || n == value })
	}
	return whole
}

// checkValue refuses, under key, a value that the path cannot take at all. Whether it fits the other
// keys is left open, since that may differ from point to point.
func (l *loader) checkValue(key, path string, value *tree.Node) {
	marked, scenario := *value, l.firstScenario()
	marked.Origin = tree.Origin{Flag: key}
	if err := scenario.setValue(path, &marked); err != nil {
		l.refuse(value.Origin, key, "%v", err)
		return
	}
	l.tryBinding(scenario, func(found bind.Fault) {
		if found.Origin == marked.Origin {
			l.refuse(value.Origin, key, "%s", found.Message)
		}
	}, nil)
}

// isRequired reports whether the binder misses a key that a scenario lacks.
func (l *loader) isRequired(scenario Scenario, path string) (required bool) {
	l.tryBinding(scenario, func(found bind.Fault) {
		required = required || covers(found.Key, strings.TrimPrefix(path, "parameters."))
	}, nil)
	return required
}

// BindWith makes a point of a scenario with other values, given as a table by path. If the model
// refuses those, it returns the reason in place of the point.
func (s *Spec) BindWith(scenario Scenario, values *tree.Node) (_ *Point, refusal string, _ error) {
	scenario, err := scenario.WithValues(values)
	if err != nil {
		return nil, err.Error(), nil //nolint:nilerr // a listed value may leave no place for another
	}
	point, err := s.Bind(scenario)
	if bad, ok := errors.AsType[*fault.InputError](err); ok {
		return nil, fault.Fault{Key: bad.Faults[0].Key, Message: bad.Faults[0].Message}.String(), nil
	}
	return point, "", err
}
