package mdp

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
)

// A Search says how a policy may go about solving. Only Seed and Effort bear on the result.
type Search struct {
	policies.Setting
	// Effort multiplies the number of simulated projects. Zero stands for 1.
	Effort float64
}

func (s Search) stream(name string) *random.Stream { return random.NewSource(s.Seed, 0).Stream(name) }

// trials scales a number of simulated projects to the effort and to the project's size.
func (s Search) trials(m *model, usual int) int {
	return max(2, int(float64(usual)*cmp.Or(s.Effort, 1)*m.thrift()))
}

// inParallel calls do for each number below n.
func (s Search) inParallel(n int, do func(i int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(max(s.Workers, 1), n) {
		group.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				do(i)
			}
		})
	}
	group.Wait()
}

// A race holds the memory for run.
type race struct {
	alive  []int
	totals []float64
}

// run returns the cheapest of some rivals by successive halving: all meet the same trials,
// the worse half drops out, and the rest meet as many again. Rival 0 holds the title: it
// stays to the end, and wins ties.
//
// play adds to totals what each of the rivals costs in the trials from one number up to another.
func (r *race) run(rivals, firstTrials int, play func(rivals []int, from, to int, totals []float64)) int {
	r.alive, r.totals = r.alive[:0], r.totals[:0]
	for rival := range rivals {
		r.alive, r.totals = append(r.alive, rival), append(r.totals, 0)
	}
	alive, totals := r.alive, r.totals
	for from, to := 0, firstTrials; len(alive) > 1; from, to = to, 2*to {
		play(alive, from, to, totals)
		challengers := alive[1:]
		slices.SortStableFunc(challengers, func(a, b int) int { return cmp.Compare(totals[a], totals[b]) })
		if len(challengers) == 1 && totals[challengers[0]] < totals[0] {
			return challengers[0]
		}
		alive = alive[:1+len(challengers)/2]
	}
	return 0
}
