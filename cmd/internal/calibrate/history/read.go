package history

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/internal/datafile"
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
	others := candidates(header)
	names := append([]string{c.Created, c.Closed, c.Started, c.Status, c.Effort, usual.Key, usual.PullRequest}, others...)
	table, err := file.Read(ctx, slices.DeleteFunc(names, func(name string) bool { return name == "" })...)
	if err != nil {
		return History{}, err
	}
	// Exports have many a field that nobody fills in.
	closed := c.Closed
	header = slices.DeleteFunc(header, func(name string) bool { return slices.Contains(others, name) && !table.IsFilled(name) })
	c = asked.completed(header)
	c.Closed = cmp.Or(c.Closed, closed)
	usual.From, usual.To, usual.Status, usual.StandIns = c.Created, c.Closed, c.Status, asked.standIns(header)
	dated, err := tickets.Read(table, usual)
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
	r.dropPullRequests(usual.PullRequest)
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

func listed(header []string) string {
	const mostShown = 30
	var quoted []string
	for _, name := range header[:min(len(header), mostShown)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", name))
	}
	text := strings.Join(quoted, ", ")
	if more := len(header) - mostShown; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

func (c Columns) fault(header []string, asked Columns) string {
	var missing []string
	if c.Created == "" {
		missing = append(missing, "created (name it with --from)")
	}
	if c.Closed == "" {
		missing = append(missing, "closed (name it with --to)")
	}
	switch {
	case missing != nil:
		return fmt.Sprintf("found no column for when a ticket was %s; the columns are %s", strings.Join(missing, " or "), listed(header))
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

// dropPullRequests undoes GitHub's listing of them among the issues.
func (r *reader) dropPullRequests(column string) {
	issues := r.Tickets[:0]
	for i, row := range r.dated.Rows {
		if !r.dated.IsPullRequest(row) {
			issues = append(issues, r.Tickets[i])
		}
	}
	r.Tickets, r.Notes = issues, r.dated.PullRequests().Note(r.Notes, r.table, "skipped %s that %q marks as a pull request", column)
}
