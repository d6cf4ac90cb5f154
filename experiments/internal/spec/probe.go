package spec

import (
	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// probe puts a value at a path of the first point, to see whether the key can take it at all, and
// reports whether it takes whole numbers only. Faults are told under key. Whether the value fits the
// other keys is left open, since that may differ from point to point.
func (l *loader) probe(key, path string, value *tree.Node) (whole bool) {
	s := l.spec
	defer l.listenTo(s.binder)
	marked := *value
	marked.Origin = tree.Origin{Flag: key}
	scenario, err := s.Scenario(0).With(path, &marked)
	if err != nil {
		l.refuse(value.Origin, key, "%v", err)
		return false
	}
	var others findings
	others.listenTo(s.binder)
	s.binder.OnError = func(found bind.Fault) {
		if found.Origin == marked.Origin {
			l.refuse(value.Origin, key, "%s", found.Message)
		}
	}
	s.binder.OnWhole = func(n *tree.Node) { whole = whole || n == &marked }
	defer func() { s.binder.OnWhole = nil }()
	_, _ = s.bindHeard(scenario, &others) // a model that fails at this point will say so if it is run
	return whole
}
