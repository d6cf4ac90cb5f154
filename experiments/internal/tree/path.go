package tree

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/spelling"
)

// Label returns what a path calls the list's item: its name, or its kind (a policy is named
// after that), or else its position from 1.
func (n *Node) Label(index int) string {
	for _, key := range []string{"name", "kind"} {
		if label := n.Items[index].Get(key); label != nil && label.Kind == Text {
			return label.Text
		}
	}
	return strconv.Itoa(index + 1)
}

// step finds the child that a path begins with, and returns the rest of the path. Names may
// have dots in them, so the longest that fits is taken. The index is -1 if none does.
func (n *Node) step(path string) (index int, rest string) {
	index, longest := -1, -1
	try := func(i int, name string) {
		after, found := strings.CutPrefix(path, name)
		if found && (after == "" || after[0] == '.') && len(name) > longest {
			index, longest, rest = i, len(name), strings.TrimPrefix(after, ".")
		}
	}
	for i, field := range n.Fields {
		try(i, field.Key)
	}
	for i := range n.Items {
		try(i, n.Label(i))
	}
	if index >= 0 {
		return index, rest
	}
	head, rest, _ := strings.Cut(path, ".")
	if position, err := strconv.Atoi(head); err == nil && position >= 1 && position <= len(n.Items) {
		index = position - 1
	}
	return index, rest
}

func (n *Node) child(index int) *Node {
	if n.Kind == List {
		return n.Items[index]
	}
	return n.Fields[index].Value
}

// Child returns the position of the key or item that a dotted path begins with, or -1.
func (n *Node) Child(path string) int {
	index, _ := n.step(path)
	return index
}

// Nearest returns the value at a dotted path, or else the last one on the way there.
func (n *Node) Nearest(path string) *Node {
	if index, rest := n.step(path); path != "" && index >= 0 {
		return n.child(index).Nearest(rest)
	}
	return n
}

// At returns the value at a dotted path, or nil.
func (n *Node) At(path string) *Node {
	if path == "" {
		return n
	}
	if index, rest := n.step(path); index >= 0 {
		return n.child(index).At(rest)
	}
	return nil
}

// With returns the tree with the value at a dotted path replaced. Missing keys are made.
func (n *Node) With(path string, value *Node) (*Node, error) {
	if slices.Contains(strings.Split(path, "."), "") || strings.Count(path, ".") > maxDepth {
		return nil, errors.New(`not a path; write keys with dots between them, as in "inter_release.rate"`)
	}
	return n.with(path, value)
}

func (n *Node) with(path string, value *Node) (*Node, error) {
	if path == "" {
		return value, nil
	}
	index, rest := n.step(path)
	head, _, _ := strings.Cut(path, ".")
	switch {
	case index < 0 && n.Kind == List:
		labels := make([]string, len(n.Items))
		for i := range labels {
			labels[i] = n.Label(i)
		}
		return nil, fmt.Errorf("the list has no item %q; %s", head, spelling.Suggest(head, labels))
	case index < 0 && n.Kind != Table:
		return nil, fmt.Errorf("cannot step into %s to set %q; replace the whole value", n.Describe(), head)
	case index < 0:
		n = n.WithKey(head, &Node{Kind: Table, Origin: value.Origin})
		index = len(n.Fields) - 1
	}
	child, err := n.child(index).with(rest, value)
	if err != nil {
		return nil, err
	}
	if n.Kind == Table {
		return n.WithKey(n.Fields[index].Key, child), nil
	}
	changed := *n
	changed.Items = slices.Clone(n.Items)
	changed.Items[index] = child
	return &changed, nil
}

// Join extends a dotted path.
func Join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}
