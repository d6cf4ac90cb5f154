package bind

import (
	"cmp"
	"reflect"
	"strings"

	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

// A Choice is one of a model's policies: its kind, with its keys and perhaps its assumes.
// The zero Choice is that of a key which was left out.
type Choice struct {
	table *tree.Node
	key   string // its path within the table that it was read from

	dir     string
	copyOf  func(name string) string
	files   *fileSet
	onWhole func(*tree.Node)
}

// Kind returns the policy's kind, or "" for the zero Choice.
func (c Choice) Kind() string {
	if c.table == nil {
		return ""
	}
	return c.table.Get("kind").Text
}

// String returns the choice as an inline table of TOML, or "" for the zero Choice.
func (c Choice) String() string {
	if c.table == nil {
		return ""
	}
	return c.table.String()
}

func (b *Binder) fillChoice(n *tree.Node, path string, f *field, target reflect.Value) {
	table := n
	if n.Kind == tree.Text {
		table = (&tree.Node{Kind: tree.Table, Origin: n.Origin}).WithKey("kind", n)
	}
	if kind := table.Get("kind"); kind == nil || kind.Kind != tree.Text {
		if n.Kind == tree.Table {
			b.refuse(cmp.Or(kind, n), tree.Join(path, "kind"), "must be given, as a policy's kind in quotes")
		} else {
			b.refuse(n, path, "must be %s, not %s", f.accepts(choiceType), n.Describe())
		}
		return
	}
	key := strings.TrimPrefix(strings.TrimPrefix(path, b.root), ".")
	target.Set(reflect.ValueOf(Choice{
		table: table, key: key, dir: b.Dir, copyOf: b.CopyOf, files: b.fileSet(), onWhole: b.OnWhole,
	}))
}

// NewChoice makes a choice of a value that is in no file.
func NewChoice(value *tree.Node) (choice Choice, err error) {
	b := &Binder{OnError: func(f Fault) { err = &input.Error{Key: f.Key, Message: f.Message} }}
	b.fillChoice(value, "", &field{}, reflect.ValueOf(&choice).Elem())
	return choice, err
}

// Open returns a choice's table and its path within the table that it was read from. The binder is
// the caller's own, so that choices can be read side by side, and tells the report of each fault.
func Open(c Choice, report *input.Report) (b *Binder, table *tree.Node, key string) {
	return &Binder{
		Dir: c.dir, CopyOf: c.copyOf, files: c.files, OnWhole: c.onWhole,
		OnError:   func(f Fault) { report.Errorf(f.Key, "%s", f.Message) },
		OnWarning: func(f Fault) { report.Warnf(f.Key, "%s", f.Message) },
	}, c.table, c.key
}
