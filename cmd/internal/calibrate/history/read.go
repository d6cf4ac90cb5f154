package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
)

const (
	secondsPerHour = 3600
	rounding       = 1e-8 // of a time in hours
)

// Read takes the columns that were asked for, and looks for the others under their usual names.
// Apart from a context's, its errors are faults in the input, and name the file.
func Read(ctx context.Context, path string, options datafile.Options, asked Columns) (History, error) {
	return ReadAll(ctx, []string{path}, options, asked)
}

// ReadAll is like Read for several exports of one tracker. It marks the tickets that meet all conditions.
func ReadAll(
	ctx context.Context, paths []string, options datafile.Options, asked Columns, where ...Condition,
) (History, error) {
	file, err := datafile.OpenAll(ctx, paths, options)
	if err != nil {
		return History{}, err
	}
	file = file.Where(ctx, func(f *datafile.File) bool {
		c := asked.completed(f.Columns())
		return (f.Has(c.Created) && f.Has(c.Closed)) || stagelog.Suits(f.Columns(), asked.ofEvents())
	}, tickets.NamesTickets)
	events, isLog, err := stagelog.Find(ctx, file, asked.ofEvents())
	if err != nil {
		return History{}, err
	}
	r := reader{History: History{File: file.Name()}, file: file, asked: asked, where: where}
	if isLog && !strings.Contains(asked.Stages, ",") {
		err = r.readEvents(ctx, events)
	} else {
		err = r.readTickets(ctx)
	}
	if err != nil {
		return History{}, err
	}
	if len(r.Tickets) == 0 {
		reasons := strings.Join(append([]string{"there are no tickets"}, r.Notes...), "; ")
		return History{}, fmt.Errorf("%s: %s", r.File, reasons)
	}
	if err := r.choose(file, r.table, r.rows, where); err != nil {
		return History{}, err
	}
	r.sortTickets()
	return r.History, ctx.Err()
}

// A reader's tickets are in the order of rows until they are sorted.
type reader struct {
	History
	file  *datafile.File
	asked Columns
	where []Condition
	table *datafile.Table
	rows  []int
	step  float64 // of the clock, in hours
	// endIsClosing says that the contents or --stages gave the end, so that its name does not matter.
	endIsClosing bool
}

func (r *reader) readTable(ctx context.Context, names ...string) (err error) {
	r.table, err = r.file.Read(ctx, append(names, conditionColumns(r.file, r.where)...)...)
	if err == nil {
		r.Notes = append(r.Notes, r.table.Notes...)
	}
	return err
}

func (r *reader) readEvents(ctx context.Context, columns stagelog.Columns) error {
	if err := r.readTable(ctx, columns.Names()...); err != nil {
		return err
	}
	log, err := stagelog.Read(ctx, r.table, columns)
	if err != nil && ctx.Err() == nil && !errors.As(err, new(*datafile.Error)) {
		return fmt.Errorf("%s: %w", r.File, err)
	} else if err != nil {
		return err
	}
	r.Columns = Columns{Created: columns.First(), Closed: columns.End, Case: columns.Case, Activity: columns.Activity}
	r.Now, r.step = log.Now, log.Step
	r.Tickets, r.rows = make([]Ticket, 0, len(log.Cases)), make([]int, 0, len(log.Cases))
	for _, c := range log.Cases {
		r.addTicket(int(c.Row), c.Created, c.Closed-c.Created, c.Outcome)
	}
	r.keep(log)
	return nil
}

func (r *reader) keep(log *stagelog.Log) {
	if log == nil {
		return
	}
	r.Notes = append(r.Notes, log.Notes...)
	if r.asked.Stages != None {
		r.Log = log
	}
}

// addTicket lets a closed ticket take at least half a step of the clock.
func (r *reader) addTicket(row int, created, took float64, outcome tickets.Outcome) {
	t := Ticket{Created: created, Started: Never, Closed: Never, Declined: outcome == tickets.Declined}
	if outcome.IsClosed() {
		t.Closed = created + max(took, r.step/2)
		r.Now = max(r.Now, t.Closed)
	}
	r.Tickets, r.rows = append(r.Tickets, t), append(r.rows, row)
}

// findDates settles the columns that the names leave open. It returns those between the first and the last.
func (r *reader) findDates(ctx context.Context) (between []string, err error) {
	dates := strings.Split(r.asked.Stages, ",")
	for i := range dates {
		dates[i] = strings.TrimSpace(dates[i])
	}
	if len(dates) < 2 {
		named := r.asked.completed(r.file.Columns())
		if (r.asked.Created != "" && r.asked.Closed != "") || (named.Created != "" && named.Closed != "" &&
			(r.asked.Stages == None || r.asked.Started != "" || r.asked.Effort != "")) {
			return nil, nil
		}
		g, err := guessByContents(ctx, r.file, named)
		if err != nil || g.dates == nil || (len(g.dates) == 2 && named.Created != "" && named.Closed != "") {
			return nil, err
		}
		dates, r.Notes = g.dates, append(r.Notes, g.note(named)...)
		r.asked.Status = cmp.Or(r.asked.Status, g.status)
	}
	r.asked.Created, r.asked.Closed, r.endIsClosing = dates[0], dates[len(dates)-1], true
	return dates[1 : len(dates)-1], nil
}

func (r *reader) readTickets(ctx context.Context) error {
	between, err := r.findDates(ctx)
	if err != nil {
		return err
	}
	header, asked := r.file.Columns(), r.asked
	c := asked.completed(header)
	if fault := c.fault(header, asked); fault != "" {
		return r.file.Lacks(fault)
	}
	var changeLog, class string
	if asked.Stages != None && asked.Started == "" && asked.Effort == "" {
		changeLog = vocabulary.Find(r.file.Lists(), "", vocabulary.ChangeLog)
	}
	if changeLog != "" || len(between) > 0 {
		class = stagelog.FindClass(header, asked.Class)
	}
	optional := candidates(header)
	names := slices.Concat(r.ticketColumns(c, between, header).Names(), optional)
	if err := r.readTable(ctx, append(names, c.Started, c.Effort, changeLog, class)...); err != nil {
		return err
	}
	// Exports have many a field that nobody fills in.
	header = slices.DeleteFunc(header, func(name string) bool {
		return slices.Contains(optional, name) && !r.table.IsFilled(name)
	})
	r.Columns = asked.completed(header)
	r.Columns.Closed = cmp.Or(r.Columns.Closed, c.Closed)
	columns := r.ticketColumns(r.Columns, between, header)
	all, err := tickets.Read(r.table, columns)
	if err != nil {
		return err
	}
	r.Now, r.step, r.Notes = all.Latest/secondsPerHour, all.Resolution, append(r.Notes, all.Notes...)
	r.Tickets, r.rows = make([]Ticket, 0, len(all.Rows)), make([]int, 0, len(all.Rows))
	for i, row := range all.Rows {
		r.addTicket(row, all.Starts[i]/secondsPerHour, all.Values[i], all.Outcomes[i])
	}
	if len(between) > 0 {
		r.keep(stagelog.FromDates(r.table, all, columns, class))
	} else if changeLog != "" {
		r.keep(stagelog.FromChangeLists(r.table, all, changeLog, columns.Status, class))
	}
	if err := r.addOptional(&r.Columns.Started, asked.Started, r.addStarts); err != nil {
		return err
	}
	return r.addOptional(&r.Columns.Effort, asked.Effort, r.addLogged)
}

func (r *reader) ticketColumns(c Columns, between, header []string) tickets.Columns {
	return tickets.Columns{
		From: c.Created, To: c.Closed, Between: between, Status: r.asked.Status, Case: r.asked.Case,
		ToIsClosing:    r.endIsClosing,
		ToIsLastChange: r.asked.Closed == "" && !vocabulary.Is(c.Closed, vocabulary.Closed, vocabulary.End),
	}.Completed(header)
}

// addOptional lets a column that was only guessed at be unreadable.
func (r *reader) addOptional(column *string, asked string, add func() error) error {
	if *column == "" {
		return nil
	}
	err := add()
	if err != nil && asked == "" {
		reason := strings.Replace(err.Error(), r.File, filepath.Base(r.File), 1)
		r.Notes = append(r.Notes, fmt.Sprintf("left out the column %q: %s", *column, reason))
		*column, err = "", nil
	}
	return err
}

func (r *reader) sortTickets() {
	const fewestToJudge = 10
	t := r.Tickets
	slices.SortFunc(t, func(a, b Ticket) int {
		return cmp.Or(cmp.Compare(a.Created, b.Created), cmp.Compare(a.Closed, b.Closed))
	})
	if len(t) >= fewestToJudge && t[1].Created-t[0].Created > r.Now-t[1].Created {
		r.Notes = append(r.Notes, fmt.Sprintf("one ticket was created on %s, long before every other; "+
			"if that date is wrong, mend it", Date(t[0].Created)))
	}
}
