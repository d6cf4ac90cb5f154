package tree

import (
	"fmt"
	"slices"
	"sort"

	"github.com/pelletier/go-toml/v2/unstable"
)

// An outliner finds a document's tables and lists, with the order and the line of each value.
// It gives a date its text, and leaves the other values without a kind.
type outliner struct {
	text, flag string
	lineEnds   []int
	origin     Origin // of the last key or value that had a position

	pastLimit *SyntaxError
	invalid   *SyntaxError // as far as an outline shows
}

func newOutliner(text, flag string) *outliner {
	o := &outliner{text: text, flag: flag}
	for i := range len(text) {
		if text[i] == '\n' {
			o.lineEnds = append(o.lineEnds, i)
		}
	}
	return o
}

func (o *outliner) document() *Node {
	root := &Node{Kind: Table}
	current, depth := root, 0
	var parser unstable.Parser
	parser.Reset([]byte(o.text))
	for o.pastLimit == nil && parser.NextExpression() {
		expression := parser.Expression()
		if expression.Kind == unstable.KeyValue {
			o.keyValue(current, expression, depth)
			continue
		}
		current, depth, _ = o.descend(root, expression, 0)
		if expression.Kind == unstable.ArrayTable {
			item := &Node{Kind: Table, Origin: o.origin}
			current.Kind, current.Items = List, append(current.Items, item)
			current = item
		}
	}
	if err := parser.Error(); err != nil {
		o.stopAt(err)
	}
	return root
}

// stopAt ends an outline that could not be finished. The rest of the text has not been held to the
// limits, so its brackets are counted, even those in strings.
func (o *outliner) stopAt(err error) {
	const surelyTooDeep = 1000
	o.origin.Line = max(o.origin.Line, 1)
	o.refuse(err.Error())
	depth := 0
	for _, c := range o.text {
		switch c {
		case '[', '{':
			depth++
		case ']', '}':
			depth = max(0, depth-1)
		}
		if depth > surelyTooDeep {
			o.deeper(depth)
			return
		}
	}
}

// descend follows an expression's dotted key, making tables as it goes. It reports whether it made the last.
func (o *outliner) descend(at *Node, expression *unstable.Node, depth int) (_ *Node, _ int, made bool) {
	for keys := expression.Key(); keys.Next() && o.pastLimit == nil; {
		if len(at.Items) > 0 {
			at = at.Items[len(at.Items)-1]
		}
		o.locate(keys.Node())
		key := string(keys.Node().Data)
		next := at.Get(key)
		made = next == nil
		if made {
			next = &Node{Kind: Table, Origin: o.origin}
			at.Fields = append(at.Fields, Field{key, next})
		}
		if len(at.Fields) > maxKeys {
			o.exceed("a table has more than %d keys, which is the limit", maxKeys)
		}
		at, depth = next, o.deeper(depth)
	}
	return at, depth, made
}

func (o *outliner) keyValue(table *Node, expression *unstable.Node, depth int) {
	target, depth, made := o.descend(table, expression, depth)
	if !made {
		o.refuse("this key is already defined") // the decoder lets some values replace others
	}
	*target = *o.value(expression.Value(), depth)
}

func (o *outliner) value(source *unstable.Node, depth int) *Node {
	o.locate(source)
	n := &Node{Origin: o.origin}
	switch source.Kind {
	case unstable.Array:
		n.Kind = List
		for items := source.Children(); items.Next() && o.pastLimit == nil; {
			n.Items = append(n.Items, o.value(items.Node(), o.deeper(depth)))
		}
		n.Items = slices.Clip(n.Items)
	case unstable.InlineTable:
		n.Kind = Table
		for fields := source.Children(); fields.Next() && o.pastLimit == nil; {
			o.keyValue(n, fields.Node(), depth)
		}
	case unstable.DateTime, unstable.LocalDateTime, unstable.LocalDate, unstable.LocalTime:
		n.Kind, n.Text = Date, string(source.Data)
	default:
	}
	return n
}

func (o *outliner) locate(source *unstable.Node) {
	if o.flag != "" {
		o.origin = Origin{Flag: o.flag}
	} else if source.Raw.Length > 0 {
		o.origin = Origin{Line: 1 + sort.SearchInts(o.lineEnds, int(source.Raw.Offset))}
	}
}

func (o *outliner) deeper(depth int) int {
	if depth >= maxDepth {
		o.exceed("values are nested more than %d deep, which is the limit", maxDepth)
	}
	return depth + 1
}

func (o *outliner) exceed(format string, limit int) {
	o.pastLimit = &SyntaxError{Line: o.origin.Line, Message: fmt.Sprintf(format, limit)}
}

func (o *outliner) refuse(message string) {
	if o.invalid == nil {
		o.invalid = &SyntaxError{Line: o.origin.Line, Message: message}
	}
}
