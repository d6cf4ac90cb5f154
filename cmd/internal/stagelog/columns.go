package stagelog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
)

// Columns name those of a log with a row for each event. Empty is for one that is absent.
type Columns struct {
	Case, Activity string
	// Start is empty if a row has one time, which is then End.
	Start, End      string
	Resource, Class string

	lifecycle, oldStatus, field, created string
	hasStatuses, isSimulated             bool
}

// Find completes the columns that were asked for. It reports false if the file is no log of events.
func Find(ctx context.Context, file *datafile.File, asked Columns) (c Columns, isLog bool, err error) {
	c = asked.completed(file.Columns())
	isAsked := asked.Activity != ""
	switch {
	case c.Case != "" && c.Activity != "" && c.End != "":
	case isAsked && c.Case == "":
		return c, false, file.Lacks("found no column for the case that an event is of; name it with --case")
	case isAsked:
		return c, false, file.Lacks("found no column for the time of an event; name it with --to, " +
			"and any start with --from")
	default:
		return c, false, nil
	}
	if isAsked || c.isSimulated {
		return c, true, nil
	}
	if vocabulary.Is(asked.Start, vocabulary.Created) { // The user means tickets.
		return c, false, nil
	}
	isLog, err = c.repeatsCases(ctx, file)
	return c, isLog, err
}

// Suits reports whether a header has the names of a log.
func Suits(header []string, asked Columns) bool {
	c := asked.completed(header)
	return c.Case != "" && c.Activity != "" && c.End != "" && !c.hasStatuses
}

func (c Columns) completed(header []string) Columns {
	// Each column serves once, since "event" may be the activity or its lifecycle.
	rest := slices.Clone(header)
	take := func(asked string, roles ...vocabulary.Role) string {
		name := vocabulary.Find(rest, asked, roles...)
		rest = slices.DeleteFunc(rest, func(other string) bool { return other == name })
		return name
	}
	c.isSimulated = !slices.ContainsFunc(ownColumns, func(name string) bool { return !slices.Contains(header, name) })
	c.Case = take(c.Case, vocabulary.Case, vocabulary.Key)
	c.Activity = take(c.Activity, vocabulary.Activity, vocabulary.NewStatus, vocabulary.Status)
	c.hasStatuses = vocabulary.Is(c.Activity, vocabulary.NewStatus, vocabulary.Status)
	if c.hasStatuses {
		c.oldStatus, c.field = take("", vocabulary.OldStatus), take("", vocabulary.Field)
	} else {
		c.lifecycle = take("", vocabulary.Lifecycle)
	}
	c.Start = take(c.Start, vocabulary.Start, vocabulary.Started)
	if c.Start != "" {
		c.End = take(c.End, vocabulary.End, vocabulary.Timestamp, vocabulary.Closed)
	} else {
		c.End = take(c.End, vocabulary.Timestamp, vocabulary.End, vocabulary.Changed, vocabulary.Updated,
			vocabulary.Created)
	}
	if c.End == "" && c.Start != "" { // An activity that has only a start lasts until the next.
		c.Start, c.End, c.hasStatuses = "", c.Start, true
	}
	c.created = take("", vocabulary.Created, vocabulary.Enabled)
	c.Resource = take(c.Resource, vocabulary.Person, vocabulary.Group)
	c.Class = FindClass(rest, c.Class)
	return c
}

// FindClass returns the column that sorts cases into kinds, which in XES is one of a trace.
func FindClass(header []string, asked string) string {
	bare := make([]string, len(header))
	for i, name := range header {
		bare[i] = strings.TrimPrefix(name, "case:")
	}
	name := vocabulary.Find(bare, asked, vocabulary.Class)
	if i := slices.Index(bare, name); i >= 0 {
		return header[i]
	}
	return name
}

// repeatsCases tells a log from a list of tickets, which has a key and a status too.
func (c Columns) repeatsCases(ctx context.Context, file *datafile.File) (bool, error) {
	created := c.created
	if vocabulary.Find(file.Columns(), "", vocabulary.Closed) != "" && vocabulary.Is(c.End, vocabulary.Created) {
		created = c.End
	}
	if !c.hasStatuses {
		created = ""
	}
	leastShare := 0.2
	isNamedSo := !c.hasStatuses || c.oldStatus != ""
	if isNamedSo {
		leastShare = 0.05
	}
	table, err := file.Sample(ctx, c.Case, c.Activity, created)
	// A long log in order of time or of activity may start with rows of different cases.
	if err == nil && isNamedSo && table.IsCutShort && c.shareOfMoves(table, created) <= leastShare {
		table, err = file.Read(ctx, c.Case, c.Activity, created)
	}
	return err == nil && c.shareOfMoves(table, created) > leastShare, err
}

// shareOfMoves counts the rows that take a case to another stage. In a list of tickets a key comes
// again only on another page, or as another project's ticket with another date of creation.
func (c Columns) shareOfMoves(table *datafile.Table, created string) float64 {
	type ticket struct {
		page          int
		name, created string
	}
	name, activity, creation := table.Cells(c.Case), table.Cells(c.Activity), table.Cells(created)
	last, moves := map[ticket]string{}, 0.0
	for row := range table.Len() {
		t := ticket{table.Page(row), name(row), creation(row)}
		if before, isSeen := last[t]; isSeen && before != activity(row) && !datafile.IsMissing(t.name) {
			moves++
		}
		last[t] = activity(row)
	}
	return moves / float64(max(1, table.Len()))
}

// Names lists the columns to read. Some may be empty.
func (c Columns) Names() []string {
	names := []string{c.Case, c.Activity, c.Start, c.End, c.Resource, c.Class}
	names = append(names, c.lifecycle, c.oldStatus, c.field, c.created)
	if c.isSimulated {
		return append(names, "scenario", "policy", "replication", "value")
	}
	return names
}

func (c Columns) source() string {
	times := fmt.Sprintf("at %q", c.End)
	if c.Start != "" {
		times = fmt.Sprintf("from %q to %q", c.Start, c.End)
	}
	return fmt.Sprintf("cases in %q, and stages in %q %s", c.Case, c.Activity, times)
}

// First is the column of a case's first time.
func (c Columns) First() string { return cmp.Or(c.created, c.Start, c.End) }
