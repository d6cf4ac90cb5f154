package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/datafile"
	"github.com/plansim/plansim/internal/tickets"
)

const (
	secondsPerHour = 3600
	rounding       = 1e-8 // of a time in hours
)

// Read takes the columns that were asked for, and looks for the others under their usual names.
// Apart from a context's, its errors are faults in the input, and name the file.
func Read(ctx context.Context, path string, options datafile.Options, asked Columns) (History, error) {
	file, err := datafile.Open(ctx, path, options)
	if err != nil {
		return History{}, err
	}
	file = file.Where(ctx, func(f *datafile.File) bool {
		c := asked.completed(f.Columns())
		return f.Has(c.Created) && f.Has(c.Closed)
	})
	header, usual := file.Columns(), tickets.Usual(file)
	if asked.Status == "" {
		asked.Status = usual.Status
	}
	c := asked.completed(header)
	if fault := c.fault(header, asked); fault != "" {
		return History{}, file.Lacks(fault)
	}
	pullRequest, others := find(header, "", usualPullRequest), candidates(header)
	names := append([]string{c.Created, c.Closed, c.Started, c.Status, c.Effort, usual.Key, pullRequest}, others...)
	table, err := file.Read(ctx, slices.DeleteFunc(names, func(name string) bool { return name == "" })...)
	if err != nil {
		return History{}, err
	}
	// Exports have many a field that nobody fills in.
	closed := c.Closed
	c = asked.completed(slices.DeleteFunc(header, func(name string) bool { return slices.Contains(others, name) && !table.IsFilled(name) }))
	c.Closed = cmp.Or(c.Closed, closed)
	dated, err := tickets.Read(table, tickets.Columns{From: c.Created, To: c.Closed, Status: c.Status, Key: usual.Key})
	if err != nil {
		return History{}, err
	}
	r := reader{History{File: path, Columns: c, Notes: slices.Concat(table.Notes, dated.Notes)}, table, dated}
	r.addDates()
	if err := r.addOptional(&r.Columns.Started, asked.Started, func() error { return r.addStarts(asked.Started == "") }); err != nil {
		return History{}, err
	}
	if err := r.addOptional(&r.Columns.Effort, asked.Effort, func() error { return r.addLogged(asked.EffortUnit == "") }); err != nil {
		return History{}, err
	}
	if err := r.addOptional(&pullRequest, "", func() error { return r.dropPullRequests(pullRequest) }); err != nil {
		return History{}, err
	}
	if len(r.Tickets) == 0 {
		return History{}, fmt.Errorf("%s: %s", path, strings.Join(append([]string{"there are no tickets"}, r.Notes...), "; "))
	}
	slices.SortFunc(r.Tickets, func(a, b Ticket) int {
		return cmp.Or(cmp.Compare(a.Created, b.Created), cmp.Compare(a.Closed, b.Closed))
	})
	const fewestToJudge = 10
	if t := r.Tickets; len(t) >= fewestToJudge && t[1].Created-t[0].Created > r.Now-t[1].Created {
		r.Notes = append(r.Notes, fmt.Sprintf("one ticket was created on %s, long before every other; if that date is wrong, mend it", Date(t[0].Created)))
	}
	return r.History, ctx.Err()
}

func (c Columns) fault(header []string, asked Columns) string {
	const mostShown = 30
	var missing []string
	if c.Created == "" {
		missing = append(missing, "created (name it with --from)")
	}
	if c.Closed == "" {
		missing = append(missing, "closed (name it with --to)")
	}
	switch {
	case missing != nil:
		more := ""
		if len(header) > mostShown {
			header, more = header[:mostShown], fmt.Sprintf(" and %d more", len(header)-mostShown)
		}
		return fmt.Sprintf("found no column for when a ticket was %s; the columns are %.40q%s", strings.Join(missing, " or "), header, more)
	case strings.EqualFold(c.Created, c.Closed):
		return fmt.Sprintf("%q cannot say both when a ticket was created and when it was closed; change --from or --to", c.Created)
	case asked.EffortUnit != "" && c.Effort == "":
		return fmt.Sprintf("--effort-unit %s has no column of effort to apply to; name one with --effort", asked.EffortUnit)
	}
	return ""
}

// A reader's tickets are in the order of dated.Rows until the pull requests are dropped.
type reader struct {
	History
	table *datafile.Table
	dated *tickets.Tickets
}

func (r *reader) addDates() {
	r.Now, r.Tickets = r.dated.Latest/secondsPerHour, make([]Ticket, len(r.dated.Rows))
	for i := range r.Tickets {
		t := Ticket{Created: r.dated.Starts[i] / secondsPerHour, Started: Never, Closed: Never}
		if !r.dated.Open[i] {
			t.Closed = t.Created + max(r.dated.Values[i], r.dated.Resolution/2)
			r.Now = max(r.Now, t.Closed)
		}
		r.Tickets[i] = t
	}
}

// addOptional lets a column that was only guessed at be unreadable.
func (r *reader) addOptional(column *string, asked string, add func() error) error {
	if *column == "" {
		return nil
	}
	err := add()
	if err != nil && asked == "" {
		r.Notes = append(r.Notes, fmt.Sprintf("left out the column %q: %s", *column, strings.Replace(err.Error(), r.File, filepath.Base(r.File), 1)))
		*column, err = "", nil
	}
	return err
}

func (r *reader) addStarts(isGuessed bool) error {
	// The other dates help to tell days from months.
	times, err := r.table.Times(r.Columns.Started, r.Columns.Created, r.Columns.Closed)
	if err != nil {
		return err
	}
	if isGuessed && slices.Contains(maybePlanned, plain(r.Columns.Started)) {
		if !r.areTrue(times.Seconds[0]) {
			return errors.New("its dates look like plans, since many lie before a ticket was created or after it was closed; to use it anyway, name it with --started")
		}
		r.Notes = append(r.Notes, fmt.Sprintf("took %q for when work began; if it is only a plan, give --started none", r.Columns.Started))
	}
	for _, note := range times.Notes {
		if !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
	var early, late, missing datafile.Tally
	for i, row := range r.dated.Rows {
		t, started := &r.Tickets[i], times.Seconds[0][row]/secondsPerHour
		switch {
		case math.IsNaN(started):
			if !t.IsOpen() {
				missing.Add(row)
			}
		case started > t.Closed+rounding:
			late.Add(row)
		default:
			if started < t.Created {
				early.Add(row)
			}
			t.Started = max(t.Created, min(started, t.Closed-r.dated.Resolution/2))
		}
	}
	r.Notes = early.Note(r.Notes, r.table, "counted %s as started when created, where %q is earlier", r.Columns.Started)
	r.Notes = late.Note(r.Notes, r.table, "took no start from %s where %q is after %q", r.Columns.Started, r.Columns.Closed)
	r.Notes = missing.Note(r.Notes, r.table, "took no start from %s closed with nothing in %q", r.Columns.Started)
	return nil
}

// areTrue reports whether nine in ten starts lie within their tickets' lives. A bare date may be the day of creation.
func (r *reader) areTrue(starts []float64) bool {
	given, outside := 0, 0
	for i, row := range r.dated.Rows {
		if t, started := r.Tickets[i], starts[row]/secondsPerHour; !math.IsNaN(started) {
			if given++; started <= t.Created-Day || started > min(t.Closed, r.Now)+rounding {
				outside++
			}
		}
	}
	return 10*outside <= given
}

func (r *reader) addLogged(unitIsGuessed bool) error {
	const mostHours = 1e6
	numbers, err := r.table.Numbers(r.Columns.Effort)
	if err != nil {
		texts, _ := r.table.Texts(r.Columns.Effort) // It has been read.
		if numbers.Values = spansInHours(texts); numbers.Values == nil {
			return err
		}
		r.Columns.EffortUnit = "hours"
		r.Notes = append(r.Notes, fmt.Sprintf("read %q as spans such as 1d 4h, with days of 8 hours and weeks of 5 days", r.Columns.Effort))
	} else if unit := likelierUnit(r.Columns.EffortUnit, numbers.Values); unitIsGuessed && unit != r.Columns.EffortUnit {
		r.Notes = append(r.Notes, fmt.Sprintf("read %q as %s, since its values do not look like %s; --effort-unit settles it", r.Columns.Effort, unit, r.Columns.EffortUnit))
		r.Columns.EffortUnit = unit
	}
	var absurd, missing datafile.Tally
	for i, row := range r.dated.Rows {
		switch hours := numbers.Values[row] * hoursIn[r.Columns.EffortUnit]; {
		case r.Tickets[i].IsOpen():
		case hours < 0 || hours > mostHours:
			absurd.Add(row)
		case hours > 0:
			r.Tickets[i].Logged = hours
		default:
			missing.Add(row)
		}
	}
	r.Notes = absurd.Note(append(r.Notes, numbers.Notes...), r.table, "took no effort from %s where %q is negative or over a million hours", r.Columns.Effort)
	r.Notes = missing.Note(r.Notes, r.table, "took no effort from %s closed with nothing or 0 in %q", r.Columns.Effort)
	return nil
}

// dropPullRequests undoes GitHub's listing of them among the issues.
func (r *reader) dropPullRequests(column string) error {
	links, err := r.table.Texts(column)
	if err != nil {
		return err
	}
	var dropped datafile.Tally
	issues := r.Tickets[:0]
	for i, row := range r.dated.Rows {
		if links[row] == "" {
			issues = append(issues, r.Tickets[i])
		} else {
			dropped.Add(row)
		}
	}
	r.Tickets, r.Notes = issues, dropped.Note(r.Notes, r.table, "skipped %s that %q marks as a pull request", column)
	return nil
}
