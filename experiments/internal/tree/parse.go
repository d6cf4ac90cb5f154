package tree

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
)

const (
	maxDepth = 32
	maxKeys  = 10_000 // in one table, where they are searched one by one
)

// A SyntaxError is text that is not TOML, or is past a limit.
type SyntaxError struct {
	Line    int
	Message string
}

func (e *SyntaxError) Error() string { return e.Message }

// Parse reads a TOML document.
func Parse(text string) (*Node, *SyntaxError) { return parse(text, "") }

// ParseValue reads one value from a flag. What is not a TOML value is taken as text, so
// that words need no quotes, unless it begins like a list, a table or a quotation.
func ParseValue(text, flag string) (*Node, error) {
	root, err := parse("value = "+text, flag)
	switch {
	case err == nil && len(root.Fields) == 1:
		return root.Fields[0].Value, nil
	case err != nil && strings.IndexAny(text, `[{"'`) == 0:
		return nil, err
	default:
		return &Node{Kind: Text, Origin: Origin{Flag: flag}, Text: strings.ToValidUTF8(text, "\uFFFD")}, nil
	}
}

// parse takes validity and values from BurntSushi/toml. That tells neither lines nor order inside
// arrays, so those come from the outline.
func parse(text, flag string) (*Node, *SyntaxError) {
	// The outline comes first, so that the decoder never meets a document past our limits.
	o := newOutliner(text, flag)
	root := o.document()
	if o.pastLimit != nil {
		return nil, o.pastLimit
	}
	var values map[string]any
	if _, err := toml.Decode(text, &values); err != nil {
		invalid, _ := errors.AsType[toml.ParseError](err)
		line := invalid.Position.Line
		if strings.Contains(invalid.Message, `'\n'`) {
			line = 1 + strings.Count(text[:min(invalid.Position.Start, len(text))], "\n") // not the one after the break
		}
		return nil, notTOML(text, line, cmp.Or(invalid.Message, err.Error()))
	}
	if o.invalid != nil {
		return nil, notTOML(text, o.invalid.Line, o.invalid.Message)
	}
	if odd := root.fill(values); odd != nil {
		return nil, notTOML(text, odd.Origin.Line, "this key is already defined as something else")
	}
	return root, nil
}

// fill gives an outline its decoded values. If the two do not fit, it returns the node where.
func (n *Node) fill(value any) (odd *Node) {
	outlined := n.Kind
	switch v := value.(type) {
	case map[string]any:
		for _, field := range n.Fields {
			odd = cmp.Or(odd, field.Value.fill(v[field.Key]))
		}
		return cmp.Or(odd, n.unless(outlined == Table && len(v) == len(n.Fields)))
	case []map[string]any:
		return fillItems(n, v)
	case []any:
		return fillItems(n, v)
	case string:
		n.Kind, n.Text = Text, v
	case bool:
		n.Kind, n.Bool = Bool, v
	case int64:
		*n = *NewInteger(v, n.Origin)
	case float64:
		n.Kind, n.Number = Real, v
	case time.Time:
		return n.unless(outlined == Date)
	default:
		return n
	}
	return n.unless(outlined == "")
}

func fillItems[T any](n *Node, items []T) (odd *Node) {
	if n.Kind != List || len(n.Items) != len(items) {
		return n
	}
	for i, item := range items {
		odd = cmp.Or(odd, n.Items[i].fill(item))
	}
	return odd
}

func (n *Node) unless(fits bool) *Node {
	if fits {
		return nil
	}
	return n
}

// notTOML quotes the line at fault, and gives the cure if it is a usual one.
func notTOML(text string, number int, reason string) *SyntaxError {
	lines := strings.Split(text, "\n")
	number = min(max(number, 1), len(lines))
	line, _, _ := strings.Cut(lines[number-1], "#")
	message := fmt.Sprintf("not valid TOML: %s, in %#.60q", strings.TrimSuffix(reason, "."), strings.TrimSpace(line))
	for _, h := range hints {
		if h.pattern.MatchString(line) {
			return &SyntaxError{number, message + "; " + h.cure}
		}
	}
	return &SyntaxError{number, message}
}
