package spec

import (
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/search"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

const maxVaried = 50

// optimiseTable is [optimise].
type optimiseTable struct {
	Policy string       `key:"policy,optional" doc:"the policy whose objective is optimised; needed if there are several"`
	Budget int          `key:"budget" min:"100" max:"10000000" default:"20000" doc:"the most replications that the search of a scenario may spend"`
	Vary   *tree.Node   `key:"vary" doc:"for each dotted path, { min, max } or a list of values"`
	Chosen []*tree.Node `key:"chosen,optional" doc:"written by optimise: the values that each scenario is run with"`
}

type rangeTable struct {
	Min   float64 `key:"min"`
	Max   float64 `key:"max"`
	Whole bool    `key:"whole" default:"false" doc:"try whole numbers only, though the key takes others"`
	Log   bool    `key:"log" default:"false" doc:"search evenly over the orders of size"`
}

// A Search is what [optimise] asks for.
type Search struct {
	Policy int // its position
	Budget int
	Varied []Varied
}

// A Varied is a key that a search varies.
type Varied struct {
	search.Variable
	Path string
	// Listed has the values of a list, whose positions the Variable ranges over.
	Listed []*tree.Node
	origin tree.Origin
}

// Value returns what a coordinate of the search stands for.
func (v Varied) Value(coordinate float64) *tree.Node {
	if v.Listed != nil {
		return v.Listed[int(coordinate)]
	}
	if v.Whole {
		return tree.NewInteger(int64(coordinate), v.origin)
	}
	return &tree.Node{Kind: tree.Real, Number: coordinate, Origin: v.origin}
}

// Values returns a point of the search as a table by path.
func (s *Search) Values(point []float64) *tree.Node {
	values := &tree.Node{Kind: tree.Table}
	for i, v := range s.Varied {
		values.Fields = append(values.Fields, tree.Field{Key: v.Path, Value: v.Value(point[i])})
	}
	return values
}

// StartIn returns the point that a scenario has by itself, or nil if it lacks a value or that is out of range.
func (s *Search) StartIn(scenario Scenario) (point []float64) {
	for _, v := range s.Varied {
		own := scenario.get(v.Path)
		if own == nil {
			return nil
		}
		coordinate := own.Number
		if v.Listed != nil {
			coordinate = float64(slices.IndexFunc(v.Listed,
				func(n *tree.Node) bool { return n.String() == own.String() }))
		} else if !own.IsNumber() {
			return nil
		}
		if coordinate < v.Min || coordinate > v.Max || (v.Whole && coordinate != math.Round(coordinate)) {
			return nil
		}
		point = append(point, coordinate)
	}
	return point
}

// WithChosen returns the experiment with each scenario at the values that a search chose for it.
func (s *Spec) WithChosen(values []*tree.Node) (*Spec, error) {
	chosen := &tree.Node{Kind: tree.List, Items: values}
	source := s.source
	source.Overrides = append(slices.Clip(source.Overrides),
		Override{Path: "optimise.chosen", Value: chosen.String(), Flag: "the chosen point"})
	return Load(source)
}

// readChosen must come before the points are made.
func (l *loader) readChosen() []*tree.Node {
	table := l.top.Optimise
	if table == nil || table.Chosen == nil || slices.Contains(table.Chosen, nil) {
		return nil
	}
	if len(table.Chosen) != l.spec.Count() {
		l.refuse(l.root.Nearest("optimise.chosen").Origin, "optimise.chosen",
			"has values for %d scenarios, but there are %d; remove it, and optimise again",
			len(table.Chosen), l.spec.Count())
		return nil
	}
	return table.Chosen
}

// readSearch returns nil if the file has no [optimise], or other faults must be mended first.
func (l *loader) readSearch() *Search {
	table, given := l.top.Optimise, l.root.Get("optimise")
	if table == nil || table.Vary == nil || l.errors.Len() > 0 {
		return nil
	}
	if l.spec.Objective == nil {
		l.refuse(given.Origin, "optimise", `needs an [objective] table, such as minimise = %q`,
			l.spec.MetricNames.Of(0)[0])
	}
	s := &Search{Budget: table.Budget}
	fields := flattenUntil(table.Vary, "", hasPlainValue)
	if len(fields) == 0 || len(fields) > maxVaried {
		l.refuse(table.Vary.Origin, "optimise.vary",
			"has %d keys; give from 1 to %d, as in vary.KEY = { min = 1, max = 9 }",
			len(fields), maxVaried)
		return nil
	}
	var paths []string
	for _, field := range fields {
		l.checkFree("optimise.vary."+field.Key, field.Key, field.Value.Origin, paths)
		paths = append(paths, field.Key)
		s.Varied = append(s.Varied, l.readVaried(field.Key, field.Value))
	}
	s.Policy = l.findSearchedPolicy(s.Varied)
	return s
}

func (l *loader) readVaried(path string, given *tree.Node) Varied {
	key, v := "optimise.vary."+path, Varied{Path: path, origin: given.Origin}
	var ends rangeTable
	switch {
	case given.Kind == tree.List && len(given.Items) >= 1 && len(given.Items) <= maxListed:
		v.Listed = given.Items
		isOrdered := !slices.ContainsFunc(v.Listed, func(n *tree.Node) bool { return !n.IsNumber() }) &&
			slices.IsSortedFunc(v.Listed, func(a, b *tree.Node) int { return int(math.Copysign(1, a.Number-b.Number)) })
		v.Variable = search.Variable{Max: float64(len(v.Listed) - 1), Whole: true, Unordered: !isOrdered}
		for _, value := range v.Listed {
			l.checkValue(key, path, value)
		}
	case given.Kind != tree.Table:
		l.refuse(given.Origin, key,
			"must be a range such as { min = 1, max = 12 }, or a list of 1 to %d values, not %.40s",
			maxListed, given)
	case !bind.Fill(l.spec.binder, given, key, &ends): // the binder has said why
	case !(ends.Min <= ends.Max):
		l.refuse(given.Origin, key, "has its min above its max; swap them")
	case ends.Log && ends.Min <= 0:
		l.refuse(given.Origin, key, "has log = true, so its min must be above 0")
	default:
		v.Variable = search.Variable{Min: ends.Min, Max: ends.Max, Log: ends.Log}
		v.Whole = ends.Whole || l.takesWhole(path)
		l.checkValue(key, path, given.Get("min"))
		l.checkValue(key, path, given.Get("max"))
		if v.Whole {
			v.Min, v.Max = math.Ceil(v.Min), math.Floor(v.Max)
		}
		if v.Min > v.Max || max(-v.Min, v.Max) > largestWhole {
			l.refuse(given.Origin, key, "must hold a value that the key takes, and lie within ±%g",
				float64(largestWhole))
		}
	}
	return v
}

// findSearchedPolicy takes the one that is named, or else the only one, or else that whose keys are varied.
func (l *loader) findSearchedPolicy(varied []Varied) int {
	list, given := l.spec.grid.scenarios[0].policyList, l.root.Get("optimise")
	var names []string
	for i := range list.Items {
		names = append(names, list.Label(i))
	}
	name := l.top.Optimise.Policy
	if name == "" && len(names) == 1 {
		return 0
	}
	for _, v := range varied {
		path, isOfPolicy := strings.CutPrefix(v.Path, "policy.")
		owner := list.Child(path)
		if !isOfPolicy || owner < 0 {
			continue
		}
		if name == "" {
			name = names[owner]
		} else if name != names[owner] && slices.Contains(names, name) {
			l.refuse(v.origin, "optimise.vary."+v.Path,
				"is a key of policy %q, and so does nothing for %q, which is optimised; remove it", names[owner], name)
		}
	}
	if name == "" {
		l.refuse(given.Origin, "optimise.policy", "missing; there are several policies, so name one: %s",
			spelling.Choices(names))
	} else if !slices.Contains(names, name) {
		l.refuse(given.Get("policy").Origin, "optimise.policy", "there is no policy %.40q; %s",
			name, spelling.Suggest(name, names))
	}
	return slices.Index(names, name)
}
