package tree

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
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

func parse(text, flag string) (*Node, *SyntaxError) {
	data := []byte(text)
	b := &builder{flag: flag}
	for i, c := range data {
		if c == '\n' {
			b.lineEnds = append(b.lineEnds, i)
		}
	}
	// The parser gives order and positions. Only the decoder knows TOML's rules on
	// redefinition, and it runs second so that it never meets a document past our limits.
	root := b.document(data)
	if b.err != nil {
		return nil, b.err
	}
	if err := toml.Unmarshal(data, new(map[string]any)); err != nil {
		return nil, explain(err, text)
	}
	return root, nil
}

func explain(err error, text string) *SyntaxError {
	found := &SyntaxError{Message: "not valid TOML: " + libraryNoise.ReplaceAllString(err.Error(), "")}
	decodeError, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return found
	}
	found.Line, _ = decodeError.Position()
	lines := strings.Split(text, "\n")
	line, _, _ := strings.Cut(lines[min(max(found.Line, 1), len(lines))-1], "#")
	found.Message += fmt.Sprintf(", in %#.60q", strings.TrimSpace(line))
	for _, h := range hints {
		if h.pattern.MatchString(line) {
			found.Message += "; " + h.cure
			break
		}
	}
	return found
}

type builder struct {
	flag     string
	lineEnds []int
	origin   Origin // of the last key or value that had a position
	err      *SyntaxError
}

func (b *builder) document(data []byte) *Node {
	root := &Node{Kind: Table}
	current, depth := root, 0
	var parser unstable.Parser
	for parser.Reset(data); b.err == nil && parser.NextExpression(); {
		expression := parser.Expression()
		if expression.Kind == unstable.KeyValue {
			b.keyValue(current, expression, depth)
			continue
		}
		current, depth = b.descend(root, expression, 0)
		if expression.Kind == unstable.ArrayTable {
			item := &Node{Kind: Table, Origin: b.origin}
			current.Kind, current.Items = List, append(current.Items, item)
			current = item
		}
	}
	return root
}

// descend follows an expression's dotted key, making tables as it goes.
func (b *builder) descend(at *Node, expression *unstable.Node, depth int) (*Node, int) {
	for keys := expression.Key(); keys.Next() && b.err == nil; {
		if len(at.Items) > 0 {
			at = at.Items[len(at.Items)-1]
		}
		b.locate(keys.Node())
		key := string(keys.Node().Data)
		next := at.Get(key)
		if next == nil {
			next = &Node{Kind: Table, Origin: b.origin}
			at.Fields = append(at.Fields, Field{key, next})
		}
		if len(at.Fields) > maxKeys {
			b.fail("a table has more than %d keys, which is the limit", maxKeys)
		}
		at, depth = next, b.deeper(depth)
	}
	return at, depth
}

func (b *builder) keyValue(table *Node, expression *unstable.Node, depth int) {
	target, depth := b.descend(table, expression, depth)
	*target = *b.value(expression.Value(), depth)
}

func (b *builder) value(source *unstable.Node, depth int) *Node {
	b.locate(source)
	n := &Node{Origin: b.origin}
	switch text := string(source.Data); source.Kind {
	case unstable.Array:
		n.Kind = List
		for items := source.Children(); items.Next() && b.err == nil; {
			n.Items = append(n.Items, b.value(items.Node(), b.deeper(depth)))
		}
		n.Items = slices.Clip(n.Items)
	case unstable.InlineTable:
		n.Kind = Table
		for fields := source.Children(); fields.Next() && b.err == nil; {
			b.keyValue(n, fields.Node(), depth)
		}
	case unstable.String:
		n.Kind, n.Text = Text, text
	case unstable.Bool:
		n.Kind, n.Bool = Bool, text == "true"
	case unstable.Integer:
		value, _ := strconv.ParseInt(text, 0, 64) // the decoder reports one out of range
		n = NewInteger(value, b.origin)
	case unstable.Float:
		n.Kind, n.Number = Real, math.NaN()
		if !strings.HasSuffix(text, "nan") {
			n.Number, _ = strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
		}
	default:
		n.Kind, n.Text = Date, text
	}
	return n
}

func (b *builder) locate(source *unstable.Node) {
	if b.flag != "" {
		b.origin = Origin{Flag: b.flag}
	} else if source.Raw.Length > 0 {
		b.origin = Origin{Line: 1 + sort.SearchInts(b.lineEnds, int(source.Raw.Offset))}
	}
}

func (b *builder) deeper(depth int) int {
	if depth >= maxDepth {
		b.fail("values are nested more than %d deep, which is the limit", maxDepth)
	}
	return depth + 1
}

func (b *builder) fail(format string, limit int) {
	b.err = &SyntaxError{Line: b.origin.Line, Message: fmt.Sprintf(format, limit)}
}
