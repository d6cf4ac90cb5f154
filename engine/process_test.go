package engine_test

import (
	"errors"
	"math"
	"testing"

	"github.com/plansim/plansim/engine"
)

func TestAnEventGivesItsValueToEveryWaiterOnce(t *testing.T) {
	s := newScene(t)
	verdict := engine.NewEvent[string](s.Simulation, "verdict")
	for _, arrival := range []float64{2, 1, 5} {
		s.Spawn("waiter", func(p *engine.Process) {
			p.Sleep(arrival)
			value, _ := verdict.Wait(p)
			s.say("%v hears %s", arrival, value)
		})
	}
	verdict.TriggerAfter(2, "withdrawn").Cancel()
	verdict.TriggerAfter(3, "guilty")
	verdict.TriggerAfter(4, "too late")
	s.When(verdict, s.sayer("callback"))
	s.When(verdict, s.sayer("cancelled"))()
	s.play("3 callback", "3 1 hears guilty", "3 2 hears guilty", "5 5 hears guilty")
}

func TestAnyOfAndAllOfNest(t *testing.T) {
	s := newScene(t)
	worker := s.Spawn("worker", func(p *engine.Process) { p.Sleep(4) })
	one, three, nine := s.Timeout(1), s.Timeout(3), s.Timeout(9)
	for _, c := range []struct {
		name   string
		target engine.Awaitable
	}{
		{"any", engine.AnyOf(nine, one, one)},
		{"all", engine.AllOf(worker, three, one)},
		{"nested", engine.AnyOf(nine, engine.AllOf(one, three))},
		{"all of none", engine.AllOf()},
		{"any of none", engine.AnyOf()},
	} {
		s.Spawn(c.name, func(p *engine.Process) { s.say("%s %v", c.name, p.Within(20).Wait(c.target)) })
	}
	s.play("0 all of none true", "1 any true", "3 nested true", "4 all true", "20 any of none false")
}

func TestAHandleOutlivesItsProcess(t *testing.T) {
	s := newScene(t)
	old := s.Spawn("old", func(*engine.Process) {})
	s.runUntil(1)
	s.Spawn("successor", func(p *engine.Process) { s.say("%v %v", p.Wait(old), p.Sleep(1)) })
	if old.Interrupt(nil) || old.Cancel() || !old.Done() || !(engine.Handle{}).Done() {
		t.Error("a handle reached the process that reuses its memory")
	}
	s.play("2 true true")
}

func TestInterruptsQueueUpAndNameTheirSender(t *testing.T) {
	s := newScene(t)
	victim := s.Spawn("victim", func(p *engine.Process) {
		for !p.Sleep(10) {
			in, _ := p.TakeInterrupt()
			s.say("%v by %v", in.Cause, in.By)
		}
		s.say("slept")
	})
	victim.Interrupt(nil) // before it has started
	s.Spawn("boss", func(p *engine.Process) {
		p.Sleep(3)
		victim.Interrupt(errors.New("phone"))
		victim.Interrupt(errors.New("door"))
		p.Sleep(1)
	})
	s.play("0 interrupted by no process", "3 phone by boss#2", "3 door by boss#2", "13 slept")
}

func TestAnIgnoredInterruptIsAnError(t *testing.T) {
	s := newScene(t)
	deaf := s.Spawn("deaf", func(p *engine.Process) {
		for {
			p.Sleep(1)
		}
	})
	s.At(2.5, func() { deaf.Interrupt(errors.New("fire")) })
	s.expectFailure("deaf#1", "fire", "TakeInterrupt")
}

func TestCancelRunsDeferredCallsAndLosesNoItem(t *testing.T) {
	s := newScene(t)
	shelf := engine.NewStore[string](s.Simulation, "shelf", 1)
	getter := s.Spawn("getter", func(p *engine.Process) {
		defer s.say("getter ends")
		for {
			item, _ := shelf.Get(p)
			s.say("got %s", item)
		}
	})
	sleeper := s.Spawn("sleeper", func(p *engine.Process) {
		defer s.say("sleeper ends")
		p.Sleep(10)
		s.say("sleeper wakes")
	})
	s.Spawn("unborn", func(*engine.Process) { s.say("unborn starts") }).Cancel()
	s.At(1, func() {
		shelf.TryPut("parcel")
		getter.Cancel()
		sleeper.Cancel()
	})
	s.play("1 got parcel", "1 getter ends", "1 sleeper ends")
}

func TestPatienceServesOneWaitOnly(t *testing.T) {
	s := newScene(t)
	s.Spawn("p", func(p *engine.Process) {
		s.say("%v", p.Within(1).Wait(engine.AllOf()))
		s.say("%v", p.Sleep(5))
		s.say("%v", p.Within(1).Sleep(5))
		s.say("%v", p.Within(1).Sleep(1))
	})
	s.play("0 true", "5 true", "6 false", "7 true")
}

func TestAConditionIsCheckedAgainOnResuming(t *testing.T) {
	s := newScene(t)
	stocked, stock := engine.NewCondition("stocked"), 0
	for _, name := range []string{"ann", "bob", "cat"} {
		s.Spawn(name, func(p *engine.Process) {
			if stocked.WaitUntil(p.Within(5), func() bool { return stock > 0 }) {
				stock--
				s.say("%s buys", name)
			} else {
				s.say("%s leaves", name)
			}
		})
	}
	s.At(0.5, stocked.Notify)
	for _, time := range []float64{1, 2} {
		s.At(time, func() {
			stock++
			stocked.Notify()
		})
	}
	s.play("1 ann buys", "2 bob buys", "5 cat leaves")
}

func TestTheTraceTellsTheStory(t *testing.T) {
	s := newScene(t)
	s.SetTrace(func(r engine.Record) { s.say("%s|%s|%s", r.Process, r.Action, r.Detail) })
	desk := engine.NewResource(s.Simulation, "desk", 1)
	s.Spawn("ann", func(p *engine.Process) {
		ticket, _ := desk.Acquire(p)
		p.Sleep(2)
		s.Notef("%d done", 1)
		ticket.Release()
	})
	s.Spawn("bob", func(p *engine.Process) { desk.Acquire(p.Within(1)) })
	const claim = `1 of resource "desk"`
	s.play("0 ann#1|starts|", "0 ann#1|acquires|"+claim, "0 ann#1|waits for|time 2",
		"0 bob#2|starts|", "0 bob#2|waits for|"+claim+" (capacity 1, held by ann#1)",
		"1 bob#2|resumes|", "1 bob#2|gives up on|"+claim+" (capacity 1, held by ann#1)", "1 bob#2|ends|",
		"2 ann#1|resumes|", "2 ann#1|notes|1 done", "2 ann#1|releases|"+claim, "2 ann#1|ends|")
}

func TestPatienceOutlastsEvenTheLastPriority(t *testing.T) {
	s := newScene(t)
	bell := engine.NewEvent[int](s.Simulation, "bell")
	s.Spawn("listener", func(p *engine.Process) { s.say("heard %v", p.Within(2).Wait(bell)) })
	s.At(1, func() { s.Schedule(2, math.MaxInt16, func() { bell.Trigger(0) }) })
	s.play("2 heard true")
}
