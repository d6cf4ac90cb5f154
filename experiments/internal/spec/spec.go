// Package spec reads an experiment file, checks it, and makes the points that the runner evaluates.
// It keeps the file and not the points, which it makes again when they are asked for.
package spec

import (
	"path/filepath"
	"strings"
	"sync"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// cachedBytes bounds the points that are kept from the check, which spares small experiments a second one.
const cachedBytes = 8 << 20

// A Spec is an experiment file that has been read and checked.
type Spec struct {
	File   string
	Model  string
	Seed   int64
	Length runner.Length
	// Objective and Report are nil unless the file has their tables.
	Objective *result.Objective
	Report    *result.Presentation
	// Design is nil unless the file has that table.
	Design *Design
	// Search is nil unless the file has [optimise]. Optima are what it found, for the results.
	Search *Search
	Optima []result.Optimum
	// AsRun is the file with overrides applied, and with the defaults that results depend on spelt out.
	AsRun      *tree.Node
	DataFolder string
	// DataFiles has the absolute path of each value that names one.
	DataFiles map[*tree.Node]string
	Warnings  []fault.Fault
	// Notices are about flags and how the file was saved, and so no part of the results.
	Notices []fault.Fault
	// Checked counts the points that were. It is all of them, unless the source had no Patience left.
	Checked int
	// MetricNames are those of every point.
	MetricNames MetricNames

	source  Source
	model   Model
	grid    grid
	record  recordRequest
	cached  []*Point // the first points
	lenient bool

	mu     sync.Mutex // for the binder
	binder *bind.Binder
}

// Count is the number of points: each scenario at each point of the sweep.
func (s *Spec) Count() int { return s.grid.count() }

// PolicyCount is the number of policies, which all points have as many of.
func (s *Spec) PolicyCount() int { return len(s.grid.scenarios[0].policyList.Items) }

// Scenario returns the values of the point at that index, without binding them to the model.
func (s *Spec) Scenario(i int) Scenario {
	if i < len(s.cached) {
		return s.cached[i].Scenario
	}
	return s.grid.at(i, func(bind.Fault) {}) // Load has found none
}

// Point returns the point at that index. Callers share it, and must not change it.
func (s *Spec) Point(i int) (*Point, error) {
	if i < len(s.cached) {
		return s.cached[i], nil
	}
	return s.Bind(s.Scenario(i))
}

// Points returns all points for the runner.
func (s *Spec) Points() runner.Points {
	return runner.Points{Count: s.Count(), At: func(i int) (*runner.Point, error) {
		point, err := s.Point(i)
		if err != nil {
			return nil, err
		}
		return point.Runnable, nil
	}}
}

// Bind checks a scenario, which need not be one of the file's, and makes a new point of it.
// What the model refuses gives a [*fault.InputError]. Warnings are dropped.
func (s *Spec) Bind(scenario Scenario) (*Point, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var found findings
	point, err := s.bind(scenario, &found)
	if err == nil && found.errors.Len() > 0 {
		err = &fault.InputError{Faults: list(&found.errors, s.File, 1)}
	}
	return point, err
}

// MetricNames lists the metrics of many points, most of which have the same.
type MetricNames struct {
	Lists [][]string `json:"lists"`
	// ListOf has each point's position in Lists, unless there is only one.
	ListOf []int `json:"list_of,omitempty"`
}

// Of returns the names of the point at that index.
func (m *MetricNames) Of(point int) []string {
	if len(m.Lists) == 1 {
		return m.Lists[0]
	}
	return m.Lists[m.ListOf[point]]
}

// A metricIndex gathers MetricNames.
type metricIndex struct {
	names MetricNames
	known map[string]int
}

// add records the next point's metrics.
func (x *metricIndex) add(metrics []result.Metric) {
	names := result.MetricNames(metrics)
	key := strings.Join(names, "\x00")
	position, ok := x.known[key]
	if !ok {
		if x.known == nil {
			x.known = map[string]int{}
		}
		position = len(x.names.Lists)
		x.known[key] = position
		x.names.Lists = append(x.names.Lists, names)
	}
	x.names.ListOf = append(x.names.ListOf, position)
}

func (x *metricIndex) finish() MetricNames {
	if len(x.names.Lists) == 1 {
		x.names.ListOf = nil
	}
	return x.names
}

// NewResults returns the experiment's results as far as they come from the file: without scenarios.
func (s *Spec) NewResults() *result.Results {
	results := &result.Results{Format: layout.Format, Model: s.Model, Seed: s.Seed, Report: s.Report}
	if len(s.Optima) > 0 {
		results.Optimum, results.OtherOptima = &s.Optima[0], s.Optima[1:]
	}
	for _, warning := range s.Warnings {
		warning.Place = ""
		results.Warnings = append(results.Warnings, warning.String())
	}
	return results
}

// Resolved returns a folder's absolute path without links, as far as that can be found.
func Resolved(dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		return target
	}
	return dir
}
