package history

import (
	"cmp"
	"context"
	"fmt"
	"math"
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
	c := asked.completed(file.Columns())
	if asked.Status == "" {
		c.Status = tickets.StatusColumn(file)
	}
	if err := c.check(file.Columns(), asked); err != nil {
		return History{}, fmt.Errorf("%s: %w", path, err)
	}
	pullRequest := find(file.Columns(), "", usualPullRequest)
	names := []string{c.Created, c.Closed, c.Started, c.Status, c.Effort, pullRequest}
	table, err := file.Read(ctx, slices.DeleteFunc(names, func(name string) bool { return name == "" })...)
	if err != nil {
		return History{}, err
	}
	dated, err := tickets.Read(table, tickets.Columns{From: c.Created, To: c.Closed, Status: c.Status})
	if err != nil {
		return History{}, err
	}
	r := reader{History{File: path, Columns: c, Notes: slices.Concat(table.Notes, dated.Notes)}, table, dated}
	r.addDates()
	if err := r.addOptional(&r.Columns.Started, asked.Started, r.addStarts); err != nil {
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

func (c Columns) check(header []string, asked Columns) error {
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
		return fmt.Errorf("found no column for when a ticket was %s; the columns are %.40q%s", strings.Join(missing, " or "), header, more)
	case strings.EqualFold(c.Created, c.Closed):
		return fmt.Errorf("%q cannot say both when a ticket was created and when it was closed; change --from or --to", c.Created)
	case asked.EffortUnit != "" && c.Effort == "":
		return fmt.Errorf("--effort-unit %s has no column of effort to apply to; name one with --effort", asked.EffortUnit)
	}
	return nil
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
		r.Notes = append(r.Notes, fmt.Sprintf("left out the column %q: %s", *column, strings.TrimLeft(strings.TrimPrefix(err.Error(), r.File), ": ")))
		*column, err = "", nil
	}
	return err
}

func (r *reader) addStarts() error {
	// The other dates help to tell days from months.
	times, err := r.table.Times(r.Columns.Started, r.Columns.Created, r.Columns.Closed)
	if err != nil {
		return err
	}
	for _, note := range times.Notes {
		if !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
	var early, late, missing tickets.Tally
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

func (r *reader) addLogged(unitIsGuessed bool) error {
	const mostHours = 1e6
	numbers, err := r.table.Numbers(r.Columns.Effort)
	if err != nil {
		return err
	}
	if unit := likelierUnit(r.Columns.EffortUnit, numbers.Values); unitIsGuessed && unit != r.Columns.EffortUnit {
		r.Notes = append(r.Notes, fmt.Sprintf("read %q as %s, since its values do not look like %s; --effort-unit settles it", r.Columns.Effort, unit, r.Columns.EffortUnit))
		r.Columns.EffortUnit = unit
	}
	var absurd, missing tickets.Tally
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
	var dropped tickets.Tally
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
