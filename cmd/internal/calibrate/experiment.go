package calibrate

import (
	"fmt"
	"math"
	"path/filepath"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

// These bounds keep a run to seconds.
const (
	fewestRequests, mostRequests         = 30, 50_000
	fewestReplications, mostReplications = 5, 1000
	ticketsPerPolicy                     = 2_000_000
)

// Experiment returns a commented experiment file that needs no other file.
func (q *Queue) Experiment() string {
	var f file
	requests, days := q.lookAhead()
	q.writePreface(&f)
	f.line("\nmodel = \"maintenance\"\nseed = 1\nreplications = %d", min(max(ticketsPerPolicy/(requests+q.Backlog), fewestReplications), mostReplications))

	f.line("\n[parameters]")
	f.comment("%s", q.whyArrivals())
	f.line("arrivals = %s", q.Arrivals.toml())
	f.line("requests = %d # those of the next %s days", requests, Rounded(days))
	f.line("")
	f.comment("%s", q.whyBacklog())
	if q.Abandoned.Open > 0 {
		f.line("backlog = %d # of %d open", q.Backlog, q.history.Open())
	} else {
		f.line("backlog = %d", q.Backlog)
	}
	if !q.hasExactFormula() {
		f.line("warmup = 1 # the averages are of new tickets, and end with the last arrival")
	}

	f.line("\n[[parameters.stage]]\nname = \"work\"")
	f.comment("%s", q.whyEffort())
	f.line("effort = %s\n", q.Effort.toml())
	f.comment("%s", q.whyPeople())
	f.line("teams = %d # of one person each", q.People)
	q.writePolicies(&f)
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

func (q *Queue) writePreface(f *file) {
	h := q.history
	f.comment("How many people do these tickets take? Calibrated from %q: %s, created (%q) from %s, and closed (%q) or still open on %s.",
		filepath.Base(h.File), tickets(len(h.Tickets)), h.Columns.Created, history.Date(h.Tickets[0].Created), h.Columns.Closed, history.Date(h.Now))
	f.line("#")
	f.comment("All times are calendar hours, as in the tracker: a week has 168. So effort is how long a ticket takes one person, " +
		"nights and weekends included, and staff_time is people times calendar hours.")
	f.line("#")
	text := "It is assumed that there is one queue, served oldest first, that anybody can take any ticket, and that tickets wait for nothing but people. "
	if median, ok := fit.KaplanMeier(TimesToResolve(h.Tickets, h.Now)).Quantile(0.5); ok {
		text += fmt.Sprintf("In the tracker, half were resolved within %s hours. ", Rounded(median))
	}
	f.comment("%sTo see how well this predicts, use \"plansim calibrate --backtest\".", text)
	for _, doubt := range q.Doubts() {
		f.line("#")
		f.comment("WARNING: %s.", doubt)
	}
	if len(h.Notes) > 0 {
		f.line("#")
	}
	for _, note := range h.Notes {
		f.comment("Note: %s.", note)
	}
}

func (q *Queue) writePolicies(f *file) {
	f.line("")
	name, team := "today", "Today's team"
	if q.options.People == 0 {
		name, team = "guess", "The assumed team"
	}
	f.comment("%s, and the same tickets with other teams. Compare their response, the mean time to resolve. "+
		"The simulation starts from the backlog; the predictions beside it are for the long run.", team)
	f.line("[[policy]]\nname = %q\nkind = \"fixed\"", name)
	wait, enough := q.exampleTarget()
	step := max(1, q.People/10)
	others := []int{q.People - step}
	if q.longRunWait(q.People) > q.Effort.Mean/100 { // or more people could change nothing
		others = append(others, q.People+step)
	}
	for _, other := range others {
		if other >= 1 && other <= MaxPeople && other != enough && q.Load(other) < fullLoad {
			f.line("\n[[policy]]\nname = \"team-of-%d\"\nkind = \"fixed\"\nassumes = { \"stage.work.teams\" = %[1]d }", other)
		}
	}
	if enough > MaxPeople {
		return
	}
	f.line("")
	f.comment("The fewest people with whom, in the long run, a ticket waits this many hours on average before work on it starts. The target is an example: put in your own.")
	f.line("[[policy]]\nname = \"target\"\nkind = \"staff-for-wait\"\nwait = %v", wait)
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
	m, err := queueing.Queue{ArrivalRate: 1 / q.Arrivals.Mean, ServiceMean: q.Effort.Mean, Servers: people}.AllenCunneen(q.Arrivals.CV, q.Effort.CV)
	if err != nil {
		return math.Inf(1)
	}
	return m.Wait
}

func (s Spread) toml() string {
	number := func(x float64) string {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	if s.Family == "exponential" {
		return fmt.Sprintf("{ dist = %q, mean = %s }", s.Family, number(s.Mean))
	}
	return fmt.Sprintf("{ dist = %q, mean = %s, cv = %s }", s.Family, number(s.Mean), number(s.CV))
}

// A file is TOML being written.
type file struct{ strings.Builder }

func (f *file) line(format string, args ...any) { fmt.Fprintf(f, format+"\n", args...) }

// comment wraps text. Whatever users wrote in it cannot end the comment or steer a terminal.
func (f *file) comment(format string, args ...any) {
	const width = 98
	line := "#"
	for word := range strings.FieldsFuncSeq(strings.ToValidUTF8(fmt.Sprintf(format, args...), "?"), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
		if line != "#" && len([]rune(line+word)) >= width {
			f.line("%s", line)
			line = "#"
		}
		line += " " + word
	}
	f.line("%s", line)
}
