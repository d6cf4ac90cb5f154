// Package tree holds an experiment file as generic values that remember where they came from.
// A Node is never changed once built, so that the points of a sweep share what they have in common.
package tree

import (
	"fmt"
	"slices"
)

// A Kind is the type of a value, in the words that messages use.
type Kind string

// The kinds of values.
const (
	Table   Kind = "a table"
	List    Kind = "a list"
	Text    Kind = "text"
	Integer Kind = "a whole number"
	Real    Kind = "a number"
	Bool    Kind = "true or false"
	Date    Kind = "a date"
)

// An Origin is a line of the file or, if Flag is set, a command-line flag.
type Origin struct {
	Line int
	Flag string
}

// A Node is one value.
type Node struct {
	Kind   Kind
	Origin Origin
	Text   string  // also of a Date
	Int    int64   // of an Integer
	Number float64 // of an Integer or a Real
	Bool   bool
	Items  []*Node
	Fields []Field // in file order
}

// A Field is one key of a table.
type Field struct {
	Key   string
	Value *Node
}

// NewInteger returns a whole number.
func NewInteger(value int64, origin Origin) *Node {
	return &Node{Kind: Integer, Origin: origin, Int: value, Number: float64(value)}
}

// IsNumber reports whether the value is an Integer or a Real.
func (n *Node) IsNumber() bool { return n.Kind == Integer || n.Kind == Real }

// Get returns the value of a key, or nil. The receiver may be nil.
func (n *Node) Get(key string) *Node {
	if i := n.fieldIndex(key); i >= 0 {
		return n.Fields[i].Value
	}
	return nil
}

func (n *Node) fieldIndex(key string) int {
	if n == nil {
		return -1
	}
	return slices.IndexFunc(n.Fields, func(f Field) bool { return f.Key == key })
}

// Without returns the table less some keys.
func (n *Node) Without(keys ...string) *Node {
	return n.Filter(func(key string) bool { return !slices.Contains(keys, key) })
}

// Filter returns the table with only the keys that keep accepts.
func (n *Node) Filter(keep func(key string) bool) *Node {
	rest := *n
	rest.Fields = slices.DeleteFunc(slices.Clone(n.Fields), func(f Field) bool { return !keep(f.Key) })
	return &rest
}

// WithKey returns the table with one key replaced or added.
func (n *Node) WithKey(key string, value *Node) *Node {
	changed := *n
	changed.Fields = slices.Clone(n.Fields)
	if i := n.fieldIndex(key); i >= 0 {
		changed.Fields[i].Value = value
	} else {
		changed.Fields = append(changed.Fields, Field{key, value})
	}
	return &changed
}

// Map returns the tree with each value that is no table or list passed through replace.
func (n *Node) Map(replace func(*Node) *Node) *Node {
	if n.Kind != Table && n.Kind != List {
		return replace(n)
	}
	mapped := *n
	mapped.Items, mapped.Fields = slices.Clone(n.Items), slices.Clone(n.Fields)
	for i, item := range n.Items {
		mapped.Items[i] = item.Map(replace)
	}
	for i, field := range n.Fields {
		mapped.Fields[i].Value = field.Value.Map(replace)
	}
	return &mapped
}

// Size counts the values in the tree.
func (n *Node) Size() int {
	size := 1
	for _, item := range n.Items {
		size += item.Size()
	}
	for _, field := range n.Fields {
		size += field.Value.Size()
	}
	return size
}

// Describe names the value for a message, briefly.
func (n *Node) Describe() string {
	switch n.Kind {
	case Table, List, Date:
		return string(n.Kind)
	case Text:
		return fmt.Sprintf("the text %.40q", n.Text)
	default:
		return n.String()
	}
}
