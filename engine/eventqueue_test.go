package engine_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
)

type booking struct {
	time     float64
	priority engine.Priority
	number   int
	timer    engine.Timer
}

// delayPatterns include those that are worst for a quicksort and for an insertion sort.
var delayPatterns = []func(r *rand.Rand, number int) float64{
	func(r *rand.Rand, _ int) float64 { return r.ExpFloat64() },
	func(r *rand.Rand, _ int) float64 { return float64(r.IntN(3)) },
	func(*rand.Rand, int) float64 { return 0 },
	func(_ *rand.Rand, number int) float64 { return float64(number) },
	func(_ *rand.Rand, number int) float64 { return 1 / float64(number+1) },
	func(r *rand.Rand, _ int) float64 { return math.Pow(10, float64(r.IntN(20)-10)) },
}

func TestLongQueuesRunAsASortedSliceWould(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sim := engine.New()
		defer sim.Close()
		var pending []booking
		booked, ran := 0, -1
		for range 12 {
			delay := delayPatterns[r.IntN(len(delayPatterns))]
			for range r.IntN(300) {
				b := booking{
					time: sim.Now() + delay(r, booked), priority: engine.Priority(r.IntN(3) - 1), number: booked,
				}
				b.timer = sim.Schedule(b.time, b.priority, func() { ran = b.number })
				pending, booked = append(pending, b), booked+1
			}
			share := []float64{0, 0.1, 0.9, 1}[r.IntN(4)]
			pending = slices.DeleteFunc(pending,
				func(b booking) bool { return r.Float64() < share && b.timer.Cancel() })
			slices.SortFunc(pending, func(a, b booking) int {
				return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.priority, b.priority), a.number-b.number)
			})
			for range r.IntN(len(pending) + 1) {
				next := pending[0]
				if sim.Pending() != len(pending) || sim.Peek() != next.time {
					t.Fatalf("%d pending from %v, want %d from %v", sim.Pending(), sim.Peek(), len(pending), next.time)
				}
				if _, err := sim.Step(); err != nil || ran != next.number {
					t.Fatalf("event %d ran, want %d; error %v", ran, next.number, err)
				}
				pending = pending[1:]
			}
			if r.IntN(10) == 0 {
				sim.Reset()
				pending = nil
			}
		}
	})
}
