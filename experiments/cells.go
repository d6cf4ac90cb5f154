package experiments

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// A cell is one scenario at one point of the sweep. Results call it a scenario.
type cell struct {
	name       string
	swept      []tree.Field // this cell's value of each swept key
	parameters *tree.Node
	policyList *tree.Node
	metrics    []Metric
	policies   []*contender
}

// expand returns the cells in file order: scenarios outermost, the last swept key fastest.
func (l *loader) expand(root *tree.Node, top *outline, model registered) (cells []*cell) {
	policies := root.Get("policy")
	if len(top.Policies) == 0 {
		kind := &tree.Node{Kind: tree.Text, Text: model.kinds()[0]}
		policies = &tree.Node{Kind: tree.List, Items: []*tree.Node{(&tree.Node{Kind: tree.Table}).WithKey("kind", kind)}}
	}
	if root.Get("parameters") == nil {
		top.Parameters = &tree.Node{Kind: tree.Table}
	}
	axes := l.sweepAxes(top.Sweep)
	if !l.checkSize(root, top, policies, axes) {
		return nil
	}
	if len(top.Scenarios) == 0 {
		if len(axes) > 0 {
			return l.sweep(cell{parameters: top.Parameters, policyList: policies}, axes)
		}
		return []*cell{{name: "base", parameters: top.Parameters, policyList: policies}}
	}
	taken := map[string]bool{}
	for i, s := range top.Scenarios {
		item := root.Get("scenario").Items[i]
		if name := item.Get("name"); name != nil && name.Kind == tree.Text {
			l.checkName(s.Name, name.Origin, "scenario", taken)
		}
		if s.Parameters != nil {
			l.warnOfSweptOver(s, axes)
			cells = append(cells, l.sweep(cell{name: s.Name, parameters: l.replace(top.Parameters, s.Parameters), policyList: policies}, axes)...)
		}
	}
	return cells
}

func (l *loader) warnOfSweptOver(s scenario, axes []tree.Field) {
	for _, own := range s.Parameters.Fields {
		if slices.ContainsFunc(axes, func(axis tree.Field) bool { return covers(rooted(axis.Key), rooted(own.Key)) }) {
			l.warnings.add(bind.Fault{Origin: own.Value.Origin, Key: own.Key, Message: fmt.Sprintf(
				"has no effect in scenario %q, since the sweep replaces it; remove it there or from the sweep", s.Name)}, nil)
		}
	}
}

// replace applies a scenario's parameters or a policy's assumes. Each key replaces the
// value at its path whole.
func (l *loader) replace(parameters, changes *tree.Node) *tree.Node {
	for _, change := range changes.Fields {
		parameters = l.with(parameters, change.Key, change.Key, change.Value)
	}
	return parameters
}

// with sets a path, or reports under the given key why it cannot be set.
func (l *loader) with(n *tree.Node, key, path string, value *tree.Node) *tree.Node {
	changed, err := n.With(path, value)
	if err != nil {
		l.refuse(value.Origin, key, "%v", err)
		return n
	}
	return changed
}

// flatten turns nested tables into dotted keys, so that a swept path works with or without quotes.
func flatten(table *tree.Node, path string) (fields []tree.Field) {
	if table == nil {
		return nil
	}
	for _, field := range table.Fields {
		if key := tree.Join(path, field.Key); field.Value.Kind == tree.Table && len(field.Value.Fields) > 0 {
			fields = append(fields, flatten(field.Value, key)...)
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

func (l *loader) sweepAxes(sweep *tree.Node) (axes []tree.Field) {
	for _, axis := range flatten(sweep, "") {
		switch key := "sweep." + axis.Key; {
		case len(axis.Value.Items) == 0:
			l.refuse(axis.Value.Origin, key, "must be a list of one or more values to try, such as [5, 10, 20], not %.40s", axis.Value)
		case slices.ContainsFunc(axes, func(earlier tree.Field) bool { return covers(rooted(axis.Key), rooted(earlier.Key)) }):
			l.refuse(axis.Value.Origin, key, "would undo a key that is swept before it; sweep each once, and a whole before its parts")
		default:
			axes = append(axes, axis)
		}
	}
	return axes
}

// checkSize refuses too large an experiment before any of it is built.
func (l *loader) checkSize(root *tree.Node, top *outline, policies *tree.Node, axes []tree.Field) bool {
	if len(policies.Items) > maxPolicies {
		l.refuse(policies.Origin, "policy", "there are %d policies; the limit is %d", len(policies.Items), maxPolicies)
		return false
	}
	cells, values := float64(max(1, len(top.Scenarios))), top.Parameters.Size()+policies.Size()/len(policies.Items)
	largest := 0
	for _, s := range top.Scenarios {
		if s.Parameters != nil {
			largest = max(largest, s.Parameters.Size())
		}
	}
	values += largest
	key := "scenario"
	for _, axis := range axes {
		key, cells, values = "sweep", cells*float64(len(axis.Value.Items)), values+axis.Value.Size()/len(axis.Value.Items)
	}
	switch runs, origin := cells*float64(len(policies.Items)), root.Nearest(key).Origin; {
	case runs > maxRuns:
		l.refuse(origin, key, "makes %.10g scenarios for %d policies, and the limit on their product is %d; "+
			"sweep fewer values, or split the experiment", cells, len(policies.Items), maxRuns)
	case runs*float64(values) > maxValues:
		l.refuse(origin, key, "makes %.10g runs with %d values each, and the limit on their product is %d; "+
			"sweep fewer values, or split the experiment", runs, values, maxValues)
	default:
		return true
	}
	return false
}

// sweep returns the cross product of the axes within one scenario.
func (l *loader) sweep(from cell, axes []tree.Field) (cells []*cell) {
	if len(axes) == 0 {
		return []*cell{&from}
	}
	key := axes[0].Key
	section, path, _ := strings.Cut(rooted(key), ".")
	for i, value := range axes[0].Value.Items {
		c := from
		if section == "policy" {
			c.policyList = l.with(c.policyList, "sweep."+key, path, value)
		} else {
			c.parameters = l.with(c.parameters, "sweep."+key, path, value)
		}
		if c.name != "" {
			c.name += ", "
		}
		if label := sweptLabel(value); len(label) <= maxNameRunes {
			c.name += key + "=" + label
		} else {
			c.name += fmt.Sprintf("%s=#%d", key, i+1)
		}
		c.swept = append(slices.Clip(c.swept), tree.Field{Key: key, Value: value})
		cells = append(cells, l.sweep(c, axes[1:])...)
	}
	return cells
}

// sweptLabel shows a swept value in a name or a CSV cell.
func sweptLabel(value *tree.Node) string {
	label := value.String()
	if value.Kind == tree.Text {
		return label[1 : len(label)-1]
	}
	return label
}
