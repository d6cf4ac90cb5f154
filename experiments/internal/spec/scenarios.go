package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// A Scenario is the values of one point: one of the file's scenarios, at one point of the sweep.
type Scenario struct {
	Index      int
	Name       string
	Swept      []tree.Field // its value of each swept key
	Parameters *tree.Node
	policyList *tree.Node

	fileName    string // of the file's scenario, if any
	sweptLabels []string
}

// With returns the scenario with the value of a key that a sweep could have: a parameter's
// path, or one that begins with "policy.". It keeps its name and index.
func (s Scenario) With(key string, value *tree.Node) (Scenario, error) {
	s.Swept = append(slices.Clip(s.Swept), tree.Field{Key: key, Value: value})
	err := s.set(key, value)
	return s, err
}

// WithValues is With for each key of a table, but does not count them as swept.
func (s Scenario) WithValues(values *tree.Node) (Scenario, error) {
	for _, field := range values.Fields {
		if err := s.setValue(field.Key, field.Value); err != nil {
			return s, fmt.Errorf("%s: %w", field.Key, err)
		}
	}
	return s, nil
}

// section returns the part of the scenario that a key lies in, and its path there.
func (s *Scenario) section(key string) (part **tree.Node, path string) {
	section, path, _ := strings.Cut(rooted(key), ".")
	if section == "policy" {
		return &s.policyList, path
	}
	return &s.Parameters, path
}

func (s *Scenario) set(key string, value *tree.Node) error {
	part, path := s.section(key)
	changed, err := (*part).With(path, value)
	if err == nil {
		*part = changed
	}
	return err
}

// setValue is set, but takes a path below a policy's assumes as that of one value of the parameters.
// Tables on the way there would replace their parameters whole.
func (s *Scenario) setValue(key string, value *tree.Node) error {
	policy, path, isBelief := strings.Cut(key, ".assumes.")
	if !isBelief || !strings.HasPrefix(key, "policy.") {
		return s.set(key, value)
	}
	assumes := cmp.Or(s.get(policy+".assumes"), &tree.Node{Kind: tree.Table, Origin: value.Origin})
	if assumes.Kind != tree.Table || assumes.Child(path) >= 0 {
		return s.set(key, value)
	}
	return s.set(policy+".assumes", assumes.WithKey(path, value))
}

// get returns nil if the key has no value.
func (s *Scenario) get(key string) *tree.Node {
	part, path := s.section(key)
	return (*part).At(path)
}

// Describe adds a scenario's values and its label to its results.
func (s *Spec) Describe(scenario Scenario, results *result.ScenarioResult) {
	results.Parameters = scenario.Parameters.JSON()
	if scenario.Swept != nil {
		results.Sweep = (&tree.Node{Kind: tree.Table, Fields: scenario.Swept}).JSON()
	}
	if s.Report != nil && scenario.label(s.Report) != scenario.Name {
		results.Label = scenario.label(s.Report)
	}
}

// label names the scenario in the words of a [report] table, which may be nil.
func (s Scenario) label(report *result.Presentation) string {
	var parts []string
	if s.fileName != "" {
		parts = append(parts, report.Label(s.fileName))
	}
	for i, swept := range s.Swept[:len(s.sweptLabels)] {
		parts = append(parts, report.Label(swept.Key)+"="+s.sweptLabels[i])
	}
	return strings.Join(parts, ", ")
}

// Varied lists the paths of the parameters that any of the file's scenarios sets.
func (s *Spec) Varied() []string { return s.grid.varied }

// A grid is the file's scenarios times its sweep, in file order: scenarios outermost, the last axis fastest.
type grid struct {
	scenarios []Scenario
	axes      []axis
	varied    []string     // the paths of the values that the file's scenarios set
	chosen    []*tree.Node // by point, the values that a search has chosen
}

// An axis is a swept key.
type axis struct {
	key    string
	values []*tree.Node
	labels []string // for the names of points
}

func (g *grid) count() int {
	count := len(g.scenarios)
	for _, a := range g.axes {
		count *= len(a.values)
	}
	return count
}

// at makes the point with that index, and reports each swept key that cannot be set.
func (g *grid) at(index int, refuse func(bind.Fault)) Scenario {
	stride := g.count() / len(g.scenarios)
	s := g.scenarios[index/stride]
	s.Index, s.fileName = index, s.Name
	for _, a := range g.axes {
		stride /= len(a.values)
		k := index / stride % len(a.values)
		var err error
		s, err = s.With(a.key, a.values[k])
		if err != nil {
			refuse(bind.Fault{Origin: a.values[k].Origin, Key: "sweep." + a.key, Message: err.Error()})
		}
		s.sweptLabels = append(s.sweptLabels, a.labels[k])
	}
	if g.chosen != nil {
		var err error
		s, err = s.WithValues(g.chosen[index])
		if err != nil {
			refuse(bind.Fault{Origin: g.chosen[index].Origin, Key: "optimise.chosen", Message: err.Error()})
		}
	}
	s.Name = s.label(nil)
	return s
}

func (l *loader) readGrid() (g grid) {
	policies := l.root.Get("policy")
	if len(l.top.Policies) == 0 {
		kind := &tree.Node{Kind: tree.Text, Text: l.spec.model.Policies()[0].Kind}
		first := (&tree.Node{Kind: tree.Table}).WithKey("kind", kind)
		policies = &tree.Node{Kind: tree.List, Items: []*tree.Node{first}}
	}
	if l.root.Get("parameters") == nil {
		l.top.Parameters = &tree.Node{Kind: tree.Table}
	}
	g.axes = l.readAxes()
	if !l.checkSize(policies, g.axes) {
		return grid{}
	}
	if len(l.top.Scenarios) == 0 {
		g.scenarios = []Scenario{{Parameters: l.top.Parameters, policyList: policies}}
		if len(g.axes) == 0 {
			g.scenarios[0].Name = "base"
		}
	}
	taken, varied := map[string]bool{}, map[string]bool{}
	for i, s := range l.top.Scenarios {
		name := l.root.Get("scenario").Items[i].Get("name")
		if name != nil && name.Kind == tree.Text {
			l.checkName(s.Name, name.Origin, "scenario", taken)
		}
		if s.Parameters != nil {
			l.warnOfSweptOver(s, g.axes)
			for _, field := range flatten(s.Parameters) {
				if !varied[field.Key] {
					varied[field.Key] = true
					g.varied = append(g.varied, field.Key)
				}
			}
			g.scenarios = append(g.scenarios, l.readScenario(s, policies))
		}
	}
	return g
}

// readScenario takes changes to the policies under policy, and also among the parameters, as a sweep does.
func (l *loader) readScenario(table scenarioTable, policies *tree.Node) Scenario {
	isOfPolicy := func(key string) bool {
		return strings.HasPrefix(key, "policy.") && l.top.Parameters.Get("policy") == nil
	}
	parameters := table.Parameters.Filter(func(key string) bool { return !isOfPolicy(key) })
	s := Scenario{Name: table.Name, Parameters: l.replace(l.top.Parameters, parameters), policyList: policies}
	isDistribution := func(n *tree.Node) bool { return n.Get("dist") != nil }
	changes := slices.Concat(table.Parameters.Filter(isOfPolicy).Fields,
		flattenUntil(table.Policy, "policy", isDistribution))
	for _, change := range changes {
		if err := s.setValue(change.Key, change.Value); err != nil {
			l.refuse(change.Value.Origin, change.Key, "%v", err)
		}
	}
	return s
}

func (l *loader) warnOfSweptOver(s scenarioTable, axes []axis) {
	for _, own := range s.Parameters.Fields {
		if slices.ContainsFunc(axes, func(a axis) bool { return covers(rooted(a.key), rooted(own.Key)) }) {
			l.warnings.Add(bind.Fault{Origin: own.Value.Origin, Key: own.Key, Message: fmt.Sprintf(
				"has no effect in scenario %q, since the sweep replaces it; remove it there or from the sweep",
				s.Name)})
		}
	}
}

// replace applies a scenario's parameters or a policy's assumes. Each key replaces the
// value at its path whole.
func (f *findings) replace(parameters, changes *tree.Node) *tree.Node {
	for _, change := range changes.Fields {
		changed, err := parameters.With(change.Key, change.Value)
		if err != nil {
			f.refuse(change.Value.Origin, change.Key, "%v", err)
			continue
		}
		parameters = changed
	}
	return parameters
}

// flatten turns nested tables into dotted keys, so that a swept path works with or without quotes.
func flatten(table *tree.Node) []tree.Field {
	return flattenUntil(table, "", func(*tree.Node) bool { return false })
}

// flattenUntil leaves whole the tables that are values.
func flattenUntil(table *tree.Node, path string, isValue func(*tree.Node) bool) (fields []tree.Field) {
	if table == nil {
		return nil
	}
	for _, field := range table.Fields {
		key := tree.Join(path, field.Key)
		if field.Value.Kind == tree.Table && len(field.Value.Fields) > 0 && !isValue(field.Value) {
			fields = append(fields, flattenUntil(field.Value, key, isValue)...)
		} else {
			fields = append(fields, tree.Field{Key: key, Value: field.Value})
		}
	}
	return fields
}

// rooted returns a swept key's path from the top of the file.
func rooted(key string) string {
	if strings.HasPrefix(key, "policy.") || strings.HasPrefix(key, "parameters.") {
		return key
	}
	return "parameters." + key
}

func (l *loader) readAxes() (axes []axis) {
	for _, field := range flatten(l.top.Sweep) {
		key, values := field.Key, field.Value
		switch {
		case len(values.Items) == 0:
			l.refuse(values.Origin, "sweep."+key,
				"must be a list of one or more values to try, such as [5, 10, 20], not %.40s", values)
		case slices.ContainsFunc(axes, func(earlier axis) bool { return covers(rooted(key), rooted(earlier.key)) }):
			l.refuse(values.Origin, "sweep."+key,
				"would undo a key that is swept before it; sweep each once, and a whole before its parts")
		default:
			axes = append(axes, newAxis(key, values.Items))
		}
	}
	return axes
}

func newAxis(key string, values []*tree.Node) axis {
	a := axis{key: key, values: values}
	for i, value := range values {
		label := SweptLabel(value)
		if len(label) > maxNameRunes {
			label = fmt.Sprintf("#%d", i+1)
		}
		a.labels = append(a.labels, label)
	}
	return a
}

// SweptLabel shows a swept value in a name or a CSV cell.
func SweptLabel(value *tree.Node) string {
	label := value.String()
	if value.Kind == tree.Text {
		return label[1 : len(label)-1]
	}
	return label
}

// checkSize refuses too large an experiment before any of it is built.
func (l *loader) checkSize(policies *tree.Node, axes []axis) bool {
	policyCount := len(policies.Items)
	if policyCount > maxPolicies {
		l.refuse(policies.Origin, "policy", "there are %d policies; the limit is %d", policyCount, maxPolicies)
		return false
	}
	largest := 0
	for _, s := range l.top.Scenarios {
		if s.Parameters != nil {
			largest = max(largest, s.Parameters.Size())
		}
	}
	key, points := "scenario", float64(max(1, len(l.top.Scenarios)))
	values := l.top.Parameters.Size() + policies.Size()/policyCount + largest
	for _, a := range axes {
		key = "sweep"
		points *= float64(len(a.values))
		values += (&tree.Node{Items: a.values}).Size() / len(a.values)
	}
	runs, origin := points*float64(policyCount), l.root.Nearest(key).Origin
	switch {
	case runs > maxRuns:
		l.refuse(origin, key, "makes %.10g scenarios for %d policies, and the limit on their product is %d; "+
			"sweep fewer values, or split the experiment", points, policyCount, maxRuns)
	case runs*float64(values) > maxValues:
		l.refuse(origin, key, "makes %.10g runs with %d values each, and the limit on their product is %d; "+
			"sweep fewer values, or split the experiment", runs, values, maxValues)
	default:
		return true
	}
	return false
}
