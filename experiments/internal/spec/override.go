package spec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// An Override changes one value of an experiment file, as if the file had been edited.
type Override struct {
	// Path is a parameter's dotted path, or one from the top of the file, such as "seed"
	// or "policy.optimist.assumes.fix_cost". A key that is swept is swept no more.
	Path string
	// Value is TOML. Plain words need no quotes.
	Value string
	// Flag is how messages name the override.
	Flag string
}

func (l *loader) override(root *tree.Node, o Override) *tree.Node {
	origin := tree.Origin{Flag: o.Flag}
	if o.Flag == "" {
		origin.Flag = o.Path + "=" + o.Value
	}
	value, err := tree.ParseValue(strings.TrimSpace(o.Value), origin.Flag)
	if err != nil {
		l.refuse(origin, "", "%v", err)
		return root
	}
	path := strings.ReplaceAll(strings.TrimSpace(o.Path), `"`, "")
	head, rest, _ := strings.Cut(path, ".")
	if !isTopLevel(head, root) {
		head, rest, path = "parameters", path, "parameters."+path
	}
	sweep := &tree.Node{Kind: tree.Table, Origin: origin, Fields: flatten(root.Get("sweep"))}
	switch {
	case head == "sweep" && rest != "":
		return root.WithKey("sweep", sweep.WithKey(rest, value))
	case head == "parameters":
		l.noteOverriding(root.Get("scenario"), rest, origin)
	}
	kept := sweep.Filter(func(key string) bool { return !covers(path, rooted(key)) })
	if len(kept.Fields) < len(sweep.Fields) {
		root = root.WithKey("sweep", kept)
	}
	changed, err := root.With(path, value)
	if err != nil {
		l.refuse(origin, "", "%v", err)
		return root
	}
	return changed
}

// firstTopLevelKeys are those of the first release.
var firstTopLevelKeys = []string{
	"format", "model", "seed", "replications", "parameters", "policy", "scenario", "data_folder", "sweep",
	"precision", "select",
}

// isTopLevel reports whether an override's path starts from the top of the file. A key that came
// later gives way to a model's parameter of that name, so that commands keep their meaning.
func isTopLevel(head string, root *tree.Node) bool {
	isHead := func(key KeyInfo) bool { return key.Path == head }
	if slices.Contains(firstTopLevelKeys, head) {
		return true
	}
	if name := root.Get("model"); name != nil && models[name.Text] != nil &&
		slices.ContainsFunc(models[name.Text].Info().Parameters, isHead) {
		return false
	}
	return slices.ContainsFunc(KeysOf[outline](), isHead)
}

// noteOverriding warns of the scenarios in which an override of a parameter has no effect.
func (l *loader) noteOverriding(scenarios *tree.Node, path string, origin tree.Origin) {
	if scenarios == nil {
		return
	}
	for i, item := range scenarios.Items {
		own := item.Get("parameters")
		if own != nil && slices.ContainsFunc(own.Fields, func(f tree.Field) bool { return covers(f.Key, path) }) {
			name := scenarios.Label(i)
			message := fmt.Sprintf("scenario %q keeps its own value; to change that too, set %q",
				name, "scenario."+name+".parameters."+path)
			l.notices.Add(bind.Fault{Origin: origin, Message: message})
		}
	}
}

// covers reports whether replacing the value at one path replaces that at another.
func covers(outer, inner string) bool { return inner == outer || strings.HasPrefix(inner, outer+".") }
