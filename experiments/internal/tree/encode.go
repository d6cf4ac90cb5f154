package tree

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Document returns a table as a TOML document. Unlike a library's encoder, it keeps the
// order of the keys, on which the order of a sweep's points depends.
func (n *Node) Document() string {
	var head, sections strings.Builder
	for _, field := range n.Fields {
		switch value, key := field.Value, encodeKey(field.Key); {
		case value.Kind == Table:
			fmt.Fprintf(&sections, "\n[%s]\n", key)
			value.writeFields(&sections)
		case value.isListOfTables():
			for _, item := range value.Items {
				fmt.Fprintf(&sections, "\n[[%s]]\n", key)
				item.writeFields(&sections)
			}
		default:
			fmt.Fprintf(&head, "%s = %s\n", key, value)
		}
	}
	return head.String() + sections.String()
}

func (n *Node) isListOfTables() bool {
	return len(n.Items) > 0 && !slices.ContainsFunc(n.Items, func(item *Node) bool { return item.Kind != Table })
}

func (n *Node) writeFields(out *strings.Builder) {
	for _, field := range n.Fields {
		if !field.Value.isListOfTables() {
			fmt.Fprintf(out, "%s = %s\n", encodeKey(field.Key), field.Value)
			continue
		}
		fmt.Fprintf(out, "%s = [\n", encodeKey(field.Key))
		for _, item := range field.Value.Items {
			fmt.Fprintf(out, "  %s,\n", item)
		}
		out.WriteString("]\n")
	}
}

// String returns the value as TOML on one line.
func (n *Node) String() string {
	var parts []string
	switch n.Kind {
	case Table:
		for _, field := range n.Fields {
			parts = append(parts, encodeKey(field.Key)+" = "+field.Value.String())
		}
		if parts == nil {
			return "{}"
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	case List:
		for _, item := range n.Items {
			parts = append(parts, item.String())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case Text:
		return quote(n.Text)
	case Integer:
		return strconv.FormatInt(n.Int, 10)
	case Real:
		return encodeReal(n.Number)
	case Bool:
		return strconv.FormatBool(n.Bool)
	default:
		return n.Text
	}
}

func encodeReal(x float64) string {
	if size := math.Abs(x); x != 0 && !(size >= 1e-6 && size < 1e15) {
		return strings.ToLower(strconv.FormatFloat(x, 'g', -1, 64))
	}
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

func encodeKey(key string) string {
	if bareKey.MatchString(key) {
		return key
	}
	return quote(key)
}

// quote makes a string that is valid in both TOML and JSON, which Go's own quoting is not.
func quote(text string) string {
	var out strings.Builder
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + string(r))
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String() + `"`
}

// JSON returns the value with its keys in file order. All its numbers must be finite.
func (n *Node) JSON() json.RawMessage { return n.appendJSON(nil) }

func (n *Node) appendJSON(out []byte) []byte {
	comma := func(i int) {
		if i > 0 {
			out = append(out, ',')
		}
	}
	switch n.Kind {
	case Table:
		out = append(out, '{')
		for i, field := range n.Fields {
			comma(i)
			out = field.Value.appendJSON(append(out, quote(field.Key)+":"...))
		}
		return append(out, '}')
	case List:
		out = append(out, '[')
		for i, item := range n.Items {
			comma(i)
			out = item.appendJSON(out)
		}
		return append(out, ']')
	case Date:
		return append(out, quote(n.Text)...)
	default:
		return append(out, n.String()...)
	}
}
