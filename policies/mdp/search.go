package mdp

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plansim/plansim/engine/random"
)

func (j *job) stream(name string) *random.Stream { return random.NewSource(j.seed, 0).Stream(name) }

// trials scales a number of simulated projects to the effort and to the project's size.
func (j *job) trials(usual int) int { return max(2, int(float64(usual)*j.effort*j.trialShare())) }

// inParallel calls do for each number below n.
func (j *job) inParallel(n int, do func(i int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(j.workers, n) {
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

// run returns the cheapest of some candidates by successive halving: all meet the same trials,
// the worse half drops out, and the rest meet as many again. Rival 0 is the incumbent: it
// stays to the end, and wins ties.
//
// play adds to totals what each of the candidates costs in the trials from one number up to another.
func (r *race) run(candidates, firstTrials int, play func(candidates []int, from, to int, totals []float64)) int {
	r.alive, r.totals = r.alive[:0], r.totals[:0]
	for candidate := range candidates {
		r.alive, r.totals = append(r.alive, candidate), append(r.totals, 0)
	}
	alive, totals := r.alive, r.totals
	for from, to := 0, firstTrials; len(alive) > 1; from, to = to, 2*to {
		play(alive, from, to, totals)
		others := alive[1:]
		slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(totals[a], totals[b]) })
		if len(others) == 1 && totals[others[0]] < totals[0] {
			return others[0]
		}
		alive = alive[:1+len(others)/2]
	}
	return 0
}
