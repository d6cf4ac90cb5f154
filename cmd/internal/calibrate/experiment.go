package calibrate

import (
	"fmt"
	"math"
	"path/filepath"
	"sort"
	"strconv"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/tomltext"
)

// These bounds keep a run to seconds.
const (
	fewestRequests, mostRequests         = 30, 50_000
	fewestReplications, mostReplications = 5, 1000
	ticketsPerPolicy                     = 2_000_000
)

// Experiment returns a commented experiment file that needs no other file.
func (q *Queue) Experiment() string {
	var f tomltext.File
	requests, days := q.lookAhead()
	q.writePreface(&f)
	replications := min(max(ticketsPerPolicy/(requests+q.Backlog), fewestReplications), mostReplications)
	f.Line("\nmodel = \"maintenance\"\nseed = 1\nreplications = %d", replications)

	f.Line("\n[parameters]")
	f.Comment("%s", q.whyArrivals())
	f.Line("arrivals = %s", q.Arrivals.TOML())
	f.Line("requests = %d # those of the next %s days", requests, Rounded(days))
	f.Line("")
	f.Comment("%s", q.whyBacklog())
	if q.Abandoned.Open > 0 {
		f.Line("backlog = %d # of %d open", q.Backlog, q.history.Open())
	} else {
		f.Line("backlog = %d", q.Backlog)
	}
	if q.BacklogEffort != nil {
		f.Line("backlog_effort = %s", q.BacklogEffort.TOML())
	}
	if !q.hasExactFormula() {
		f.Line("warmup = 1 # the averages are of new tickets, and end with the last arrival")
	}

	f.Line("\n[[parameters.stage]]\nname = \"work\"")
	f.Comment("%s", q.whyEffort())
	f.Line("effort = %s\n", q.Effort.TOML())
	f.Comment("%s", q.whyPeople())
	f.Line("teams = %d # of one person each", q.People)
	if q.options.Design {
		q.writeDesign(&f, replications)
		return f.String()
	}
	q.writePolicies(&f)
	if !q.options.Steady {
		q.writeScenarios(&f, requests)
	}
	return f.String()
}

// lookAhead covers half a year, or up to two years if tickets are too slow for a queue to form sooner.
func (q *Queue) lookAhead() (requests int, days float64) {
	hours := min(max(10*q.Effort.Mean, 26*history.Week), 104*history.Week)
	count := min(max(math.Round(hours/q.Arrivals.Mean), fewestRequests), mostRequests)
	return int(count), count * q.Arrivals.Mean / history.Day
}

// hasExactFormula tells where a warm-up would make run hold these months against a steady
// state, and warn that they are too few for one.
func (q *Queue) hasExactFormula() bool {
	return q.Arrivals.Family == "exponential" && (q.Effort.Family == "exponential" || q.People == 1 || q.Load(1) < 1)
}

func (q *Queue) writePreface(f *tomltext.File) {
	h := q.history
	f.Comment("How many people do these tickets take? Calibrated from %q: %s, created (%q) from %s, "+
		"and closed (%q) or still open on %s.",
		filepath.Base(h.File), tickets(len(h.Tickets)), h.Columns.Created, history.Date(h.Tickets[0].Created),
		h.Columns.Closed, history.Date(h.Now))
	f.Line("#")
	f.Comment("All times are calendar hours, as in the tracker: a week has 168. " +
		"So effort is how long a ticket takes one person, " +
		"nights and weekends included, and staff_time is people times calendar hours.")
	f.Line("#")
	text := "It is assumed that there is one queue, served oldest first, that anybody can take any ticket, " +
		"and that tickets wait for nothing but people. "
	if median, ok := fit.KaplanMeier(TimesToResolve(h.Tickets, h.Now)).Quantile(0.5); ok {
		text += fmt.Sprintf("In the tracker, half were resolved within %s hours. ", Rounded(median))
	}
	f.Comment("%sTo see how well this predicts, use \"plansim calibrate --backtest\".", text)
	for _, doubt := range q.Doubts() {
		f.Line("#")
		f.Comment("WARNING: %s.", doubt)
	}
	if len(h.Notes) > 0 {
		f.Line("#")
	}
	for _, note := range h.Notes {
		f.Comment("Note: %s.", note)
	}
}

func (q *Queue) writePolicies(f *tomltext.File) {
	f.Line("")
	name, team := "today", "Today's team"
	if q.options.People == 0 {
		name, team = "guess", "The assumed team"
	}
	f.Comment("%s, and the same tickets with other teams. Compare their response, the mean time to resolve. "+
		"The simulation starts from the backlog; the predictions beside it are for the long run.", team)
	f.Line("[[policy]]\nname = %q\nkind = \"fixed\"", name)
	wait, enough := q.exampleTarget()
	step := max(1, q.People/10)
	others := []int{q.People - step}
	if q.longRunWait(q.People) > q.Effort.Mean/100 { // or more people could change nothing
		others = append(others, q.People+step)
	}
	busiest := 1.0
	if !q.options.Steady {
		_, busiest = q.demandRange()
	}
	for _, other := range others {
		// A smaller team is no real choice if the demand that may come would overload it.
		isFeasible := q.Load(other) < fullLoad && (other > q.People || busiest*q.Load(other) < 1)
		if other >= 1 && other <= MaxPeople && other != enough && isFeasible {
			f.Line("\n[[policy]]\nname = \"team-of-%d\"\nkind = \"fixed\"\nteams = { work = %[1]d }",
				other)
		}
	}
	if enough > MaxPeople {
		return
	}
	f.Line("")
	f.Comment("The fewest people with whom the new tickets of this simulation wait this many hours on " +
		"average before work on them starts. The target is an example: put in your own, here and in the objective.")
	f.Line("[[policy]]\nname = \"target\"\nkind = \"staff-for-wait\"\nwait = %v", wait)
	f.Line("\n[objective]\nminimise = \"staff_time\"\nsubject_to = [\"wait <= %v\"]", wait)
}

// exampleTarget returns a round wait that is short beside the effort, and the people that it will take.
func (q *Queue) exampleTarget() (wait float64, people int) {
	wait = 1
	for _, longer := range []float64{4, history.Day, history.Week} {
		if longer <= q.Effort.Mean {
			wait = longer
		}
	}
	return wait, 1 + sort.Search(MaxPeople, func(i int) bool { return q.longRunWait(i+1) <= wait })
}

func (q *Queue) longRunWait(people int) float64 {
	queue := queueing.Queue{ArrivalRate: 1 / q.Arrivals.Mean, ServiceMean: q.Effort.Mean, Servers: people}
	m, err := queue.AllenCunneen(q.Arrivals.CV, q.Effort.CV)
	if err != nil {
		return math.Inf(1)
	}
	return m.Wait
}

// TOML is the distribution as an experiment file gives it.
func (s Spread) TOML() string {
	number := func(x float64) string {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	if s.Family == "exponential" {
		return fmt.Sprintf("{ dist = %q, mean = %s }", s.Family, number(s.Mean))
	}
	return fmt.Sprintf("{ dist = %q, mean = %s, cv = %s }", s.Family, number(s.Mean), number(s.CV))
}
