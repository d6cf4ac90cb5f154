package engine_test

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
)

func TestAQueueAgreesWithASortedList(t *testing.T) {
	type job struct {
		rank, number int
		place        engine.Place
	}
	order := func(a, b *job) int { return cmp.Or(a.rank-b.rank, a.number-b.number) }
	rapid.Check(t, func(t *rapid.T) {
		var queue engine.Queue[*job]
		var waiting []*job
		jobs := make([]*job, 12)
		for i := range jobs {
			jobs[i] = &job{rank: rapid.IntRange(-1, 1).Draw(t, "rank"), number: i}
			jobs[i].place = queue.NewPlace(float64(jobs[i].rank))
		}
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 16), 60, 60).Draw(t, "steps") {
			switch {
			case step == 16:
				queue.Clear()
				waiting = nil
			case step >= len(jobs):
				if popped, ok := queue.Pop(); ok {
					remove(&waiting, popped)
				}
			case queue.Remove(&jobs[step].place):
				remove(&waiting, jobs[step])
			default:
				queue.Push(jobs[step], &jobs[step].place)
				waiting = append(waiting, jobs[step])
			}
			first, ok := queue.First()
			if queue.Len() != len(waiting) || ok != (len(waiting) > 0) ||
				(ok && first != slices.MinFunc(waiting, order)) {
				t.Fatalf("first %v of %d, but %v wait", first, queue.Len(), waiting)
			}
			for _, j := range jobs {
				isEarlier := j.place.Before(&jobs[5].place)
				if j.place.Queued() != slices.Contains(waiting, j) || isEarlier != (order(j, jobs[5]) < 0) {
					t.Fatalf("the place of %+v is wrong", j)
				}
			}
		}
	})
}
