package workdir

import (
	"bytes"
	"strconv"

	"github.com/plansim/plansim/experiments/internal/design"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

// The groups of a design are numbered from 0, through all scenarios.

// hasGroup reports whether a group is the shard's to run.
func (s Shard) hasGroup(group int) bool { return group%s.Count == s.Index-1 }

// groupsLeft counts the groups of a shard that its store, which may be nil, lacks.
func groupsLeft(s *spec.Spec, shard Shard, done *store) (left int) {
	if s.Design == nil {
		return 0
	}
	for group := shard.Index - 1; group < s.Count()*s.Design.Groups; group += shard.Count {
		if done == nil || !done.hasGroup(group, s.Design.Replications) {
			left++
		}
	}
	return left
}

func (s *store) hasGroup(group, replications int) bool {
	_, ok := s.groups[[2]int{group, replications}]
	return ok
}

// LacksGroup reports whether a group is still to be run here, after Begin or Merge.
func (f *Folder) LacksGroup(group int) bool {
	return f.groupShard.hasGroup(group) && !f.storeOf(group).hasGroup(group, f.spec.Design.Replications)
}

func (f *Folder) storeOf(group int) *store { return f.groupStores[group%len(f.groupStores)] }

// LoadGroup returns the outcomes of a group that is stored.
func (f *Folder) LoadGroup(group int) ([]design.Outcome, error) {
	s := f.storeOf(group)
	payload, err := s.journal.Read(s.groups[[2]int{group, f.spec.Design.Replications}], nil)
	if err != nil {
		return nil, err
	}
	return design.ReadGroup(payload[recordPrefix:])
}

// SaveGroup stores the outcomes of a group.
func (f *Folder) SaveGroup(group int, outcomes []design.Outcome) error {
	_, err := f.rounds.journal.Append(design.AppendGroup(prefix(groupRecord, group, f.spec.Design.Replications),
		outcomes))
	return storing(err)
}

// A DesignFile is design.csv while it is written. It must be committed or discarded.
type DesignFile struct {
	*wholefile.File
	columns map[string]int // the position of each metric
	row     []byte
}

// NewDesignFile starts design.csv, which has three columns for each metric of any scenario.
func (f *Folder) NewDesignFile() (*DesignFile, error) {
	file, err := wholefile.Create(f.path(layout.Design))
	if err != nil {
		return nil, storing(err)
	}
	d := &DesignFile{File: file, columns: map[string]int{}}
	titles := []string{"scenario", "point", "group", "policy"}
	for _, factor := range f.spec.Design.Factors {
		titles = append(titles, factor.Path)
	}
	factors := csvLine(titles...)
	taken := map[string]bool{}
	for _, title := range titles {
		taken[title] = true
	}
	titles = nil
	for point := range f.spec.Count() {
		for _, name := range f.metricNames(point) {
			if _, known := d.columns[name]; known {
				continue
			}
			d.columns[name] = len(d.columns)
			mean := name
			if taken[name] { // as duration is both a parameter and a metric of one model
				mean += "_mean"
			}
			titles = append(titles, mean, name+"_se", name+"_analytic")
		}
	}
	// A failure to write stays with the file until it is committed.
	_, _ = file.Write(bytes.Join([][]byte{factors, csvLine(titles...), []byte("refusal\n")}, []byte(",")))
	return d, nil
}

// A DesignRow is one point, with its numbers from 1.
type DesignRow struct {
	Point, Group int
	Values       *tree.Node
	Outcome      design.Outcome
	Summaries    []design.Summary
}

// Add writes a point's row for each policy.
func (d *DesignFile) Add(subject design.Subject, point DesignRow) {
	metricIn := make([]int, len(d.columns)) // from 1, and 0 where the scenario has none
	for m, metric := range subject.Metrics {
		metricIn[d.columns[metric.Name]] = m + 1
	}
	for policy, name := range subject.Policies {
		row := appendText(d.row[:0], subject.Scenario)
		row = strconv.AppendInt(append(row, ','), int64(point.Point), 10)
		row = strconv.AppendInt(append(row, ','), int64(point.Group), 10)
		row = appendText(append(row, ','), name)
		for _, field := range point.Values.Fields {
			row = append(row, ',')
			if field.Value.IsNumber() {
				row = appendNumber(row, field.Value.Number)
			} else {
				row = appendText(row, spec.SweptLabel(field.Value))
			}
		}
		for _, m := range metricIn {
			if m == 0 || point.Summaries == nil {
				row = append(row, ",,,"...)
				continue
			}
			at := policy*len(subject.Metrics) + m - 1
			row = append(row, ',')
			if point.Outcome.Rounds != nil {
				row = appendNumber(row, point.Summaries[at].Mean)
			}
			row = appendNumber(append(row, ','), point.Summaries[at].SE)
			row = appendNumber(append(row, ','), point.Outcome.Predicted[at])
		}
		d.row = append(appendText(append(row, ','), point.Outcome.Refusal), '\n')
		_, _ = d.Write(d.row)
	}
}
