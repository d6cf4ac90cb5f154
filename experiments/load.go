package experiments

import (
	"os"
	"slices"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/workdir"
	"github.com/plansim/plansim/internal/datafile"
)

// An Experiment is a file that has been read and checked.
type Experiment struct {
	spec *spec.Spec
}

// An Override changes the Value at one Path of an experiment file, as if the file had been edited.
type Override = spec.Override

// Load reads an experiment file, applies the overrides in order, and checks everything.
// Bad input gives an [*InputError] with all the faults found. A folder that has shards,
// or is ready for them, stands for the experiment that they share. The file "-" is standard input.
func Load(file string, overrides ...Override) (*Experiment, error) {
	return load(spec.Source{File: file, Overrides: overrides})
}

// load reads the source's file or folder.
func load(source spec.Source) (_ *Experiment, err error) {
	if workdir.HasSnapshot(source.File) {
		return newExperiment(workdir.LoadSnapshot(source))
	}
	if source.File == "-" {
		source.File = "standard input"
		source.Text, err = datafile.DecodeText(source.File, os.Stdin, spec.MaxFileBytes)
	} else {
		source.Text, err = datafile.ReadText(source.File, spec.MaxFileBytes)
	}
	if err != nil {
		return nil, fault.BadInput("", "%v", err)
	}
	return newExperiment(spec.Load(source))
}

// LoadText is [Load] for an experiment that is in no file, such as an embedded one. The name
// stands for the file in messages, and paths to data files are relative to it.
func LoadText(name, text string, overrides ...Override) (*Experiment, error) {
	return newExperiment(spec.Load(spec.Source{File: name, Text: datafile.Text{Content: text}, Overrides: overrides}))
}

func newExperiment(s *spec.Spec, err error) (*Experiment, error) {
	if err != nil {
		return nil, err
	}
	return &Experiment{s}, nil
}

// Warnings lists the doubtful values that Load found.
func (e *Experiment) Warnings() []Fault { return slices.Concat(e.spec.Notices, e.spec.Warnings) }

// A Design is what an experiment compares, and how often.
type Design struct {
	Scenarios []string // names, with one for each point of a sweep
	Policies  []string // names, as the first scenario has them; all have as many
	// Each policy is run Replications times in each scenario, and under [precision] or [select]
	// up to MaxReplications.
	Replications, MaxReplications int
	// Points are those that a [design] table adds to each scenario, each with PointReplications.
	Points, PointReplications int
}

// Design returns the experiment's design.
func (e *Experiment) Design() Design {
	first, _ := e.spec.Point(0) // Load has kept it
	d := Design{
		Policies:     first.Runnable.PolicyNames(),
		Replications: e.spec.Length.Least(), MaxReplications: e.spec.Length.Most(),
	}
	if table := e.spec.Design; table != nil {
		d.Points, d.PointReplications = table.Points(), table.Replications
	}
	for i := range e.spec.Count() {
		d.Scenarios = append(d.Scenarios, e.spec.Scenario(i).Name)
	}
	return d
}
