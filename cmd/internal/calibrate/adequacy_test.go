package calibrate

import (
	"math"
	"strings"
	"testing"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/known"
	"github.com/plansim/plansim/engine/random"
)

func TestAHistoryThatNoQueueExplainsIsPointedToTheForecast(t *testing.T) {
	const day = history.Day
	for _, c := range []struct {
		name   string
		queue  known.Queue
		logged float64
		want   string
	}{
		{"a busy team", known.Queue{People: 3, Efforts: random.LognormalWithMean(27, 2)}, 0, ""},
		{"an overloaded one", known.Queue{People: 3, Efforts: random.GammaWithMean(36, 1), Logs: true}, 0, ""},
		{
			"volunteers", known.Queue{People: 1000, Efforts: random.Lognormal{MeanLog: 5, SDLog: 3}}, 0,
			"falls with its age",
		},
		{"months each", known.Queue{People: 1000, Efforts: random.GammaWithMean(90*day, 1)}, 0, "keep a person busy"},
		{"waiting for others", known.Queue{People: 1000, Efforts: random.GammaWithMean(30*day, 1)}, 1, "half of the"},
	} {
		c.queue.Gaps, c.queue.Hours = random.Exponential{Rate: 0.1}, 15_000
		h := c.queue.History(0)
		for i, ticket := range h.Tickets {
			if !ticket.IsOpen() && c.logged > 0 {
				h.Tickets[i].Logged = c.logged
			}
		}
		options := Options{HoursPerWeek: history.Week, Steady: true}
		if c.want == "" {
			options.People = c.queue.People
		}
		q, err := Fit(t.Context(), h, options)
		if err != nil {
			t.Fatal(err)
		}
		pointed := strings.Contains(strings.Join(q.Doubts(), " "), "plansim forecast")
		if pointed != (c.want != "") || !strings.Contains(q.noQueue, c.want) {
			t.Errorf("%s: %q", c.name, q.Doubts())
		}
	}
}

// A moment picked at random falls into an effort with a chance in proportion to its length.
func TestTheBacklogNeedsWhatIsLeftAtARandomMoment(t *testing.T) {
	for _, effort := range []Spread{{"gamma", 10, 0.4}, {"gamma", 10, 2}, {"lognormal", 10, 0.8}} {
		draws := random.NewSource(1, 1).Stream("efforts")
		var left stats.Sample
		end := 0.0
		for moment := 1000.0; left.N() < 5000; moment += 300 {
			for end <= moment {
				end += effort.Distribution().Sample(draws)
			}
			left.Add(end - moment)
		}
		if got := backlogEffort(effort, 5, 5).Mean; math.Abs(got-left.Mean()) > 4*left.SE() {
			t.Errorf("%v: %v are left, want %v", effort, got, left.Mean())
		}
	}
}
