package engine_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

func mustSchedule[N engine.Amount](t rapid.TB, cycle float64, spans ...engine.Span[N]) *engine.Schedule[N] {
	t.Helper()
	schedule, err := engine.NewSchedule(cycle, spans...)
	if err != nil {
		t.Fatal(err)
	}
	return schedule
}

// drawSchedule returns a schedule that changes on whole hours, and its value in each hour.
func drawSchedule(t *rapid.T, hours int) (*engine.Schedule[int], []int) {
	cycle := rapid.SampledFrom([]int{0, 12}).Draw(t, "cycle")
	table := make([]int, hours)
	var spans []engine.Span[int]
	for range rapid.IntRange(0, 4).Draw(t, "spans") {
		from, length := rapid.IntRange(0, 11).Draw(t, "from"), rapid.IntRange(1, 12).Draw(t, "length")
		value := rapid.IntRange(0, 3).Draw(t, "value")
		spans = append(spans, engine.Span[int]{From: float64(from), To: float64(from + length), Value: value})
		for hour := range table {
			since := hour - from
			if cycle > 0 {
				since = (since + cycle) % cycle
			}
			if since >= 0 && since < length {
				table[hour] += value
			}
		}
	}
	return mustSchedule(t, float64(cycle), spans...), table
}

func TestAScheduleAgreesWithATableOfItsHours(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const origin = 1000
		schedule, table := drawSchedule(t, 50)
		sim := engine.New()
		_ = sim.RunUntil(t.Context(), origin)
		followed := -1
		schedule.Follow(sim, 0, func(value int) {
			if value == followed {
				t.Fatalf("a change at %v leaves the value at %d", sim.Now(), value)
			}
			followed = value
		})
		if schedule.Max() != slices.Max(table) {
			t.Fatalf("the largest of %v is not %d", table, schedule.Max())
		}
		followedLate := -1
		from, area := rapid.IntRange(0, 30).Draw(t, "start"), 0.0
		for hour, want := range table {
			time := float64(hour)
			_ = sim.RunUntil(t.Context(), origin+time)
			if schedule.At(time) != want || schedule.At(time+0.5) != want || followed != want {
				t.Fatalf("hour %d: At gives %d and Follow %d, want %d", hour, schedule.At(time), followed, want)
			}
			if hour < from {
				continue
			}
			if hour == from {
				schedule.FollowSince(sim, origin, 0, func(value int) { followedLate = value })
			}
			if followedLate != want {
				t.Fatalf("hour %d: FollowSince gives %d, want %d", hour, followedLate, want)
			}
			for _, end := range []float64{time + 0.5, time + 1} {
				area += float64(want) / 2
				integral, reached := schedule.Integral(float64(from), end), schedule.Reach(float64(from), area)
				if integral != area || (want > 0 && reached != end) {
					t.Fatalf("the area to %v is %v, but Integral gives %v and Reach %v", end, area, integral, reached)
				}
			}
		}
	})
}

func TestArrivalsFollowAChangingRateAndEndWithIt(t *testing.T) {
	rates := mustSchedule(t, 0,
		engine.Span[float64]{From: 0, To: 1, Value: 3000}, engine.Span[float64]{From: 2, To: 4, Value: 500})
	s := newScene(t)
	s.runUntil(10)
	gap := rates.Gaps(s.Simulation, random.NewSource(1, 1).Stream("arrivals").Exp)
	var counts [5]float64
	var arrive func()
	arrive = func() {
		counts[int(s.Now()-10)]++
		s.After(gap(), arrive)
	}
	s.After(gap(), arrive)
	s.play()
	for hour, want := range []float64{3000, 0, 500, 500, 0} {
		if math.Abs(counts[hour]-want) > 4*math.Sqrt(want) {
			t.Errorf("hour %d has %v arrivals, want about %v", hour, counts[hour], want)
		}
	}
}

func TestASpanMayLastForEver(t *testing.T) {
	schedule := mustSchedule(t, 0, engine.Span[float64]{From: 2, To: math.Inf(1), Value: 0.5})
	if at, area := schedule.Reach(1, 4), schedule.Integral(0, 10); at != 10 || area != 4 {
		t.Errorf("reached at %v, area %v", at, area)
	}
}

func TestBadSchedulesAreRefused(t *testing.T) {
	for phrase, span := range map[string]engine.Span[float64]{
		"zero or more":     {From: 0, To: 1, Value: -1},
		"end after":        {From: 3, To: 3, Value: 1},
		"within the cycle": {From: 24, To: 25, Value: 1},
		"no longer":        {From: 1, To: 26, Value: 1},
	} {
		if _, err := engine.NewSchedule(24, span); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%+v: error %v, want one with %q", span, err, phrase)
		}
	}
	if _, err := engine.NewSchedule[int](math.NaN()); err == nil {
		t.Error("a cycle of NaN passes")
	}
}

func TestACapacityFollowsItsSchedule(t *testing.T) {
	for end, want := range map[engine.ShiftEnd][]string{
		engine.FinishWork:  {"9 long in", "33 late in"},
		engine.PreemptWork: {"9 long in", "17 long pre-empted", "33 late in"},
	} {
		s := newScene(t)
		desk := engine.NewResource(s.Simulation, "desk", 5)
		stop := desk.Follow(mustSchedule(t, 24, engine.Span[int]{From: 9, To: 17, Value: 1}), end)
		s.use("long", desk, engine.Claim{}, 0, 10)
		s.use("late", desk, engine.Claim{}, 17, 1)
		s.At(40, stop)
		s.play(want...)
	}
}

func TestWorkKeepsWhatIsLeftOfIt(t *testing.T) {
	s := newScene(t)
	var work engine.Work
	look := func() { s.say("left %v, running %v", work.Left(), work.Running()) }
	s.At(1, func() { work.Start(s.Simulation, 1, s.sayer("dropped")) })
	s.At(1, func() { work.StartUntil(s.Simulation, 6, s.sayer("done")) })
	s.At(3, func() { s.say("%v %v %v", work.Resume(), work.Pause(), work.Pause()) })
	s.At(10, func() { work.Resume() })
	for _, time := range []float64{0, 2, 5, 11, 20} {
		s.At(time, look)
	}
	s.play("0 left 0, running false", "2 left 4, running true", "3 false true false", "5 left 3, running false",
		"11 left 2, running true", "13 done", "20 left 0, running false")
}
