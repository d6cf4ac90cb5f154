package stagelog

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/datafile"
)

// enter moves a case to a status, unless it has that already.
func (c *Case) enter(stage, resource int32, time float64) {
	if n := len(c.Visits); n > 0 && c.Visits[n-1].Stage == stage {
		if c.Visits[n-1].Resource == None {
			c.Visits[n-1].Resource = resource
		}
		return
	} else if n > 0 {
		c.Visits[n-1].Ended = time
	}
	c.Visits = append(c.Visits, Visit{Stage: stage, Resource: resource, Entered: time, Ended: math.Inf(1)})
}

// endAtFinalStatuses closes each case when it entered the closed statuses that it has ended in.
// A status that is not known is a closed one if cases hardly ever leave it.
func (b *builder) endAtFinalStatuses() {
	outcomes := make([]tickets.Outcome, len(b.stages.names))
	visits, stays := make([]int, len(outcomes)), make([]int, len(outcomes))
	for _, c := range b.Cases {
		for i, v := range c.Visits {
			visits[v.Stage]++
			if i > 0 && !v.IsOver() {
				stays[v.Stage]++
			}
		}
	}
	var guessed []string
	for stage, name := range b.stages.names {
		outcomes[stage] = tickets.OutcomeOf(name)
		if outcomes[stage] == tickets.Unknown && 5*stays[stage] >= 4*visits[stage] {
			outcomes[stage], guessed = tickets.Done, append(guessed, name)
		}
	}
	if guessed != nil {
		b.Notes = append(b.Notes, fmt.Sprintf("took a case for closed in %s, which cases hardly ever leave",
			vocabulary.Listed(guessed)))
	}
	for i := range b.Cases {
		c := &b.Cases[i]
		for n := len(c.Visits); n > 0 && outcomes[c.Visits[n-1].Stage].IsClosed(); n-- {
			last := c.Visits[n-1]
			c.Visits, c.Closed, c.Outcome = c.Visits[:n-1], last.Entered, max(c.Outcome, outcomes[last.Stage])
		}
	}
}

// A change is a ticket's entering a status.
type change struct {
	status, resource string
	time             float64
}

// fromTickets makes a log of tickets, whose outcomes stand, and of the changes that each went through.
func fromTickets(table *datafile.Table, all *tickets.Tickets, class string, changes func(i int) []change) *builder {
	b := &builder{Log: Log{Kind: Statuses, HasDates: true, Now: all.Latest / secondsPerHour, Step: all.Resolution}}
	classOf := table.Cells(class)
	for i, row := range all.Rows {
		c := Case{Created: all.Starts[i] / secondsPerHour, Closed: math.Inf(1), Row: int32(row)}
		c.Class, c.Outcome = b.classes.optional(classOf(row)), all.Outcomes[i]
		if !all.Open[i] {
			c.Closed = c.Created + all.Values[i]
		}
		const rounding = 1e-6
		list := changes(i)
		slices.SortStableFunc(list, func(x, y change) int { return cmp.Compare(x.time, y.time) })
		for _, next := range list {
			if next.time <= c.Closed+rounding && len(b.stages.names) < MaxStages {
				time := min(max(next.time, c.Created), c.Closed)
				c.enter(b.stages.index(next.status), b.resources.optional(next.resource), time)
				b.Now = max(b.Now, time)
			}
		}
		if n := len(c.Visits); n > 0 {
			c.Visits[n-1].Ended = c.Closed
		}
		b.Cases = append(b.Cases, c)
	}
	return b
}

// FromDates makes a log of tickets that have a date for entering each stage. The last is their end.
func FromDates(table *datafile.Table, all *tickets.Tickets, columns tickets.Columns, class string) *Log {
	first := table.Cells(columns.From)
	b := fromTickets(table, all, class, func(i int) (list []change) {
		row := all.Rows[i]
		if !datafile.IsMissing(first(row)) {
			list = append(list, change{status: columns.From, time: all.Starts[i] / secondsPerHour})
		}
		for stage, times := range all.Between {
			if !math.IsNaN(times[row]) {
				list = append(list, change{status: columns.Between[stage], time: times[row] / secondsPerHour})
			}
		}
		return list
	})
	b.Source = fmt.Sprintf("a date for entering each of %s, and for leaving at %q",
		vocabulary.Listed(append([]string{columns.From}, columns.Between...)), columns.To)
	return b.finish()
}

// A jiraHistory is an entry of what Jira's REST interface gives under expand=changelog.
type jiraHistory struct {
	Created string `json:"created"`
	Author  struct {
		Name string `json:"displayName"`
	} `json:"author"`
	Items []struct {
		Field string `json:"field"`
		From  string `json:"fromString"`
		To    string `json:"toString"`
	} `json:"items"`
}

// FromChangeLists makes a log of Jira's tickets, each with a list of its changes. It returns nil if
// none has changed its status.
func FromChangeLists(table *datafile.Table, all *tickets.Tickets, list, status, class string) *Log {
	lists, statusOf := table.Cells(list), table.Cells(status)
	var unreadable datafile.Tally
	hasChanges := false
	b := fromTickets(table, all, class, func(i int) []change {
		row := all.Rows[i]
		first, changes, ok := statusChanges(lists(row))
		if !ok {
			unreadable.Add(row)
		}
		hasChanges = hasChanges || changes != nil
		start := change{status: cmp.Or(first, statusOf(row)), time: math.Inf(-1)}
		changes = append(changes, start)
		if !all.Open[i] { // The last statuses are its end, and no stages.
			slices.SortStableFunc(changes, func(x, y change) int { return cmp.Compare(x.time, y.time) })
			for n := len(changes); n > 0 && isFinal(changes[n-1].status, statusOf(row)); n-- {
				changes = changes[:n-1]
			}
		}
		return changes
	})
	if !hasChanges {
		return nil
	}
	b.Notes = unreadable.Note(b.Notes, table, "took no changes from %s where %q cannot be read", list)
	b.Source = fmt.Sprintf("the changes of status in %q", list)
	return b.finish()
}

func isFinal(status, last string) bool { return status == last || tickets.OutcomeOf(status).IsClosed() }

// statusChanges also returns the status before the earliest change.
func statusChanges(list string) (first string, changes []change, ok bool) {
	var histories []jiraHistory
	if list != "" && json.Unmarshal([]byte(list), &histories, jsontext.AllowInvalidUTF8(true)) != nil {
		return "", nil, false
	}
	earliest := math.Inf(1)
	for _, h := range histories {
		for _, item := range h.Items {
			if item.Field != "status" {
				continue
			}
			seconds, isTime := datafile.ParseTime(h.Created)
			if !isTime {
				return "", nil, false
			}
			changes = append(changes, change{item.To, h.Author.Name, seconds / secondsPerHour})
			if seconds < earliest {
				first, earliest = item.From, seconds
			}
		}
	}
	return first, changes, true
}
