package closure

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// randomProblem has features, then resources and savings among them. Half have whole numbers, and so many ties.
func randomProblem(seed uint64, items, releases int) *Problem {
	r := rand.New(rand.NewPCG(seed, 0))
	amount := func(most int) float64 {
		if seed%2 == 0 {
			return float64(r.IntN(most + 1))
		}
		return float64(most) * r.Float64()
	}
	p := &Problem{Carry: seed%3 == 0}
	for range releases {
		p.Rooms = append(p.Rooms, amount(3*items/releases)+2)
	}
	for i := range items {
		item := Item{Gains: make([]float64, releases)}
		kind := r.IntN(8)
		if kind < 5 {
			item.Size = amount(9)
		}
		for t := range item.Gains {
			switch kind {
			case 0, 1, 5, 6:
				item.Gains[t] = amount(12)
			case 7:
				item.Gains[t] = -amount(4)
			}
		}
		if kind != 7 {
			item.Needs = r.Perm(i)[:min(i, r.IntN(4))]
		}
		p.Items = append(p.Items, item)
	}
	return p
}

// fits reports whether the first items of a schedule keep the rules.
func fits(p *Problem, s Schedule) bool {
	used, room := make([]float64, len(p.Rooms)+1), 0.0
	for i, t := range s {
		used[t] += p.Items[i].Size
		if slices.ContainsFunc(p.Items[i].Needs, func(need int) bool { return s[need] > t }) {
			return false
		}
	}
	for t := range p.Rooms {
		if !p.Carry {
			room = 0
		}
		room += p.Rooms[t] - used[t]
		if room < 0 {
			return false
		}
	}
	return true
}

func bestOfAll(p *Problem, s Schedule) float64 {
	if !fits(p, s) {
		return math.Inf(-1)
	}
	if len(s) == len(p.Items) {
		return p.Gain(s)
	}
	best := math.Inf(-1)
	for t := range len(p.Rooms) + 1 {
		best = max(best, bestOfAll(p, append(s, t)))
	}
	return best
}

func eachSmallProblem(t *testing.T, test func(seed uint64, p *Problem, best float64)) {
	t.Helper()
	count := 300
	if os.Getenv("CI") != "" && !testing.Short() {
		count = 5000
	}
	for seed := range uint64(count) {
		releases := 1 + int(seed/6%3)
		p := randomProblem(seed, 20-4*releases, releases)
		test(seed, p, bestOfAll(p, nil))
	}
}

func TestTheBestScheduleIsFoundAndProved(t *testing.T) {
	eachSmallProblem(t, func(seed uint64, p *Problem, best float64) {
		r := Solve(p, Limits{Work: 1e7})
		if math.Abs(r.Gain-best) > 1e-9 || r.Bound != r.Gain || !fits(p, r.Schedule) || p.Gain(r.Schedule) != r.Gain {
			t.Fatalf("seed %d: the best gain is %v, but got %+v", seed, best, r)
		}
		order := p.Order(r.Schedule)
		for i, release := range r.Schedule {
			if slices.Contains(order, i) != (release < len(p.Rooms)) {
				t.Fatalf("seed %d: %v is not an order of %v", seed, order, r.Schedule)
			}
		}
		if greedy := p.Greedy(); !fits(p, greedy) {
			t.Fatalf("seed %d: the greedy schedule %v does not fit", seed, greedy)
		}
		for _, limits := range []Limits{{Work: 100}, {Work: 1e7, Slack: func(float64) float64 { return 5 }}} {
			r := Solve(p, limits)
			if r.Bound < best-1e-9 || !fits(p, r.Schedule) || (limits.Slack != nil && r.Bound > r.Gain+5) {
				t.Fatalf("seed %d: the best gain is %v, but a limited search gave %+v", seed, best, r)
			}
		}
	})
}

// The heuristics find the best schedule of most small problems, which would hide a proof that skips some.
func TestTheProofAloneFindsTheBestSchedule(t *testing.T) {
	eachSmallProblem(t, func(seed uint64, p *Problem, best float64) {
		s := newSolver(p, Limits{Work: math.Inf(1)}, &budget{})
		s.prove(math.Inf(1))
		if math.Abs(s.bestGain-best) > 1e-9 {
			t.Fatalf("seed %d: the best gain is %v, not %v", seed, best, s.bestGain)
		}
	})
}

// simplexBound solves the linear programme of one release with gonum.
func simplexBound(t *testing.T, p *Problem) float64 {
	n := len(p.Items)
	rows, limits := [][]float64{make([]float64, n)}, []float64{p.Rooms[0]}
	for i, item := range p.Items {
		rows[0][i] = item.Size
		for _, need := range append([]int{-1}, item.Needs...) {
			row, limit := make([]float64, n), 1.0
			row[i] = 1
			if need >= 0 {
				row[need], limit = -1, 0
			}
			rows, limits = append(rows, row), append(limits, limit)
		}
	}
	a, costs, slacks := mat.NewDense(len(rows), n+len(rows), nil), make([]float64, n+len(rows)), []int{}
	for k, row := range rows {
		copy(a.RawRowView(k), row)
		a.Set(k, n+k, 1)
		slacks = append(slacks, n+k)
	}
	for i, item := range p.Items {
		costs[i] = -item.Gains[0]
	}
	least, _, err := lp.Simplex(costs, a, limits, 1e-10, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return -least
}

func TestTheCutsGiveTheLinearProgrammesBound(t *testing.T) {
	for seed := uint64(1); seed < 80; seed += 2 { // whole numbers would be rounded
		p := randomProblem(seed, 20, 1)
		l := newLayer(newGraph(p), p, 0)
		l.relax(p.Rooms[0], math.Inf(-1))
		if want := simplexBound(t, p); math.Abs(l.exact-want) > 1e-7 {
			t.Errorf("seed %d: the bound is %v, not %v", seed, l.exact, want)
		}
	}
}

// Items that need nothing are a plain knapsack, which dynamic programming solves at any size.
func TestALargeKnapsackAgreesWithDynamicProgramming(t *testing.T) {
	const room = 2001
	r, p := rand.New(rand.NewPCG(1, 0)), &Problem{Rooms: []float64{room}}
	best := make([]float64, room+1)
	for range 1000 {
		size, gain := 2*(1+r.IntN(10)), 0.37*float64(1+r.IntN(40))
		p.Items = append(p.Items, Item{Size: float64(size), Gains: []float64{gain}})
		for used := room; used >= size; used-- {
			best[used] = max(best[used], best[used-size]+gain)
		}
	}
	if got := Solve(p, Limits{Work: 1e6}); math.Abs(got.Gain-best[room]) > 1e-8 || got.Bound != got.Gain {
		t.Errorf("got %v with a bound of %v, not %v", got.Gain, got.Bound, best[room])
	}
}

func TestAStopEndsTheSearchWithoutAProof(t *testing.T) {
	p := randomProblem(1, 400, 6)
	r := Solve(p, Limits{Work: math.Inf(1), Stop: func() bool { return true }})
	if r.Bound <= r.Gain || !fits(p, r.Schedule) {
		t.Errorf("a gain of %v, with a bound of %v", r.Gain, r.Bound)
	}
}
