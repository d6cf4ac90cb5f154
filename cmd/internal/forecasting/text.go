package forecasting

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/internal/wording"
)

func number(n int) string { return wording.Plain(float64(n), 0) }

func weeksText(weeks int) string { return wording.Count(weeks, "week", "weeks") }

func (q Quantiles) interval() string { return number(q["5"]) + " to " + number(q["95"]) }

func (q Quantiles) String() string { return number(q["50"]) + " (" + q.interval() + ")" }

// Text leads with what was asked: the dates for certain tickets, and otherwise the counts.
func (r *Result) Text() *terminal.Document {
	d := new(terminal.Document)
	switch {
	case r.byKey:
		d.Say("Of the %s with %s, %s open on %s.", wording.Count(r.Tickets, "ticket", "tickets"), r.question.Group,
			wording.Count(r.Open, "is", "are"), r.AsOf)
		r.addCompletionText(d)
	case r.question.Tickets > 0:
		r.addCompletionText(d)
		r.addCountsText(d)
	default:
		r.addCountsText(d)
		r.addCompletionText(d)
	}
	return d
}

func (r *Result) addCompletionText(d *terminal.Document) {
	if len(r.Completions) > 0 {
		d.Table(r.completionTable())
		r.sayWhatMayNeverBeDone(d)
	}
}

// addCountsText puts the middle horizon in words.
func (r *Result) addCountsText(d *terminal.Document) {
	h, tickets := r.Horizons[len(r.Horizons)/2], "tickets"
	if h.Created["50"] == 1 {
		tickets = "ticket"
	}
	if r.question.Group != "" {
		tickets += " with " + r.question.Group
	}
	d.Say("In the %s from %s, about %s %s will come and %s will be closed. The backlog of %s will then be "+
		"about %s, and nine times in ten from %s.", weeksText(h.Weeks), r.AsOf, number(h.Created["50"]), tickets,
		number(h.Closed["50"]), number(r.Open), number(h.Backlog["50"]), h.Backlog.interval())

	counts := wording.Table{Columns: []wording.Column{
		{Title: "weeks", Numeric: true}, {Title: "until"}, {Title: "created", Numeric: true},
		{Title: "closed", Numeric: true}, {Title: "backlog", Numeric: true},
		{Title: "closed of the open", Numeric: true},
	}}
	for _, h := range r.Horizons {
		counts.Add(number(h.Weeks), r.lastDayOf(h.Weeks),
			h.Created.String(), h.Closed.String(), h.Backlog.String(), h.ClosedOfOpen.String())
	}
	d.Table(counts)
	d.Say("Each is the median, with its 90%% interval.")
}

func (r *Result) completionTable() wording.Table {
	t := wording.Table{Columns: []wording.Column{{Title: "closed by, with a chance of"}}}
	for _, percent := range completionPercents {
		t.Columns = append(t.Columns, wording.Column{Title: fmt.Sprint(percent, "%")})
	}
	for _, c := range r.Completions {
		row := []string{fmt.Sprintf("%s of the %s open", number(c.Tickets), number(r.Open))}
		if c.Among == "any" {
			row[0] = fmt.Sprintf("any %s, new ones too", number(c.Tickets))
		} else if c.Tickets == r.Open {
			row[0] = fmt.Sprintf("all %s open", number(r.Open))
		}
		for _, percent := range completionPercents {
			cell := "maybe never"
			if day := c.By[strconv.Itoa(percent)]; day != nil {
				cell = *day
			}
			row = append(row, cell)
		}
		t.Add(row...)
	}
	return t
}

func (r *Result) sayWhatMayNeverBeDone(d *terminal.Document) {
	if !slices.ContainsFunc(r.Completions, func(c Completion) bool { return c.By["95"] == nil }) {
		return
	}
	text := fmt.Sprintf(`"Maybe never" is later than %s from now.`, weeksText(r.CompletionWeeks))
	if r.StillOpen["50"] > 0 {
		text += fmt.Sprintf(" If tickets are closed as they have been, %s of the %s will still be open then.",
			r.StillOpen, number(r.Open))
	}
	d.Say("%s", text)
}
