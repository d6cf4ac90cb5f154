package tree

import (
	"fmt"
	"slices"
	"strings"
)

// Differences says in words how a second table differs from a first, whatever the order of their keys.
func Differences(was, now *Node) []string { return appendDifferences(nil, "", was, now) }

func appendDifferences(found []string, path string, was, now *Node) []string {
	switch {
	case was == nil:
		return append(found, path+" is new")
	case now == nil:
		return append(found, path+" is gone")
	case was.Kind == Table && now.Kind == Table:
		return appendFieldDifferences(found, path, was, now)
	case was.isListOfTables() && now.isListOfTables():
		before := len(found)
		found = appendFieldDifferences(found, path, was.byLabel(), now.byLabel())
		if len(found) == before && was.Sorted().String() != now.Sorted().String() {
			found = append(found, path+" is in another order")
		}
		return found
	case was.Sorted().String() != now.Sorted().String():
		return append(found, fmt.Sprintf("%s was %s, and is now %s", path, brief(was), brief(now)))
	default:
		return found
	}
}

func appendFieldDifferences(found []string, path string, was, now *Node) []string {
	for _, field := range now.Fields {
		found = appendDifferences(found, Join(path, field.Key), was.Get(field.Key), field.Value)
	}
	for _, field := range was.Fields {
		if now.Get(field.Key) == nil {
			found = appendDifferences(found, Join(path, field.Key), field.Value, nil)
		}
	}
	return found
}

// byLabel returns a list's items as a table.
func (n *Node) byLabel() *Node {
	table := &Node{Kind: Table}
	for i, item := range n.Items {
		table.Fields = append(table.Fields, Field{n.Label(i), item})
	}
	return table
}

func brief(n *Node) string {
	const most = 60
	if text := []rune(n.String()); len(text) > most {
		return string(text[:most-1]) + "…"
	}
	return n.String()
}

// Sorted returns the tree with the keys of each table in alphabetical order.
func (n *Node) Sorted() *Node {
	sorted := *n
	sorted.Items, sorted.Fields = slices.Clone(n.Items), slices.Clone(n.Fields)
	for i, item := range n.Items {
		sorted.Items[i] = item.Sorted()
	}
	for i, field := range n.Fields {
		sorted.Fields[i].Value = field.Value.Sorted()
	}
	slices.SortFunc(sorted.Fields, func(a, b Field) int { return strings.Compare(a.Key, b.Key) })
	return &sorted
}
