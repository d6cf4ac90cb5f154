package calibrate

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/internal/wording"
)

// Assumptions say in a paragraph each where the queue's numbers come from.
func (q *Queue) Assumptions() []string {
	return []string{q.whyArrivals(), q.whyBacklog(), q.whyEffort(), q.whyPeople()}
}

// Doubts are what the user should hear of even without reading the experiment.
func (q *Queue) Doubts() (doubts []string) {
	const few = 20
	if q.noQueue != "" {
		doubts = append(doubts, "a queue of people does not explain this history: "+q.noQueue+
			". Do not staff by this model; \"plansim forecast\" predicts such a tracker")
	}
	if q.Abandoned.Open > 0 {
		doubts = append(doubts,
			fmt.Sprintf("took %s of the %s open tickets for abandoned, "+
				"and left them out of the backlog and the arrivals; --keep-abandoned counts them in",
				wording.Plain(float64(q.Abandoned.Open), 0), wording.Plain(float64(q.history.Open()), 0)))
	}
	if a := q.Arrivals; a.stopped != 0 {
		taken := "the rate is that of the time before, which is right only if the export leaves out later tickets"
		if a.To > a.stopped {
			taken = "the rate spreads the tickets over the whole time"
		}
		doubts = append(doubts, fmt.Sprintf("no ticket was created after %s, though the history runs to %s; %s",
			history.Date(a.stopped), history.Date(q.history.Now), taken))
	}
	if q.Effort.Count < few {
		doubts = append(doubts,
			fmt.Sprintf("effort rests on only %s, so the staffing is a rough guess", tickets(q.Effort.Count)))
	}
	if q.Effort.Source == FromOpenTime && q.options.People == 0 {
		doubts = append(doubts,
			fmt.Sprintf("without effort, start dates or --people, the team of %d is a guess, and likely too large; "+
				"give --people", q.People))
	}
	if load := q.Load(q.People); load >= 1 {
		doubts = append(doubts,
			fmt.Sprintf("the work that arrives is %s of what %s can do, so the backlog will grow", percent(load),
				people(q.People)))
	}
	return doubts
}

func (q *Queue) whyArrivals() string {
	a := q.Arrivals
	text := fmt.Sprintf("Arrivals: %s from %s to %s, or %s a week", tickets(a.Count), history.Date(a.From),
		history.Date(a.To), Rounded(history.Week/a.Mean))
	if q.Abandoned.Open > 0 {
		text += ", abandoned ones aside"
	}
	text += ". "
	if a.recent {
		text += "Earlier ones came at another rate, and are left out. "
	}
	if a.test.TrendP < fit.Level {
		text += fmt.Sprintf("The rate is %s (p = %.2g), but this mean is taken. ",
			map[bool]string{true: "rising", false: "falling"}[a.test.Slope > 0], a.test.TrendP)
	} else {
		text += "They show no trend. "
	}
	if a.Family == "exponential" {
		return text + "Nothing in their counts speaks against Poisson arrivals."
	}
	return text + fmt.Sprintf("Their counts in periods of %s hours have %s times the variance of Poisson arrivals, "+
		"and the cv gives them that.",
		Rounded(a.test.Period), Rounded(a.test.Dispersion))
}

func (q *Queue) whyBacklog() string {
	open := q.history.Open()
	if open == 0 {
		return "Backlog: none, since the export has no open ticket. If it was filtered to closed ones, export them all."
	}
	text := fmt.Sprintf("Backlog: %s open on %s", tickets(open), history.Date(q.history.Now))
	if a := q.Abandoned; a.Open > 0 {
		text += fmt.Sprintf(", less %s assumed abandoned. Hardly any ticket is closed after %s days, "+
			"and the Kaplan–Meier curve "+
			"leaves %s that never are. Those take nobody's time; --keep-abandoned counts them in",
			wording.Plain(float64(a.Open), 0), Rounded(a.Age/history.Day), percent(a.Share))
	}
	if q.BacklogEffort == nil {
		return text + ". Each ticket of the backlog is assumed to need a whole effort still."
	}
	return text + fmt.Sprintf(". Of the backlog, %s are assumed to be under way. At any moment it is mostly the long "+
		"tickets that are, so they need what is left of those.", wording.Plain(float64(min(q.Backlog, q.People)), 0))
}

func (q *Queue) whyEffort() string {
	e, columns := q.Effort, q.history.Columns
	text := "Effort: "
	closed := fmt.Sprintf("%s closed since %s", tickets(e.Count), history.Date(e.from))
	switch e.Source {
	case FromLog:
		stretch := history.Week / q.options.HoursPerWeek
		text += fmt.Sprintf("%s logged a mean of %s person-hours in %q, read as %s. "+
			"At an assumed %s working hours a week (--hours-per-week), "+
			"an hour of work takes %s calendar hours. Other tickets are assumed to be like these, "+
			"and all work to be logged.",
			closed, Rounded(e.Mean/stretch), columns.Effort, columns.EffortUnit, Rounded(q.options.HoursPerWeek),
			Rounded(stretch))
	case FromStarts:
		text += fmt.Sprintf("from %q to %q, of %s, with the time so far of those in progress. "+
			"On average %s were in progress. "+
			"Each is assumed to take one person all that time", columns.Started, columns.Closed, closed,
			Rounded(e.inHand))
		if q.options.People > 0 {
			text += ", or a share of one when there are more in progress than people"
		}
		text += "."
	case FromOpenTime:
		text += fmt.Sprintf("inferred, since time to resolve includes waiting. On average %s tickets were open. "+
			"Nobody is assumed to idle while one waits, "+
			"so the mean is the busy time of %s over %s. ", Rounded(e.inHand), people(q.People), closed)
		if e.blurred {
			text += "Waiting hides the spread, which is assumed exponential."
		} else {
			text += "The spread assumes that the open tickets shared that time evenly."
		}
	}
	if e.Source != FromLog && columns.Effort != "" {
		text += fmt.Sprintf(" Too few closed tickets fill in %q to use it.", columns.Effort)
	}
	if e.Source == FromOpenTime && columns.Started != "" {
		text += fmt.Sprintf(" Too few closed tickets fill in %q to use it.", columns.Started)
	}
	if e.capped {
		text += fmt.Sprintf(" The team was hardly ever idle and yet kept up, so the mean is lowered to a load of %s.",
			percent(fullLoad))
	}
	return text
}

func (q *Queue) whyPeople() string {
	load := percent(q.Load(q.People))
	if q.options.People > 0 {
		return fmt.Sprintf("People: %d, from --people. The work that arrives is %s of what they can do.", q.People,
			load)
	}
	text := fmt.Sprintf("People: %d, assumed: the fewest who would be at most %s busy (%s). "+
		"Give the real number with --people.", q.People, percent(usualLoad), load)
	if q.Load(q.People) > usualLoad {
		text = fmt.Sprintf("People: %d, assumed: as many as there were ever tickets open at once. "+
			"They would be %s busy. Give the real number with --people.", q.People, load)
	}
	if q.Effort.Source != FromLog {
		text += " Until then, read it as the tickets that can be in hand at once."
	}
	return text
}

func tickets(n int) string { return wording.Count(n, "ticket", "tickets") }

func people(n int) string { return wording.Count(n, "person", "people") }

func percent(share float64) string { return wording.Fixed(100*share, 0) + "%" }

// Rounded shows about three digits, or all the whole ones.
func Rounded(x float64) string {
	if math.Abs(x) >= 100 {
		return wording.Fixed(x, 0)
	}
	return wording.Plain(x, math.Abs(x)/100)
}
