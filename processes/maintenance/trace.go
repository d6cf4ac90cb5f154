package maintenance

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

const largestRecorded = 1e30

// A recording is a trace's requests in order of arrival.
type recording struct {
	arrivals []float64
	efforts  [][]float64 // by stage and request, 0 where blank; nil for a stage without a column
	classes  []int       // positions from 1, 0 where blank; nil without a column
	complete bool        // every stage has a column
}

// hasRoutes reports whether each request takes the stages at which it has an effort, in file order.
func (r *recording) hasRoutes() bool { return r != nil && r.complete }

// orColumns offers the other cure for a missing effort, if there is a trace.
func (p *Params) orColumns() string {
	if p.recording == nil || p.recording.complete {
		return ""
	}
	absent := slices.IndexFunc(p.recording.efforts, func(efforts []float64) bool { return efforts == nil })
	return fmt.Sprintf(", or give %s a column for every stage: it has none named %q", p.Trace.Name(),
		p.Stages[absent].Name)
}

// stageAfter returns a request's next stage, or -1.
func (r *recording) stageAfter(request, stage int) int {
	for stage++; stage < len(r.efforts); stage++ {
		if r.efforts[stage][request] > 0 {
			return stage
		}
	}
	return -1
}

// A traceReader lines up a trace's columns with its arrivals.
type traceReader struct {
	file   input.DataFile
	report *input.Report
	rows   map[int]int // position in order of arrival, by row of the file
}

// readTrace reports whether the trace can be used.
func (p *Params) readTrace(report *input.Report) bool {
	before := len(report.Errors)
	if p.Backlog > 0 {
		report.Errorf("backlog", "cannot be added to a trace; give those requests rows with an arrival of 0")
	}
	t := traceReader{file: p.Trace, report: report}
	r := &recording{arrivals: t.arrivals(), complete: true}
	if r.arrivals == nil {
		return false
	}
	if p.Requests == nil {
		p.Requests = new(len(r.arrivals))
	} else if *p.Requests > len(r.arrivals) || *p.Requests == 0 {
		report.Errorf("requests", "is %d, but %s has %d; leave it out to replay them all", *p.Requests, p.Trace.Name(),
			len(r.arrivals))
		return false
	}
	r.arrivals = r.arrivals[:*p.Requests]
	for i := range p.Stages {
		stage := &p.Stages[i]
		efforts := t.column(stage.Name, *p.Requests)
		if efforts == nil && len(p.Stages) == 1 {
			efforts = t.column("effort", *p.Requests)
		}
		if efforts == nil && !p.lacksEffort(i) {
			report.Warnf("trace", "%s has no column %q, so that stage's efforts and all routes are drawn at random",
				p.Trace.Name(), stage.Name)
		}
		r.efforts, r.complete = append(r.efforts, efforts), r.complete && efforts != nil
	}
	p.recording = r
	if len(p.Classes) > 0 {
		r.classes = t.classes(p)
	}
	if len(report.Errors) == before {
		p.checkRecording(report)
	}
	return len(report.Errors) == before
}

func (t *traceReader) classes(p *Params) []int {
	texts, found, err := t.file.Texts("class")
	if err != nil {
		t.report.Errorf("trace", "%v", err)
		return nil
	}
	if !found {
		t.report.Warnf("trace", `%s has no column "class", so classes are drawn at random`, t.file.Name())
		return nil
	}
	var names []string
	for _, class := range p.Classes {
		names = append(names, class.Name)
	}
	classes, blank := make([]int, *p.Requests), []int(nil)
	for row, text := range texts {
		position, ok := t.rows[row]
		if !ok || position >= len(classes) {
			continue
		}
		classes[position] = classOf(text, names)
		if classes[position] > 0 {
			continue
		}
		if text != "" && !slices.Contains([]string{"na", "n/a", "nan", "0"}, strings.ToLower(text)) {
			t.report.Errorf("trace",
				"%s has the class %.60q, which is neither a name in the list of classes nor a position from "+
					"1 to %d; %s",
				t.file.Place(row), text, len(names), spelling.Suggest(text, names))
			return nil
		}
		blank = append(blank, row)
	}
	if blank != nil {
		t.report.Warnf("trace", "%s has no class, so one is drawn at random, as for every such request (%d in all)",
			t.file.Place(blank[0]), len(blank))
	}
	return classes
}

// classOf returns the position, from 1, of the class that a cell gives by name or position, or 0.
func classOf(text string, names []string) int {
	if i := slices.Index(names, text); i >= 0 {
		return i + 1
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, text) }); i >= 0 {
		return i + 1
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && 1 <= x && x <= float64(len(names)) && x == math.Trunc(x) {
		return int(x)
	}
	return 0
}

func (p *Params) checkRecording(report *input.Report) {
	empty := 0
	for request := range p.recording.arrivals {
		if p.recording.hasRoutes() && p.recording.stageAfter(request, -1) < 0 {
			empty++
		}
	}
	if empty == *p.Requests {
		report.Errorf("trace", "%s has no effort above 0, so there is nothing to do", p.Trace.Name())
	} else if empty > 0 {
		report.Warnf("trace", "%d of the requests in %s have no effort, and count as served at once; "+
			"delete their rows if they should not", empty, p.Trace.Name())
	}
	if p.Batch != nil && p.Arrivals == nil && p.Demand == nil {
		report.Warnf("batch", "has no effect, since the trace gives the arrivals")
	}
}

func (t *traceReader) arrivals() []float64 {
	column, err := t.file.Hours("arrival")
	if !t.accept(column, err) {
		return nil
	}
	order := make([]int, len(column.Values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(column.Values[i], column.Values[j]) })
	arrivals := make([]float64, len(order))
	t.rows = make(map[int]int, len(order))
	for position, i := range order {
		arrivals[position], t.rows[column.Rows[i]] = column.Values[i], position
	}
	return arrivals
}

// column returns the first n requests' values, or nil if there is no such column.
func (t *traceReader) column(name string, n int) []float64 {
	column, found, err := t.file.Sparse(name)
	if !t.accept(column, err) || !found {
		return nil
	}
	values := make([]float64, n)
	for i, row := range column.Rows {
		if position, ok := t.rows[row]; ok && position < n {
			values[position] = column.Values[i]
		}
	}
	return values
}

func (t *traceReader) accept(column input.Column, err error) bool {
	if err != nil {
		t.report.Errorf("trace", "%v", err)
		return false
	}
	i := slices.IndexFunc(column.Values, func(x float64) bool { return x < 0 || x > largestRecorded })
	if i >= 0 {
		t.report.Errorf("trace", "%s has %v, but times and efforts must be from 0 to %g", t.file.Place(column.Rows[i]),
			column.Values[i], largestRecorded)
	}
	return i < 0
}
