package experiments

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/datafile"
)

const (
	maxFileBytes = 8 << 20
	maxPolicies  = 100
	maxRuns      = 100_000    // scenarios × policies
	maxValues    = 20_000_000 // in the parameters of all those together
	maxNameRunes = 200
)

// An Experiment is a file that has been read and checked.
type Experiment struct {
	file          string
	model         string
	seed          int64
	replications  int // the least, if there is a goal
	precision     *precisionGoal
	selectionGoal *selectionGoal
	cells         []*cell
	asRun         *tree.Node // with overrides applied
	dataFolder    string
	dataFiles     map[*tree.Node]string // the absolute path of each value that names one
	warnings      []Fault
	notices       []Fault // about flags and how the file was saved, so no part of the results
}

// outline is the top level of an experiment file.
type outline struct {
	Format       int            `key:"format" min:"1" default:"1" doc:"the layout of this file"`
	Model        string         `key:"model" doc:"plansim models lists them"`
	Seed         int64          `key:"seed" min:"0" default:"1" doc:"decides all random numbers"`
	Replications int            `key:"replications" min:"1" max:"1000000000" default:"1000" doc:"of each policy in each scenario; with precision or select it is the least, and 30 by default"`
	Parameters   *tree.Node     `key:"parameters" default:"{}" doc:"the model's keys"`
	Policies     []*tree.Node   `key:"policy,optional" doc:"the policies to compare; the first is the baseline"`
	Scenarios    []scenario     `key:"scenario,optional" doc:"variants of the parameters"`
	DataFolder   string         `key:"data_folder,optional" doc:"where the paths of data files start; by default this file's folder"`
	Sweep        *tree.Node     `key:"sweep" default:"{}" doc:"values to try for each dotted path, in every combination"`
	Precision    *precisionGoal `key:"precision" doc:"run until a metric's 95% interval is narrow"`
	Select       *selectionGoal `key:"select" doc:"run until the best policy is known"`
}

type scenario struct {
	Name       string     `key:"name"`
	Parameters *tree.Node `key:"parameters" default:"{}" doc:"those that differ; each key, or dotted path in quotes, replaces that value whole"`
}

// Load reads an experiment file, applies the overrides in order, and checks everything.
// Bad input gives an [*InputError] with all the faults found. A folder that has shards,
// or is ready for them, stands for the experiment that they share.
func Load(file string, overrides ...Override) (*Experiment, error) {
	if hasSnapshot(file) {
		return loadSnapshot(file, overrides)
	}
	text, err := datafile.ReadText(file, maxFileBytes)
	if err != nil {
		return nil, badInput("", "%v", err)
	}
	return newLoader(file).loadText(text, overrides)
}

// LoadText is [Load] for an experiment that is in no file, such as an embedded one. The name
// stands for the file in messages, and paths to data files are relative to it.
func LoadText(name, text string, overrides ...Override) (*Experiment, error) {
	return newLoader(name).loadText(datafile.Text{Content: text}, overrides)
}

func (l *loader) loadText(text datafile.Text, overrides []Override) (*Experiment, error) {
	for _, note := range text.Notes {
		l.notices.add(bind.Fault{Message: note}, nil)
	}
	root, syntaxError := tree.Parse(text.Content)
	if syntaxError != nil {
		l.errors = l.notices // a wrong guess at the encoding may be the cause
		l.refuse(tree.Origin{Line: syntaxError.Line}, "", "%v", syntaxError)
		return nil, l.failure()
	}
	if len(root.Fields) == 0 {
		return nil, badInput(l.file, "the file is empty; plansim init MODEL prints one to start from")
	}
	for _, override := range overrides {
		root = l.override(root, override)
	}
	return l.load(root)
}

// Warnings lists the doubtful values that Load found.
func (e *Experiment) Warnings() []Fault { return slices.Concat(e.notices, e.warnings) }

// A Design is what an experiment compares, and how often.
type Design struct {
	Scenarios []string // names, with one for each point of a sweep
	Policies  []string // names, as the first scenario has them; all have as many
	// Each policy is run Replications times in each scenario, and under [precision] or [select] up to MaxReplications.
	Replications, MaxReplications int
}

// Design returns the experiment's design.
func (e *Experiment) Design() Design {
	d := Design{Policies: e.cells[0].policyNames(), Replications: e.leastReplications(), MaxReplications: e.replications}
	for _, c := range e.cells {
		d.Scenarios = append(d.Scenarios, c.name)
	}
	if e.precision != nil {
		d.MaxReplications = e.mostForPrecision()
	}
	if e.selectionGoal != nil {
		d.MaxReplications = max(d.MaxReplications, e.selectionGoal.MaxReplications)
	}
	return d
}

type loader struct {
	file                      string
	binder                    *bind.Binder
	errors, warnings, notices faultSet
	cells                     []*cell
}

func newLoader(file string) *loader {
	l := &loader{file: file}
	l.binder = &bind.Binder{
		Dir:       filepath.Dir(file),
		OnError:   func(f bind.Fault) { l.errors.add(f, nil) },
		OnWarning: func(f bind.Fault) { l.warnings.add(f, nil) },
	}
	return l
}

func (l *loader) refuse(origin tree.Origin, key, format string, args ...any) {
	l.errors.add(bind.Fault{Origin: origin, Key: key, Message: fmt.Sprintf(format, args...)}, nil)
}

func (l *loader) failure() error { return &InputError{Faults: l.errors.list(l.file, len(l.cells))} }

func (l *loader) load(root *tree.Node) (*Experiment, error) {
	var top outline
	if version := root.Get("format"); version != nil && version.Number > layout.Format {
		l.refuse(version.Origin, "format", "is %s, but this plansim reads only up to %d; install a newer one", version, layout.Format)
		return nil, l.failure()
	}
	bind.Fill(l.binder, root, "", &top)
	if filepath.IsAbs(top.DataFolder) {
		l.binder.Dir = top.DataFolder
	} else if top.DataFolder != "" {
		l.binder.Dir = filepath.Join(resolved(l.binder.Dir), top.DataFolder)
	}
	model := l.findModel(root)
	if model != nil && top.Parameters != nil && top.Sweep != nil {
		l.cells = l.expand(root, &top, model)
	}
	for _, c := range l.cells {
		if err := guard(func() error { model.bindCell(l, c); return nil }); err != nil {
			return nil, fmt.Errorf("model %q failed while checking scenario %q: %w", top.Model, c.name, err)
		}
	}
	if l.checkGoals(root, &top); len(l.errors.order) > 0 {
		return nil, l.failure()
	}
	return &Experiment{
		file: l.file, model: top.Model, seed: top.Seed, replications: top.Replications, cells: l.cells,
		precision: top.Precision, selectionGoal: top.Select,
		asRun: asRun(root, &top), dataFolder: resolved(l.binder.Dir), dataFiles: l.binder.DataFiles(),
		warnings: l.warnings.list(l.file, len(l.cells)),
		notices:  l.notices.list(l.file, len(l.cells)),
	}, nil
}

func (l *loader) findModel(root *tree.Node) registered {
	name := root.Get("model")
	if name == nil || name.Kind != tree.Text {
		return nil // the binder has said so
	}
	model := models[name.Text]
	if model == nil {
		l.refuse(name.Origin, "model", "%s", unknownModel(name.Text))
	} else if len(model.kinds()) == 0 {
		l.refuse(name.Origin, "model", "model %q has no policies; its plug-in must add one", name.Text)
		return nil
	}
	return model
}

// asRun spells out the defaults that results depend on.
func asRun(root *tree.Node, top *outline) *tree.Node {
	spelt := &tree.Node{Kind: tree.Table}
	spelt = spelt.WithKey("format", tree.NewInteger(layout.Format, tree.Origin{})).
		WithKey("model", root.Get("model")).
		WithKey("seed", tree.NewInteger(top.Seed, tree.Origin{})).
		WithKey("replications", tree.NewInteger(int64(top.Replications), tree.Origin{}))
	spelt.Fields = append(spelt.Fields, root.Without("format", "model", "seed", "replications", "data_folder").Fields...)
	return spelt
}

// checkName holds a scenario's or a policy's name to what a table can show and a flag can pick.
func (l *loader) checkName(name string, origin tree.Origin, key string, taken map[string]bool) {
	switch {
	case strings.TrimSpace(name) == "" || strings.ContainsFunc(name, unicode.IsControl) || len([]rune(name)) > maxNameRunes:
		l.refuse(origin, key, "a name must be one line of 1 to %d characters, not %.40q", maxNameRunes, name)
	case taken[name]:
		l.refuse(origin, key, "there are two named %q; give each a name of its own", name)
	}
	taken[name] = true
}
