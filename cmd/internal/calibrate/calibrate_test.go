package calibrate_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/known"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
	_ "github.com/plansim/plansim/internal/seeded"
)

// busy has 10,000 tickets, and is 80% busy.
var busy = known.Queue{
	People: 3, Gaps: random.Exponential{Rate: 0.1}, Efforts: random.LognormalWithMean(24, 1), Hours: 1e5,
}

func fitted(t *testing.T, h history.History, people int) *calibrate.Queue {
	t.Helper()
	q, err := calibrate.Fit(t.Context(), h, calibrate.Options{People: people, HoursPerWeek: history.Week})
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestEverySourceRecoversTheEffort(t *testing.T) {
	for _, source := range []calibrate.Source{calibrate.FromLog, calibrate.FromStarts, calibrate.FromOpenTime} {
		queue := busy
		queue.Logs, queue.Starts = source == calibrate.FromLog, source != calibrate.FromOpenTime
		q := fitted(t, queue.History(0), 3)
		near(t, string(source)+": effort", q.Effort.Mean, 24, 0.04)
		near(t, string(source)+": gap", q.Arrivals.Mean, 10, 0.04)
		if q.Effort.Source != source || q.Abandoned.Open != 0 ||
			(source != calibrate.FromOpenTime && q.Effort.Family != "lognormal") {
			t.Errorf("%s: got %+v, %+v", source, q.Effort, q.Abandoned)
		}
	}
}

func TestAnUnknownTeamIsTheFewestAtEightyPercent(t *testing.T) {
	queue := busy
	queue.Efforts = random.GammaWithMean(22, 1)
	h := queue.History(0)
	q := fitted(t, h, 0)
	near(t, "effort", q.Effort.Mean, 22, 0.04)
	if q.People != 3 || fitted(t, h, 2).Load(2) <= 0.8 {
		t.Errorf("%d people at a load of %v", q.People, q.Load(q.People))
	}
}

func TestWorkingHoursStretchLoggedEffort(t *testing.T) {
	queue := busy
	queue.Logs = true
	q, err := calibrate.Fit(t.Context(), queue.History(0), calibrate.Options{HoursPerWeek: 35})
	if err != nil {
		t.Fatal(err)
	}
	// 16.8 tickets of 24 hours in a week are 11.5 people's work.
	near(t, "load", q.Load(1), 16.8*24/35, 0.05)
	if q.People != int(math.Ceil(q.Load(1)/0.8)) {
		t.Errorf("%d people", q.People)
	}
}

func TestAbandonedTicketsAreNoBacklogButALongQueueIs(t *testing.T) {
	queue := busy
	queue.Abandoned = 0.3
	q := fitted(t, queue.History(0), 3)
	near(t, "abandoned share", q.Abandoned.Share, 0.3, 0.06)
	near(t, "effort", q.Effort.Mean, 24, 0.05)
	if q.Backlog > 15 {
		t.Errorf("a backlog of %d at a load of 56%%", q.Backlog)
	}
	doubts := strings.Join(q.Doubts(), "")
	if !strings.Contains(doubts, "--keep-abandoned") || !strings.Contains(q.Experiment(), "# WARNING: took") {
		t.Errorf("no warning of them among %q", doubts)
	}
	queue.Hours = 80 * history.Day
	if h := queue.History(0); fitted(t, h, 3).Backlog != h.Open() {
		t.Error("a ticket was given up in under three months")
	}

	queue = busy
	queue.People = 2
	h := queue.History(0)
	q = fitted(t, h, 2)
	near(t, "load", q.Load(2), 1.2, 0.05)
	if q.Backlog != h.Open() || !strings.Contains(strings.Join(q.Doubts(), ""), "will grow") {
		t.Errorf("a backlog of %d from %d open, and the doubts %q", q.Backlog, h.Open(), q.Doubts())
	}
}

func TestASlowQueueLooksTwoYearsAhead(t *testing.T) {
	queue := busy
	queue.People, queue.Efforts = 400, random.GammaWithMean(3000, 1)
	printed := fitted(t, queue.History(0), 400).Experiment()
	if !strings.Contains(printed, "those of the next 728 days") {
		t.Error(printed)
	}
}

func TestBurstsAndTrends(t *testing.T) {
	queue := busy
	queue.Gaps = random.GammaWithMean(10, 2)
	near(t, "cv", fitted(t, queue.History(0), 3).Arrivals.CV, 2, 0.15)

	h := busy.History(0)
	for i := range h.Tickets { // the last 10% of the tickets come twice as fast
		ticket := &h.Tickets[i]
		earlier := max(0, ticket.Created-9e4) / 2
		ticket.Created, ticket.Closed = ticket.Created-earlier, ticket.Closed-earlier
	}
	near(t, "recent gap", fitted(t, h.Until(9.5e4), 0).Arrivals.Mean, 5, 0.25)
}

func TestRunTakesWhateverIsPrinted(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		step := rapid.SampledFrom([]float64{1.0 / 3600, 1, 24, 1000}).Draw(r, "step")
		text := rapid.String().Draw(r, "text")
		h := history.History{
			File: text, Notes: []string{text},
			Columns: history.Columns{Created: text, Closed: text, Started: text, Effort: text},
		}
		created := rapid.SliceOfN(rapid.IntRange(0, 200), 5, 60).Draw(r, "created")
		slices.Sort(created)
		logs, starts := rapid.Bool().Draw(r, "logs"), rapid.Bool().Draw(r, "starts")
		for _, at := range created {
			ticket := history.Ticket{Created: step * float64(at), Started: history.Never}
			ticket.Closed = ticket.Created + step*(0.5+float64(rapid.IntRange(0, 100).Draw(r, "took")))
			if logs {
				ticket.Logged = float64(rapid.IntRange(0, 10).Draw(r, "logged"))
			}
			if starts {
				ticket.Started = (ticket.Created + ticket.Closed) / 2
			}
			h.Tickets = append(h.Tickets, ticket)
		}
		h = h.Until(step * float64(rapid.IntRange(100, 400).Draw(r, "now")))
		options := calibrate.Options{People: rapid.IntRange(0, 3).Draw(r, "people"), HoursPerWeek: 40}
		options.Steady = rapid.IntRange(0, 4).Draw(r, "steady") > 0
		q, err := calibrate.Fit(t.Context(), h, options)
		if err != nil {
			r.Skip(err)
		}
		printed := q.Experiment()
		// Confirming each staffing by simulation would take minutes.
		byFormulas := experiments.Override{Path: "policy.target.confirm", Value: "false"}
		experiment, err := experiments.LoadText("calibrated", printed, byFormulas)
		if err != nil {
			r.Fatalf("%v\n%s", err, printed)
		}
		results, err := experiment.Solve(t.Context(), experiments.Options{})
		if err != nil || strings.Contains(printed, "NaN") {
			r.Fatalf("%v\n%s", err, printed)
		}
		for _, warning := range append(experiment.Warnings(), results.SolverWarnings()...) {
			mayOverload := q.Load(q.People) >= 0.999 || strings.HasSuffix(warning.String(), `(in scenario "busy")`)
			if !mayOverload || !strings.Contains(warning.Message, "overloaded") {
				r.Fatalf("a false alarm: %v\n%s", warning, printed)
			}
		}
	})
}
