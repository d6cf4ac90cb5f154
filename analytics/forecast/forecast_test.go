package forecast

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
)

var never = math.Inf(1)

// steadyTracker has Poisson arrivals, and every ticket's closing even if that lies ahead.
func steadyTracker(number int, perWeek, weeks float64, lives random.Distribution) (tickets []Ticket) {
	draws := random.NewSource(3, number).Stream("tracker")
	for created := 0.0; created < weeks; created += draws.Exp() / perWeek {
		tickets = append(tickets, Ticket{created, created + lives.Sample(draws)})
	}
	return tickets
}

func mustSimulate(t *testing.T, m *Model, weeks, futures int) Futures {
	t.Helper()
	all, err := m.Simulate(t.Context(), random.NewSource(1, 0), weeks, futures)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func mustFit(t *testing.T, tickets []Ticket, now float64) *Model {
	t.Helper()
	m, err := Fit(tickets, now)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func anyTickets(t *rapid.T) []Ticket {
	ticket := rapid.Custom(func(t *rapid.T) Ticket {
		created := float64(rapid.IntRange(-1200, 40).Draw(t, "created")) / 4
		life := float64(rapid.IntRange(0, 700).Draw(t, "life")) / 4
		return Ticket{created, rapid.SampledFrom([]float64{created + life, created + life/20, never}).Draw(t, "closed")}
	})
	return append(rapid.SliceOfN(ticket, 0, 40).Draw(t, "tickets"), Ticket{-0.5, never})
}

func TestTheLifeTableIsThatOfCountingWeekByWeek(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		tickets := anyTickets(t)
		table, err := newLifeTable(tickets, 0)
		if err != nil {
			t.Fatal(err)
		}
		weeks := len(table.atRisk[0])
		for week := -weeks; week < 0; week++ {
			var atRisk, closed [bands]float64
			for _, ticket := range tickets {
				if age := week - int(math.Floor(ticket.Created)); age >= 0 && ticket.Closed >= float64(week) {
					atRisk[bandOf(age)]++
					if ticket.Closed < float64(week+1) {
						closed[bandOf(age)]++
					}
				}
			}
			for band := range bands {
				if table.atRisk[band][weeks+week] != atRisk[band] || table.closed[band][weeks+week] != closed[band] {
					t.Fatalf("week %d, band %d: want %v of %v", week, band, closed[band], atRisk[band])
				}
			}
		}
	})
}

func TestFuturesKeepCountAndKnowNothingOfWhatFollows(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		tickets := anyTickets(rt)
		futures := mustSimulate(t, mustFit(t, tickets, 0), 30, 5)
		for _, path := range append(futures, Observe(tickets, 0, 30)) {
			for week, c := range path[1:] {
				before, open := path[week], futures[0][0].Backlog
				adds := c.Backlog == open+c.Created-c.Closed && c.Backlog >= 0 && c.ClosedOfOpen <= min(open, c.Closed)
				if !adds || c.Created < before.Created || c.Closed-before.Closed < c.ClosedOfOpen-before.ClosedOfOpen {
					rt.Fatalf("with %d open, %+v follows %+v", open, c, before)
				}
			}
		}
		var known []Ticket
		for _, ticket := range tickets {
			if ticket.Closed >= 0 {
				ticket.Closed = never
			}
			if ticket.Created < 0 {
				known = append(known, ticket)
			}
		}
		for i, path := range mustSimulate(t, mustFit(t, known, 0), 10, 3) {
			if !slices.Equal(path, futures[i][:11]) {
				rt.Fatalf("what followed, or the length of the forecast, changed future %d", i)
			}
		}
	})
}

func TestClosingsAreBinomial(t *testing.T) {
	draws := random.NewSource(1, 1).Stream("closings")
	c := closings{draws: draws, untilNext: draws.Exp()}
	cohorts := []struct {
		open          int
		hazard        float64
		count, square stats.Sample
	}{{open: 1, hazard: 0.01}, {open: 7, hazard: 2}, {open: 200, hazard: 0.1}, {open: 5000, hazard: 0.3}}
	for range 20_000 {
		for i := range cohorts {
			cohort := &cohorts[i]
			count := float64(c.among(cohort.open, cohort.hazard))
			miss := count + float64(cohort.open)*math.Expm1(-cohort.hazard)
			cohort.count.Add(count)
			cohort.square.Add(miss * miss)
		}
	}
	for _, cohort := range cohorts {
		mean := -float64(cohort.open) * math.Expm1(-cohort.hazard)
		variance := mean * math.Exp(-cohort.hazard)
		if !cohort.count.Agrees(stats.Expectation{Value: mean}, 0.001) ||
			!cohort.square.Agrees(stats.Expectation{Value: variance}, 0.001) {
			t.Errorf("of %d: mean %v and variance %v, want %v and %v",
				cohort.open, cohort.count.Mean(), cohort.square.Mean(), mean, variance)
		}
	}
}

// With exponential lives the tracker is an M/M/∞ queue, whose means are known.
func TestTheMediansOfASteadyTrackerAreThoseOfTheory(t *testing.T) {
	const perWeek, life, ahead = 2000, 6, 4
	m := mustFit(t, steadyTracker(0, perWeek, 150, random.Exponential{Rate: 1.0 / life}), 150)
	if got, want := m.ChanceOfClosing(10), -math.Expm1(-1.0/life); math.Abs(got/want-1) > 0.03 {
		t.Errorf("the chance of closing within a week is %v, want %v", got, want)
	}
	futures := mustSimulate(t, m, ahead, 2000)
	for measure, want := range map[Measure]float64{
		Created: perWeek * ahead, Closed: perWeek * ahead, Backlog: perWeek * life,
		ClosedOfOpen: -perWeek * life * math.Expm1(-1.0*ahead/life),
	} {
		if got := futures.After(ahead, measure).Quantile(0.5); math.Abs(got/want-1) > 0.04 {
			t.Errorf("%s has the median %v, want %v", measure, got, want)
		}
	}
}

func TestOldTicketsMayNeverBeClosedAndAGroupKeepsItsPace(t *testing.T) {
	quick := steadyTracker(1, 20, 150, random.Exponential{Rate: 1})
	slow := steadyTracker(2, 5, 150, random.Exponential{Rate: 0.1})
	forgotten := steadyTracker(3, 1, 100, random.Constant{Value: 1e6})
	m := mustFit(t, slices.Concat(quick, slow, forgotten), 150)
	halfDoneAfter := func(group []Ticket, wantOwn bool) float64 {
		of, own, err := m.Of(group)
		if err != nil || own != wantOwn {
			t.Fatalf("own pace %v, error %v", own, err)
		}
		return mustSimulate(t, of, 52, 200).WeeksUntil(ClosedOfOpen, of.Open()/2).Quantile(0.5)
	}
	// The true medians are 0.7 and 6.9 weeks.
	if got := halfDoneAfter(quick, true); got > 2 {
		t.Errorf("half of the quick ones take %v weeks", got)
	}
	if got := halfDoneAfter(slow, true); got < 5 || got > 10 {
		t.Errorf("half of the slow ones take %v weeks", got)
	}
	if got := halfDoneAfter(forgotten, false); got != never {
		t.Errorf("half of the forgotten ones take %v weeks", got)
	}
}

func TestObservingAndScoringByHand(t *testing.T) {
	tickets := []Ticket{{-3, -1}, {-2, 0}, {-1, 1.5}, {-0.5, never}, {0, 0.5}, {1, 2}, {2, 2}}
	want := []Counts{{0, 0, 3, 0}, {1, 2, 2, 1}, {2, 3, 2, 2}}
	if got := Observe(tickets, 0, 2); !reflect.DeepEqual(got, want) {
		t.Errorf("observed %v", got)
	}
	// A forecast that is certain of 10 misses 14 by 4, and the seven shares average a half.
	var a Accuracy
	a.add(Outcomes{10}, 14, 0.5)
	a.add(Outcomes{10}, 10, 0.5)
	if a.Coverage != 0.5 || math.Abs(a.Loss-1) > 1e-12 {
		t.Errorf("scored %+v", a)
	}
}

func TestTheSpreadsheetRepeatsClockwork(t *testing.T) {
	var tickets []Ticket
	for week := range 60 {
		tickets = append(tickets, Ticket{float64(week) + 0.5, float64(week) + 3.5})
	}
	got := spreadsheet(tickets, 40, random.NewSource(1, 0), 6, 1)[0]
	if want := Observe(tickets, 40, 6); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDriftHasItsStatedSpread(t *testing.T) {
	draws := random.NewSource(1, 1).Stream("drift")
	var quarters []float64
	for range 5000 {
		quarters = append(quarters, stat.Mean(DrawDrift(13, draws).Demand, nil))
	}
	if mean, sd := stat.MeanStdDev(quarters, nil); math.Abs(mean-1) > 0.05 || math.Abs(sd/demandDrift-1) > 0.1 {
		t.Errorf("a quarter's demand has the mean %v and the standard deviation %v", mean, sd)
	}
}

func TestABacktestScoresEachHorizonOnTheCutsThatLeaveRoom(t *testing.T) {
	tickets := steadyTracker(4, 10, 100, random.LognormalWithMean(8, 4))
	scores, err := Backtest(t.Context(), tickets, []float64{40, 60, 80, 96}, 100, []int{4, 26, 70},
		random.NewSource(1, 0))
	if err != nil || len(scores) != 8 || scores[0].Cuts != 4 || scores[4].Cuts != 2 {
		t.Fatalf("scores %+v, error %v", scores, err)
	}
}

func TestBadTicketsAreRefused(t *testing.T) {
	for _, tickets := range [][]Ticket{nil, {{5, 6}}, {{-1, -2}}, {{math.NaN(), 0}}, {{-never, 0}}} {
		if _, err := Fit(tickets, 0); err == nil {
			t.Errorf("%v was accepted", tickets)
		}
	}
}
