package stagelog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
)

// An event is a row of a log. Unless the row has two times, start is NaN.
type event struct {
	start, time     float64
	row             int32
	stage, resource int32
	phase           phase
}

// begin is the event's first time.
func (e event) begin() float64 {
	if math.IsNaN(e.start) {
		return e.time
	}
	return e.start
}

// An eventReader makes cases of a table with a row for each event.
type eventReader struct {
	builder
	Columns
	table                  *datafile.Table
	starts, times, created []float64 // by row; the first and the last may be nil
	// These are by row, of a simulated log.
	runs   []int32
	values func(row int) string
}

// Read makes a log of a table that holds the columns. Its errors name the file only if they are the table's.
func Read(ctx context.Context, table *datafile.Table, columns Columns) (*Log, error) {
	r := eventReader{Columns: columns, table: table}
	r.Source, r.IsSimulated = columns.source(), columns.isSimulated
	r.AreGroups = columns.isSimulated || vocabulary.Is(columns.Resource, vocabulary.Group)
	if err := r.readTimes(); err != nil {
		return nil, err
	}
	if r.isSimulated {
		r.layRunsEndToEnd()
		r.values = table.Cells("value")
		r.readStaffing()
	}
	byCase, err := r.readEvents()
	if err != nil {
		return nil, err
	}
	class, addVisits := table.Cells(r.Class), r.chooseKind(byCase)
	var scratch []Visit // so that each case gets a list of just its size
	r.Cases = make([]Case, 0, len(byCase))
	for i, events := range byCase {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c := r.newCase(events)
		for _, e := range events {
			if c.Class == None {
				c.Class = r.classes.optional(class(int(e.row)))
			}
		}
		c.Visits = scratch[:0]
		addVisits(&c, events)
		scratch, c.Visits, byCase[i] = c.Visits, slices.Clone(c.Visits), nil
		if r.isSimulated {
			r.addValues(&c, events)
		}
		r.Cases = append(r.Cases, c)
	}
	if r.Kind == Statuses {
		r.endAtFinalStatuses()
	} else if !r.isSimulated {
		r.findOpenCases()
	}
	r.Notes = tickets.NoteCap(r.Notes, table)
	return r.finish(), nil
}

func (r *eventReader) readTimes() error {
	names := slices.DeleteFunc([]string{r.End, r.Start}, func(name string) bool { return name == "" })
	columns, err := r.plainHours(names)
	if columns == nil && err == nil {
		if r.table.HasDates(r.Columns.created) {
			names = append(names, r.Columns.created)
		}
		columns, err = r.dates(names)
	}
	if err != nil {
		return err
	}
	r.times = columns[0]
	if r.Start != "" {
		r.starts = columns[1]
	}
	if names[len(names)-1] == r.Columns.created {
		r.created = columns[len(columns)-1]
	}
	return nil
}

// plainHours returns nil unless the times are numbers that are too small to be counts of days or seconds.
func (r *eventReader) plainHours(names []string) (columns [][]float64, err error) {
	const leastCount, mostHours = 20_000, 1e12
	if r.table.HasDates(r.End) {
		return nil, nil
	}
	for _, name := range names {
		numbers, err := r.table.Numbers(name)
		isSmall := slices.ContainsFunc(numbers.Values, func(x float64) bool { return x < leastCount })
		if err != nil || (columns == nil && !isSmall && !r.isSimulated) {
			return nil, nil //nolint:nilerr // They are read as dates then, with errors to suit.
		}
		for row, hours := range numbers.Values {
			if math.Abs(hours) > mostHours {
				return nil, fmt.Errorf("%s has a time beyond %g hours; mend it", r.table.Place(row), mostHours)
			}
			numbers.Values[row] += FirstMonday
		}
		columns, r.Notes = append(columns, numbers.Values), append(r.Notes, numbers.Notes...)
	}
	if !r.isSimulated {
		r.Notes = append(r.Notes, fmt.Sprintf("read the numbers in %q as hours from a Monday at 00:00", r.End))
	}
	return columns, nil
}

func (r *eventReader) dates(names []string) ([][]float64, error) {
	times, err := r.table.Times(names...)
	for _, column := range times.Seconds {
		for row := range column {
			column[row] /= secondsPerHour
		}
	}
	r.HasDates, r.Step, r.Notes = true, times.Resolution.Hours(), append(r.Notes, times.Notes...)
	return times.Seconds, err
}

// readEvents returns the events of each case, in order of time.
func (r *eventReader) readEvents() ([][]event, error) {
	name, activity, resource := r.table.Cells(r.Case), r.table.Cells(r.Activity), r.table.Cells(r.Resource)
	phases, isOfStatus := r.phases(), r.statusChanges()
	type caseKey struct {
		run  int32
		name string
	}
	var byCase [][]event
	var incomplete, backwards datafile.Tally
	indexes := map[caseKey]int{}
	for row := range r.table.Len() {
		e := event{start: math.NaN(), time: r.times[row], row: int32(row), stage: None, phase: phases(row)}
		key := caseKey{name: name(row)}
		if r.starts != nil {
			e.start = r.starts[row]
		}
		if r.runs != nil {
			key.run = r.runs[row]
		}
		switch {
		case key.run == None || e.phase == ignored || !isOfStatus(row):
			continue
		case r.isSimulated && key.name == "": // It is about the project as a whole.
			continue
		case datafile.IsMissing(key.name) || math.IsNaN(e.begin()) || (activity(row) == "" && e.phase.isOfStage()):
			incomplete.Add(row)
			continue
		case e.time < e.start:
			backwards.Add(row)
			continue
		}
		if e.phase.isOfStage() {
			e.stage, e.resource = r.stages.index(activity(row)), r.resources.optional(resource(row))
		}
		if len(r.stages.names) > MaxStages {
			return nil, fmt.Errorf("%q has more than %d different values, so they are no stages; "+
				"name another column with --activity", r.Activity, MaxStages)
		}
		i, isKnown := indexes[key]
		if !isKnown {
			i, indexes[key], byCase = len(byCase), len(byCase), append(byCase, nil)
		}
		byCase[i] = append(byCase[i], e)
		r.Now = max(r.Now, e.begin())
		if e.time > r.Now {
			r.Now = e.time
		}
	}
	r.Notes = incomplete.Note(r.Notes, r.table, "skipped %s without a case, a stage or a time")
	r.Notes = backwards.Note(r.Notes, r.table, "skipped %s where %q is before %q", r.End, r.Start)
	if byCase == nil {
		return nil, errors.New(strings.Join(append([]string{"there are no events"}, r.Notes...), "; "))
	}
	r.sortEvents(byCase)
	return byCase, nil
}

// statusChanges picks the rows of a change log that are about the status.
func (r *eventReader) statusChanges() func(row int) bool {
	field, known := r.table.Cells(r.field), map[string]bool{}
	return func(row int) bool {
		if r.field == "" {
			return true
		}
		isStatus, isKnown := known[field(row)]
		if !isKnown {
			isStatus = vocabulary.Is(field(row), vocabulary.Status)
			known[field(row)] = isStatus
		}
		return isStatus
	}
}

// sortEvents keeps the file's order among events of one time, unless the file runs backwards. It also
// drops an event that a second, overlapping export repeats.
func (r *eventReader) sortEvents(byCase [][]event) {
	forwards := 0
	for _, events := range byCase {
		forwards += cmp.Compare(events[len(events)-1].begin(), events[0].begin())
	}
	var copies datafile.Tally
	for i, events := range byCase {
		if forwards < 0 {
			slices.Reverse(events)
		}
		slices.SortStableFunc(events, func(a, b event) int { return cmp.Compare(a.begin(), b.begin()) })
		if len(r.table.Pages) > 1 {
			byCase[i] = r.withoutCopies(events, &copies)
		}
	}
	r.Notes = copies.Note(r.Notes, r.table, "skipped %s with an event that another export has too")
}

func (r *eventReader) withoutCopies(events []event, copies *datafile.Tally) []event {
	type identity struct {
		time  float64
		stage int32
		phase phase
	}
	firsts, kept := map[identity]int{}, events[:0]
	for _, e := range events {
		id := identity{e.begin(), e.stage, e.phase}
		i, isSeen := firsts[id]
		if !isSeen || r.table.Page(int(kept[i].row)) == r.table.Page(int(e.row)) {
			firsts[id], kept = len(kept), append(kept, e)
			continue
		}
		copies.Add(int(e.row))
		if math.IsNaN(kept[i].time) { // The later export has its end.
			kept[i].time = e.time
		}
	}
	return kept
}

func (r *eventReader) newCase(events []event) Case {
	first := events[0]
	c := Case{Created: first.begin(), Closed: math.Inf(1), Row: first.row, Class: None, Outcome: tickets.Open}
	if r.created != nil && r.created[first.row] < c.Created {
		c.Created = r.created[first.row]
	}
	if r.runs != nil {
		c.Run = r.runs[first.row]
	}
	return c
}

// chooseKind returns the way to make visits of a case's events.
func (r *eventReader) chooseKind(byCase [][]event) func(*Case, []event) {
	hasStart := func(e event) bool { return e.phase == started || e.start < e.time }
	switch {
	case r.hasStatuses:
		r.Kind = Statuses
		old := r.table.Cells(r.oldStatus)
		return func(c *Case, events []event) {
			if first := old(int(events[0].row)); first != "" && c.Created < events[0].begin() {
				c.enter(r.stages.index(first), None, c.Created)
			}
			for _, e := range events {
				c.enter(e.stage, e.resource, e.begin())
			}
		}
	case slices.ContainsFunc(byCase, func(events []event) bool { return slices.ContainsFunc(events, hasStart) }):
		r.Kind = Work
	default:
		r.Kind = Completions
	}
	return addActivities
}
