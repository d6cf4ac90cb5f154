package engine_test

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
)

func TestAFullStoreMakesPuttersWait(t *testing.T) {
	for capacity, want := range map[int][]string{
		0: {"1 got 1", "1 put 1", "2 got 2", "2 put 2", "3 got 3", "3 put 3"},
		2: {"0 put 1", "0 put 2", "1 got 1", "1 put 3", "2 got 2", "3 got 3"},
	} {
		s := newScene(t)
		store := engine.NewStore[int](s.Simulation, "store", capacity)
		s.Spawn("putter", func(p *engine.Process) {
			for item := 1; item <= 3; item++ {
				store.Put(p, item)
				s.say("put %d", item)
			}
		})
		s.Spawn("getter", func(p *engine.Process) {
			for p.Sleep(1) {
				item, _ := store.Get(p)
				s.say("got %d", item)
			}
		})
		s.play(want...)
	}
}

func TestAFailedPutOrGetLeavesNoTrace(t *testing.T) {
	s := newScene(t)
	store := engine.NewStore[string](s.Simulation, "store", 1)
	level := store.Monitor()
	s.Spawn("p", func(p *engine.Process) {
		_, got := store.Get(p.Within(1))
		s.say("%v %v", got, store.Put(p, "kept"))
		s.say("%v", store.Put(p.Within(3), "dropped"))
		item, _ := store.Get(p)
		s.say("%s, %d left, mean %v", item, store.Len(), level.Mean())
	})
	s.play("1 false true", "4 false", "4 kept, 0 left, mean 0.75")
}

func TestAChoosyGetterDoesNotBlockOthers(t *testing.T) {
	s := newScene(t)
	store := engine.NewStore[int](s.Simulation, "store", engine.Unbounded)
	for _, least := range []int{10, 0, 0} {
		s.Spawn("getter", func(p *engine.Process) {
			item, _ := store.GetMatching(p, func(item int) bool { return item >= least })
			s.say("%d got %d", least, item)
		})
	}
	s.At(1, func() { store.TryPut(1) })
	s.At(2, func() { store.TryPut(20) })
	s.play("1 0 got 1", "2 10 got 20")
}

func TestStoresMatchASortedSlice(t *testing.T) {
	type item struct{ rank, serial int }
	rapid.Check(t, func(rt *rapid.T) {
		sim, capacity := engine.New(), rapid.IntRange(0, 30).Draw(rt, "capacity")
		store, ranks := engine.NewStore[item](sim, "store", capacity), 0
		if rapid.Bool().Draw(rt, "by priority") {
			store, ranks = engine.NewPriorityStore(sim, "store", capacity,
				func(it item) float64 { return float64(it.rank) }), 5
		}
		var model []item
		for serial := range 200 {
			if rapid.IntRange(0, 2).Draw(rt, "action") < 2 {
				it, fits := item{rapid.IntRange(0, ranks).Draw(rt, "rank"), serial}, len(model) < capacity
				if store.TryPut(it) != fits {
					rt.Fatalf("put into %d of %d", len(model), capacity)
				} else if fits {
					model = append(model, it)
					slices.SortStableFunc(model, func(a, b item) int { return cmp.Compare(a.rank, b.rank) })
				}
				continue
			}
			divisor := rapid.IntRange(1, 4).Draw(rt, "divisor")
			matches := func(it item) bool { return it.serial%divisor == 0 }
			i := slices.IndexFunc(model, matches)
			if divisor == 1 {
				matches = nil
			}
			if got, ok := store.TryGetMatching(matches); ok != (i >= 0) || (ok && got != model[i]) {
				rt.Fatalf("got %v, %v; want index %d of %v", got, ok, i, model)
			} else if ok {
				model = slices.Delete(model, i, i+1)
			}
		}
	})
}

func TestAContainerServesStrictlyInTurn(t *testing.T) {
	s := newScene(t)
	tank := engine.NewContainer(s.Simulation, "tank", 10, 4)
	level := tank.Monitor()
	get := func(name string, amount int, patience float64) {
		s.Spawn(name, func(p *engine.Process) { s.say("%s %v", name, tank.Get(p.Within(patience), amount)) })
	}
	get("large", 6, 1)
	get("small", 1, 9)
	get("larger", 8, 9)
	s.Spawn("tanker", func(p *engine.Process) {
		p.Sleep(2)
		s.say("put %v", tank.Put(p, 7))
		s.say("overfilled %v", tank.Put(p.Within(2), 9))
	})
	s.Spawn("patient tanker", func(p *engine.Process) {
		p.Sleep(3)
		s.say("topped up %v", tank.Put(p, 1))
	})
	s.play("1 large false", "1 small true", "2 put true", "2 larger true", "4 overfilled false", "4 topped up true")
	if tank.Level() != 3 || level.Integral() != 4+3+2*2 {
		t.Errorf("level %v, integral %v", tank.Level(), level.Integral())
	}
}

func TestCancelledWaitersDoNotPileUp(t *testing.T) {
	s := newScene(t)
	shelf := engine.NewStore[int](s.Simulation, "shelf", 1)
	get := func(p *engine.Process) { shelf.Get(p) }
	allocations := testing.AllocsPerRun(1, func() {
		for range 10_000 {
			getter := s.Spawn("getter", get)
			_ = s.Run(t.Context())
			getter.Cancel()
			_ = s.Run(t.Context())
		}
	})
	if allocations > 0 || s.Err() != nil {
		t.Errorf("%v allocations, error %v", allocations, s.Err())
	}
}
