package spec

import (
	"iter"
	"path/filepath"
	"time"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/datafile"
)

// MaxFileBytes is the limit on the size of an experiment file.
const MaxFileBytes = 8 << 20

const (
	maxPolicies  = 100
	maxRuns      = 100_000    // scenarios × policies
	maxValues    = 20_000_000 // in the parameters of all those together
	maxNameRunes = 200
)

// outline is the top level of an experiment file.
type outline struct {
	Format       int             `key:"format" min:"1" default:"1" doc:"the layout of this file"`
	Model        string          `key:"model" doc:"plansim models lists them"`
	Seed         int64           `key:"seed" min:"0" default:"1" doc:"decides all random numbers"`
	Replications int             `key:"replications" min:"1" max:"1000000000" default:"1000" doc:"of each policy in each scenario; with precision or select it is the least, and 30 by default"`
	Parameters   *tree.Node      `key:"parameters" default:"{}" doc:"the model's keys"`
	Policies     []*tree.Node    `key:"policy,optional" doc:"the policies to compare; the first is the baseline"`
	Scenarios    []scenarioTable `key:"scenario,optional" doc:"variants of the parameters"`
	DataFolder   string          `key:"data_folder,optional" doc:"where the paths of data files start; by default this file's folder"`
	Sweep        *tree.Node      `key:"sweep" default:"{}" doc:"values to try for each dotted path, in every combination"`
	Objective    *objectiveTable `key:"objective" doc:"what counts as best"`
	Design       *designTable    `key:"design" doc:"points at which some keys are drawn at random, for sensitivity and uncertainty"`
	Optimise     *optimiseTable  `key:"optimise" doc:"the keys that the optimise command searches, for the best value of the objective"`
	Precision    *precisionTable `key:"precision" doc:"run until a metric's 95% interval is narrow"`
	Select       *selectTable    `key:"select" doc:"run until the best policy is known"`
	Record       *tree.Node      `key:"record" doc:"series over time, and a log of events"`
	Report       *reportTable    `key:"report" doc:"how the results are shown"`
}

type scenarioTable struct {
	Name       string     `key:"name"`
	Parameters *tree.Node `key:"parameters" default:"{}" doc:"those that differ; each key, or dotted path in quotes, replaces that value whole"`
	Policy     *tree.Node `key:"policy,optional" doc:"keys of the policies that differ, as in policy.NAME.assumes.KEY"`
}

// A Source is an experiment to load.
type Source struct {
	// File is its name in messages. The paths of data files are relative to it.
	File      string
	Text      datafile.Text
	Overrides []Override
	// CopyOf, if set, gives the path to read in place of a data file, or "".
	CopyOf func(name string) string
	// Lenient overlooks what the checks of the model and its policies object to. It is for work
	// that is done already, perhaps by a build with other checks.
	Lenient bool
	// Patience, if set, is how long to check points for. If it runs out, the Spec is not fit to run.
	Patience time.Duration
}

type loader struct {
	findings
	notices  faultSet
	spec     *Spec
	root     *tree.Node
	top      outline
	patience time.Duration
	// metricUses are the places where the file names a metric that every point must have.
	metricUses []metricUse
}

// Load applies the overrides in order, and checks everything. Bad input gives a
// [*fault.InputError] with all the faults found.
func Load(source Source) (*Spec, error) {
	binder := &bind.Binder{Dir: filepath.Dir(source.File), CopyOf: source.CopyOf}
	spec := &Spec{File: source.File, source: source, binder: binder, lenient: source.Lenient}
	l := &loader{spec: spec, patience: source.Patience}
	l.listenTo(binder)
	for _, note := range source.Text.Notes {
		l.notices.Add(bind.Fault{Message: note})
	}
	root, syntaxError := tree.Parse(source.Text.Content)
	if syntaxError != nil {
		l.errors = l.notices // a wrong guess at the encoding may be the cause
		l.refuse(tree.Origin{Line: syntaxError.Line}, "", "%v", syntaxError)
		return nil, l.failure()
	}
	if len(root.Fields) == 0 {
		return nil, fault.BadInput(source.File, "the file is empty; plansim init MODEL prints one to start from")
	}
	for _, override := range source.Overrides {
		root = l.override(root, override)
	}
	l.root = root
	return l.load()
}

func (l *loader) list(set *faultSet) []fault.Fault { return list(set, l.spec.File, l.spec.Checked) }

func (l *loader) failure() error { return &fault.InputError{Faults: l.list(&l.errors)} }

func (l *loader) load() (*Spec, error) {
	s, top := l.spec, &l.top
	if version := l.root.Get("format"); version != nil && version.Number > layout.Format {
		l.refuse(version.Origin, "format", "is %s, but this plansim reads only up to %d; install a newer one",
			version, layout.Format)
		return nil, l.failure()
	}
	bind.Fill(s.binder, l.root, "", top)
	if filepath.IsAbs(top.DataFolder) {
		s.binder.Dir = top.DataFolder
	} else if top.DataFolder != "" {
		s.binder.Dir = filepath.Join(Resolved(s.binder.Dir), top.DataFolder)
	}
	s.Model, s.Seed, s.model = top.Model, top.Seed, l.findModel()
	if s.model != nil && top.Parameters != nil && top.Sweep != nil {
		s.grid = l.readGrid()
		s.grid.chosen = l.readChosen()
		s.Design = l.readDesign()
	}
	s.Objective = l.readObjective()
	s.Length = l.readLength()
	l.readRecord()
	if err := l.checkPoints(); err != nil {
		return nil, err
	}
	s.Search = l.readSearch()
	s.Report = l.readReport()
	l.checkDesignSize()
	if l.errors.Len() > 0 {
		return nil, l.failure()
	}
	s.AsRun, s.DataFolder, s.DataFiles = l.asRun(), Resolved(s.binder.Dir), s.binder.DataFiles()
	s.Warnings, s.Notices = l.list(&l.warnings), l.list(&l.notices)
	return s, nil
}

// checkPoints binds each point once, or as many as there is patience for. It returns an error
// only if the model itself fails.
func (l *loader) checkPoints() error {
	s, started := l.spec, time.Now()
	var metrics metricIndex
	check := func(i int) (*Point, error) {
		point, err := s.bind(s.grid.at(i, l.errors.Add), &l.findings)
		if err == nil {
			l.checkMetricUses(point)
			metrics.add(point.Runnable.Metrics)
			s.Checked++
		}
		return point, err
	}
	for size := 0; s.Checked < s.Count() && size <= cachedBytes; {
		point, err := check(s.Checked)
		if err != nil {
			return err
		}
		s.cached = append(s.cached, point)
		size += point.Runnable.Bytes
	}
	for i := range l.uncachedPoints(started) {
		if _, err := check(i); err != nil {
			return err
		}
	}
	s.MetricNames = metrics.finish()
	return nil
}

// uncachedPoints yields the indexes that are left to check, in order unless patience is limited.
func (l *loader) uncachedPoints(started time.Time) iter.Seq[int] {
	first, count := len(l.spec.cached), l.spec.Count()
	return func(yield func(int) bool) {
		if l.patience == 0 || first == count {
			for i := first; i < count; i++ {
				if !yield(i) {
					return
				}
			}
			return
		}
		seen := make([]bool, count)
		for i := range l.spec.grid.spreadOrder {
			if i < first || seen[i] {
				continue
			}
			seen[i] = true
			if time.Since(started) > l.patience || !yield(i) {
				return
			}
		}
	}
}

func (l *loader) findModel() Model {
	name := l.root.Get("model")
	if name == nil || name.Kind != tree.Text {
		return nil // the binder has said so
	}
	model := models[name.Text]
	if model == nil {
		l.refuse(name.Origin, "model", "%s", unknownModel(name.Text))
	} else if len(model.Policies()) == 0 {
		l.refuse(name.Origin, "model", "model %q has no policies; its plug-in must add one", name.Text)
		return nil
	}
	return model
}

// asRun spells out the defaults that results depend on.
func (l *loader) asRun() *tree.Node {
	spelt := &tree.Node{Kind: tree.Table}
	spelt = spelt.WithKey("format", tree.NewInteger(layout.Format, tree.Origin{})).
		WithKey("model", l.root.Get("model")).
		WithKey("seed", tree.NewInteger(l.spec.Seed, tree.Origin{})).
		WithKey("replications", tree.NewInteger(int64(l.spec.Length.Replications), tree.Origin{}))
	rest := l.root.Without("format", "model", "seed", "replications", "data_folder")
	spelt.Fields = append(spelt.Fields, rest.Fields...)
	return spelt
}
