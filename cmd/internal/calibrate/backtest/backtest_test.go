package backtest

import (
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/known"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
)

var (
	poisson = random.Exponential{Rate: 0.1}
	three   = calibrate.Options{People: 3, HoursPerWeek: history.Week, Steady: true}
)

func TestIntervalsCoverAKnownQueue(t *testing.T) {
	if testing.Short() {
		t.Skip("hundreds of backtests")
	}
	const histories, hours = 100, 4500
	for name, queue := range map[string]known.Queue{
		"logged":      {Gaps: poisson, Efforts: random.LognormalWithMean(24, 1), Logs: true},
		"bursty":      {Gaps: random.GammaWithMean(10, 2), Efforts: random.GammaWithMean(20, 0.7), Starts: true},
		"people only": {Gaps: poisson, Efforts: random.GammaWithMean(24, 1)},
		"abandoned":   {Gaps: poisson, Efforts: random.GammaWithMean(30, 1), Abandoned: 0.25},
		"overloaded":  {Gaps: poisson, Efforts: random.GammaWithMean(39, 1)},
	} {
		queue.People, queue.Hours = 3, hours
		var inside [measures]int
		for i := range histories {
			r, err := run(t.Context(), queue.History(i), hours*2/3, three, fewestFutures)
			if err != nil {
				t.Fatal(err)
			}
			for m, measure := range r.Measures {
				if measure.Inside {
					inside[m]++
				}
			}
		}
		t.Log(name, inside)
		for m, count := range inside {
			// Three standard errors. Ties among counts make an interval cover more.
			share := float64(count) / histories
			if math.Abs(share-Confidence) > 3*math.Sqrt(Confidence*(1-Confidence)/histories)+1e-9 {
				t.Errorf("%s: %s was inside its interval in %d of %d histories", name, names[m][0], count, histories)
			}
		}
	}
}

func TestTheFutureDoesNotLeak(t *testing.T) {
	const cut = 2000
	queue := known.Queue{People: 3, Gaps: poisson, Efforts: random.GammaWithMean(35, 1), Hours: 3000, Abandoned: 0.2}
	for _, records := range [][2]bool{{true, false}, {false, true}, {false, false}} {
		queue.Logs, queue.Starts = records[0], records[1]
		one, other := queue.History(0), queue.History(0)
		for i := range other.Tickets {
			ticket := &other.Tickets[i]
			if ticket.Started >= cut && queue.Starts {
				ticket.Started = max(ticket.Created, cut)
			}
			if ticket.Closed >= cut && i < len(other.Tickets)-1 {
				ticket.Closed, ticket.Logged = max(ticket.Created, cut)+0.1, 500
			}
		}
		other.Tickets[len(other.Tickets)-1].Closed = history.Never
		var results [2]*Result
		for i, h := range []history.History{one, other} {
			var err error
			results[i], err = run(t.Context(), h, cut, three, fewestFutures)
			if err != nil {
				t.Fatal(err)
			}
		}
		if *results[0].Measures[backlog].Actual == *results[1].Measures[backlog].Actual {
			t.Fatal("the futures do not differ")
		}
		for _, r := range results {
			for m := range r.Measures {
				r.Measures[m].Actual, r.Measures[m].Inside, r.Measures[m].Closer = nil, false, ""
			}
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("with logs and starts %v, another future gives another prediction", records)
		}
	}
}

func TestTheFuturesAreThoseOfThePrintedExperiment(t *testing.T) {
	const requests, replications = 60, 2000
	h := known.Queue{
		People: 3, Gaps: random.GammaWithMean(10, 2), Efforts: random.LognormalWithMean(33, 0.8), Hours: 3000,
		Logs: true,
	}.History(0)
	q, err := calibrate.Fit(t.Context(), h, three)
	if err != nil || q.Backlog == 0 {
		t.Fatalf("no backlog to start from: %v", err)
	}
	experiment, err := experiments.LoadText("calibrated", q.Experiment(),
		experiments.Override{Path: "requests", Value: strconv.Itoa(requests)},
		experiments.Override{Path: "warmup", Value: "1"},
		experiments.Override{Path: "replications", Value: strconv.Itoa(replications)},
		experiments.Override{Path: "policy", Value: `[{ kind = "fixed" }]`})
	if err != nil {
		t.Fatal(err)
	}
	results, err := experiment.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var ours stats.Sample
	for i := range replications {
		sum := 0.0
		for _, ticket := range estimated(q).simulate(nil, random.NewSource(2, i), 0, 5000)[q.Backlog+1:][:requests-1] {
			sum += ticket.Closed - ticket.Created
		}
		ours.Add(sum / (requests - 1))
	}
	theirs := results.Scenarios[0].Policies[0].Metrics["response"]
	if !(math.Abs(ours.Mean()-*theirs.Mean) < 4*math.Hypot(ours.SE(), *theirs.SE)) {
		t.Errorf("the mean time to resolve is %v ± %v here, and %v in a run", ours.Mean(), ours.SE(), *theirs.Mean)
	}
}

// With people to spare, as many tickets leave as come, however long the efforts' tail.
func TestABacklogThatIsUnderWayIsNotClosedAtOnce(t *testing.T) {
	const cut, ahead = 20_000, 4 * history.Week
	queue := known.Queue{People: 1000, Gaps: poisson, Efforts: random.GammaWithMean(1500, 2), Hours: cut + ahead}
	var predicted, actual float64
	for i := range 10 {
		r, err := run(t.Context(), queue.History(i), cut, calibrate.Options{HoursPerWeek: 40}, fewestFutures)
		if err != nil {
			t.Fatal(err)
		}
		predicted += *r.Measures[closed].Predicted
		actual += *r.Measures[closed].Actual
	}
	if ratio := predicted / actual; ratio < 0.8 || ratio > 1.25 {
		t.Errorf("predicted %v closings for %v", predicted, actual)
	}
}

func TestAClockRunsAtItsSpeedsAndBack(t *testing.T) {
	const week = history.Week
	c := newClock([]float64{2, 0.5})
	for hours, reading := range map[float64]float64{0: 0, week / 2: week, week: 2 * week, 4 * week: 3.5 * week} {
		if c.reading(hours) != reading || c.hours(reading) != hours {
			t.Errorf("after %v hours it reads %v, which is after %v", hours, c.reading(hours), c.hours(reading))
		}
	}
}

func TestMeasuresByHand(t *testing.T) {
	never := history.Never
	h := history.History{Now: 200}
	for _, times := range [][2]float64{
		{0, 10}, {20, 50}, {40, 120}, {60, never}, {100, 105}, {110, 180}, {120, never}, {130, never}, {140, 150},
	} {
		h.Tickets = append(h.Tickets, history.Ticket{Created: times[0], Closed: times[1]})
	}
	// By 175, the later five have taken 5 and 10 hours, or been open for 45, 55 and 65.
	if got := measure(h.Until(175).Tickets, 100, 175); got != (outcome{5, 3, 4, never}) {
		t.Errorf("by 175: %v", got)
	}
	if got := measure(h.Tickets, 100, 200); got != (outcome{5, 4, 3, 70}) {
		t.Errorf("by 200: %v", got)
	}
	if got := carryOn(h.Until(100), 200); got != (outcome{4, 2, 4, 30}) {
		t.Errorf("naive: %v", got)
	}
	unreached := make([]float64, fewestFutures)
	for i := range unreached {
		unreached[i] = never
	}
	text, err := json.Marshal(compare(timeToResolve, unreached, never, 30))
	want := `{"name":"time_to_resolve","unit":"hours","interval":[null,null],"naive":30,"inside":true}`
	if string(text) != want {
		t.Errorf("got %s, %v", text, err)
	}
}
