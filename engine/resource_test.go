package engine_test

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

func TestASmallClaimDoesNotJumpALargerOne(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 3)
	s.use("holder", r, engine.Claim{Units: 2}, 0, 10)
	s.use("large", r, engine.Claim{Units: 3}, 1, 5)
	s.use("small", r, engine.Claim{}, 2, 1)
	s.play("0 holder in", "10 large in", "15 small in")
	s.expectIdle(r)
}

func TestThoseBehindMoveUpWhenALargeClaimLeaves(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 3)
	large := s.use("large", r, engine.Claim{Units: 4}, 0, 5)
	s.use("small", r, engine.Claim{}, 1, 1)
	s.At(3, func() { large.Interrupt(nil) })
	s.play("3 large interrupted", "3 small in")
}

func TestClaimsQueueByPriorityThenArrival(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 1)
	s.use("holder", r, engine.Claim{Priority: 9}, 0, 10)
	s.use("low", r, engine.Claim{Priority: 1}, 1, 1)
	s.use("high", r, engine.Claim{Priority: -1}, 2, 1)
	s.use("high too", r, engine.Claim{Priority: -1}, 3, 1)
	s.play("0 holder in", "10 high in", "11 high too in", "12 low in")
}

func TestPreemptionEvictsExactlyAsManyAsNeeded(t *testing.T) {
	type holder struct {
		name     string
		units    int
		priority float64
	}
	for name, c := range map[string]struct {
		capacity, wanted int
		holders          []holder
		want             []string
	}{
		"the least important, then the latest": {4, 2, []holder{{"a", 1, 5}, {"b", 1, 1}, {"c", 1, 1}, {"d", 1, 0}},
			[]string{"1 boss in", "1 a pre-empted", "1 c pre-empted"}},
		"free units count": {4, 3, []holder{{"a", 1, 1}, {"b", 1, 1}},
			[]string{"1 boss in", "1 b pre-empted"}},
		"a large victim spares a small one": {4, 3, []holder{{"small", 1, 9}, {"large", 3, 1}},
			[]string{"1 boss in", "1 large pre-empted"}},
		"nobody, if too few may be evicted": {2, 2, []holder{{"a", 1, 1}, {"equal", 1, 0}},
			[]string{"10 boss in"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScene(t)
			r := engine.NewResource(s.Simulation, "r", c.capacity)
			for _, h := range c.holders {
				s.use(h.name, r, engine.Claim{Units: h.units, Priority: h.priority}, 0, 10)
			}
			s.use("boss", r, engine.Claim{Units: c.wanted, Preempt: true}, 1, 1)
			s.runUntil(0)
			s.log = nil
			s.play(c.want...)
			s.expectIdle(r)
		})
	}
}

func TestAProcessDoesNotPreemptItself(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 1)
	s.Spawn("greedy", func(p *engine.Process) {
		first, _ := r.AcquireClaim(p, engine.Claim{Priority: 1})
		_, ok := r.AcquireClaim(p.Within(2), engine.Claim{Preempt: true})
		s.say("second %v, first %v", ok, first.Held())
	})
	s.play("2 second false, first true")
}

func TestAnInterruptAndAPreemptionAtOneInstantBothArrive(t *testing.T) {
	for _, interruptFirst := range []bool{true, false} {
		s := newScene(t)
		r := engine.NewResource(s.Simulation, "r", 1)
		victim := s.Spawn("victim", func(p *engine.Process) {
			ticket, _ := r.AcquireClaim(p, engine.Claim{Priority: 1})
			defer ticket.Release()
			for !p.Sleep(3) {
				in, _ := p.TakeInterrupt()
				ticket.Release()
				s.say("%v, lost r %v, in use %d", in.Cause, in.Resource == r, r.InUse())
			}
		})
		s.Spawn("boss", func(p *engine.Process) {
			p.Sleep(1)
			if interruptFirst {
				victim.Interrupt(errors.New("phone"))
			}
			ticket, _ := r.AcquireClaim(p, engine.Claim{Preempt: true})
			defer ticket.Release()
			if !interruptFirst {
				victim.Interrupt(errors.New("phone"))
			}
			p.Sleep(10)
		})
		s.use("next", r, engine.Claim{}, 2, 1)
		phone, lost := "1 phone, lost r false, in use 1", "1 pre-empted, lost r true, in use 1"
		if interruptFirst {
			s.play(phone, lost, "11 next in")
		} else {
			s.play(lost, phone, "11 next in")
		}
		s.expectIdle(r)
	}
}

func TestPreemptionOnOneResourceWhileQueueingForAnother(t *testing.T) {
	s := newScene(t)
	a, b := engine.NewResource(s.Simulation, "a", 1), engine.NewResource(s.Simulation, "b", 1)
	s.use("owner of b", b, engine.Claim{}, 0, 5)
	s.Spawn("both", func(p *engine.Process) {
		onA, _ := a.AcquireClaim(p, engine.Claim{Priority: 1})
		defer onA.Release()
		onB, ok := b.Acquire(p)
		defer onB.Release()
		in, _ := p.TakeInterrupt()
		s.say("got b %v, lost %s to %v, holds a %v, b has %d waiting", ok, in.Resource.Name(), in.By, onA.Held(),
			b.Waiting())
	})
	s.use("boss", a, engine.Claim{Preempt: true}, 2, 1)
	s.use("next for b", b, engine.Claim{}, 1, 1)
	s.play("0 owner of b in", "2 boss in", "2 got b false, lost a to boss#3, holds a false, b has 1 waiting",
		"5 next for b in")
	s.expectIdle(a, b)
}

func TestAProcessGivesUpAndAsksAgain(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 1)
	s.use("holder", r, engine.Claim{}, 0, 5)
	s.Spawn("impatient", func(p *engine.Process) {
		for {
			ticket, ok := r.Acquire(p.Within(2))
			s.say("%v with %d waiting", ok, r.Waiting())
			ticket.Release()
			if ok {
				return
			}
		}
	})
	s.play("0 holder in", "2 false with 0 waiting", "4 false with 0 waiting", "5 true with 0 waiting")
	s.expectIdle(r)
}

func TestAGrantAtTheInstantOfItsTimeOutWins(t *testing.T) {
	for _, releaseScheduledAt := range []float64{0, 4} { // before and after the time-out is
		s := newScene(t)
		r := engine.NewResource(s.Simulation, "r", 1)
		held := r.RequestFunc(engine.Claim{}, nil, nil)
		s.At(releaseScheduledAt, func() { s.At(5, held.Release) })
		s.Spawn("impatient", func(p *engine.Process) {
			ticket, ok := r.Acquire(p.Within(5))
			defer ticket.Release()
			s.say("%v", ok)
			s.say("%v", p.Sleep(1))
		})
		s.play("5 true", "6 true")
		s.expectIdle(r)
	}
}

func TestCapacityDropsToZeroAndComesBack(t *testing.T) {
	for evict, want := range map[bool][]string{
		false: {"0 short in", "0 long in", "6 first in", "7 second in"},
		true:  {"0 short in", "0 long in", "2 long pre-empted", "2 short pre-empted", "6 first in", "6 second in"},
	} {
		s := newScene(t)
		r := engine.NewResource(s.Simulation, "r", 2)
		s.use("short", r, engine.Claim{}, 0, 3)
		s.use("long", r, engine.Claim{}, 0, 9)
		s.use("first", r, engine.Claim{}, 1, 1)
		s.use("second", r, engine.Claim{}, 4, 1)
		s.At(2, func() {
			r.SetCapacity(0)
			if evict {
				r.EvictSurplus()
			}
		})
		s.At(6, func() { r.SetCapacity(2) })
		s.play(want...)
		s.expectIdle(r)
	}
}

func TestAProcessTakesWhicheverResourceComesFirst(t *testing.T) {
	s := newScene(t)
	a, b := engine.NewResource(s.Simulation, "a", 0), engine.NewResource(s.Simulation, "b", 0)
	s.At(3, func() { b.SetCapacity(1) })
	s.Spawn("either", func(p *engine.Process) {
		onA, onB := a.Request(p, engine.Claim{}), b.Request(p, engine.Claim{})
		defer onA.Release()
		defer onB.Release()
		p.Wait(engine.AnyOf(onA, onB))
		s.say("a %v, b %v", onA.Held(), onB.Held())
	})
	s.play("3 a false, b true")
	s.expectIdle(a, b)
}

func TestCallbacksAreGrantedAndEvicted(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 1)
	r.RequestFunc(engine.Claim{}, s.sayer("released before it heard"), nil).Release()
	r.RequestFunc(engine.Claim{Priority: 1}, s.sayer("granted"), s.sayer("evicted"))
	s.At(1, func() { r.RequestFunc(engine.Claim{Preempt: true}, s.sayer("boss granted"), nil) })
	s.play("0 granted", "1 evicted", "1 boss granted")
}

// A scramble is processes that claim two resources at random, while interrupts and changes of
// capacity strike. Whole-number times make ties the rule, which is where books go wrong.
type scramble struct {
	draws      *random.Stream
	resources  [2]*engine.Resource
	handles    []engine.Handle
	holdings   []holding
	lost, told int
}

type holding struct {
	engine.Ticket
	resource *engine.Resource
	units    int
}

func (s *scramble) compete(p *engine.Process) {
	for range 4 {
		var mine []engine.Ticket
		for range 2 {
			r := s.resources[s.draws.IntN(2)]
			claim := engine.Claim{
				Units: 1 + s.draws.IntN(2), Priority: float64(s.draws.IntN(4)), Preempt: s.draws.Bernoulli(0.6),
			}
			if ticket, ok := r.AcquireClaim(p.Within(float64(s.draws.IntN(4))), claim); ok {
				mine, s.holdings = append(mine, ticket), append(s.holdings, holding{ticket, r, claim.Units})
			}
			s.listen(p)
			p.Sleep(float64(s.draws.IntN(3)))
			s.listen(p)
		}
		for _, ticket := range mine {
			if !ticket.Held() {
				s.lost++
			}
			ticket.Release()
		}
	}
	s.listen(p)
}

func (s *scramble) listen(p *engine.Process) {
	for in, ok := p.TakeInterrupt(); ok; in, ok = p.TakeInterrupt() {
		if errors.Is(in.Cause, engine.ErrPreempted) {
			s.told++
		}
	}
}

func (s *scramble) strike() {
	s.handles[s.draws.IntN(len(s.handles))].Interrupt(nil)
	r := s.resources[s.draws.IntN(2)]
	r.SetCapacity(s.draws.IntN(5))
	if s.draws.Bernoulli(0.5) {
		r.EvictSurplus()
	}
}

func (s *scramble) held(r *engine.Resource) (units int) {
	for _, h := range s.holdings {
		if h.Held() && h.resource == r {
			units += h.units
		}
	}
	return units
}

func TestTheBooksBalanceUnderRandomPreemption(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		sim := engine.New()
		defer sim.Close()
		a, b := engine.NewResource(sim, "a", 3), engine.NewResource(sim, "b", 2)
		s := &scramble{
			draws:     random.NewSource(rapid.Uint64().Draw(rt, "seed"), 0).Stream("all"),
			resources: [2]*engine.Resource{a, b},
		}
		for range 12 {
			s.handles = append(s.handles, sim.Spawn("p", s.compete))
		}
		for time := range 30 {
			sim.At(float64(time), s.strike)
		}
		for time := 0.5; sim.Pending() > 0; time++ {
			if err := sim.RunUntil(t.Context(), time); err != nil || a.InUse() != s.held(a) || b.InUse() != s.held(b) {
				rt.Fatalf("at %v: error %v; in use %d and %d, held %d and %d", time, err, a.InUse(), b.InUse(),
					s.held(a), s.held(b))
			}
		}
		if left := len(sim.Unfinished()) + a.Waiting() + b.Waiting(); left > 0 || s.lost != s.told {
			rt.Fatalf("%d left waiting; %d tickets lost, %d pre-emptions delivered", left, s.lost, s.told)
		}
	})
}

// In an M/M/1 queue with pre-emption, the urgent class never sees the other, and both
// together are a plain M/M/1 queue.
func TestAPreemptiveQueueMatchesTheory(t *testing.T) {
	const rate, runs, horizon = 0.3, 30, 10_000
	var urgent, all, busy engine.Tally
	for run := range runs {
		s := newScene(t)
		draws := random.NewSource(1, run).Stream("all")
		server := engine.NewResource(s.Simulation, "server", 1)
		monitor := server.Monitor()
		var inSystem [2]engine.Tally
		for class := range inSystem {
			customer := func(p *engine.Process) {
				arrived := p.Now()
				for served := false; !served; p.TakeInterrupt() {
					ticket, _ := server.AcquireClaim(p, engine.Claim{Priority: float64(class), Preempt: true})
					served = p.Sleep(draws.Exp())
					ticket.Release()
				}
				inSystem[class].Add(p.Now() - arrived)
			}
			s.Spawn("arrivals", func(p *engine.Process) {
				for p.Sleep(draws.Exp() / rate) {
					s.Spawn("customer", customer)
				}
			})
		}
		s.runUntil(horizon)
		urgent.Add(inSystem[0].Mean())
		all.Add((inSystem[0].Mean() + inSystem[1].Mean()) / 2)
		busy.Add(monitor.Utilisation())
	}
	for want, got := range map[float64]*engine.Tally{1 / (1 - rate): &urgent, 1 / (1 - 2*rate): &all, 2 * rate: &busy} {
		if se := math.Sqrt(got.Variance() / runs); !(math.Abs(got.Mean()-want) < 4.5*se) || se > 0.02*want {
			t.Errorf("got %v ± %v, want %v", got.Mean(), se, want)
		}
	}
}

func TestWaitsThatRunOutTogetherGiveUpInOrder(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 1)
	for _, units := range []int{2, 1} {
		s.Spawn("p", func(p *engine.Process) {
			_, ok := r.AcquireClaim(p.Within(5), engine.Claim{Units: units})
			s.say("%d %v", units, ok)
		})
	}
	s.play("5 2 false", "5 1 true")
}

func TestAHolderThatEndedIsStillNamed(t *testing.T) {
	s := newScene(t)
	r := engine.NewResource(s.Simulation, "r", 1)
	monitor := r.Monitor()
	s.Spawn("forgetful", func(p *engine.Process) { r.Acquire(p) })
	s.use("next", r, engine.Claim{}, 1, 1)
	s.At(2, func() { r.SetCapacity(0) })
	s.runUntil(4)
	got := s.Unfinished()[0].For
	if got != `1 of resource "r" (capacity 0, held by forgetful#1, which has ended)` || monitor.Utilisation() != 1 {
		t.Errorf("waits for %s; utilisation %v", got, monitor.Utilisation())
	}
}
