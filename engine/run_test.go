package engine_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
)

func TestSimultaneousEventsRunByTimeThenPriorityThenScheduling(t *testing.T) {
	s := newScene(t)
	s.Schedule(2, -9, s.sayer("urgent but later"))
	s.Schedule(1, 5, s.sayer("lazy"))
	s.At(1, s.sayer("first"))
	s.Spawn("plain", func(p *engine.Process) {
		p.Sleep(1)
		s.say("third, scheduled once the run began")
	})
	s.At(1, s.sayer("second"))
	s.Spawn("keen", func(p *engine.Process) {
		p.SetPriority(-1)
		p.Sleep(1)
		s.say("keen")
	})
	s.Schedule(1, math.MinInt16, s.sayer("urgent"))
	s.At(math.Copysign(0, -1), s.sayer("minus zero"))
	s.play("0 minus zero", "1 urgent", "1 keen", "1 first", "1 second",
		"1 third, scheduled once the run began", "1 lazy", "2 urgent but later")
}

func TestABadDelayIsAnErrorThatNamesTheProcess(t *testing.T) {
	for _, delay := range []float64{-1, -1e-300, math.NaN(), math.Inf(-1)} {
		for _, misuse := range []func(*engine.Process){
			func(p *engine.Process) { p.Sleep(delay) },
			func(p *engine.Process) { p.Within(delay) },
			func(p *engine.Process) { p.Sim().After(delay, func() {}) },
			func(p *engine.Process) { p.Sim().Timeout(delay) },
			func(p *engine.Process) { p.SleepUntil(delay) },
		} {
			s := newScene(t)
			s.Spawn("baker", func(p *engine.Process) {
				defer s.say("cleans up")
				p.Sleep(3)
				misuse(p)
				s.say("goes on")
			})
			s.At(4, s.sayer("too late"))
			s.expectFailure("at time 3", "baker#1", "must be")
			s.expect("3 cleans up")
		}
	}
}

func TestABadDelayOutsideAProcessFailsTheRun(t *testing.T) {
	s := newScene(t)
	s.After(-1, s.sayer("never"))
	s.expectFailure("not -1")
	s.expect()
}

func TestAnInfiniteDelayNeverFires(t *testing.T) {
	s := newScene(t)
	timer := s.After(math.Inf(1), s.sayer("callback"))
	sleeper := s.Spawn("sleeper", func(p *engine.Process) { s.say("slept %v", p.Sleep(math.Inf(1))) })
	s.runUntil(math.Inf(1))
	if s.Now() != 0 || !timer.Pending() || s.Pending() != 0 || len(s.Unfinished()) != 1 {
		t.Errorf("now %v, timer pending %v, %d events, unfinished %v", s.Now(), timer.Pending(), s.Pending(),
			s.Unfinished())
	}
	timer.Cancel()
	sleeper.Interrupt(nil)
	s.play("0 slept false")
}

func TestTenDelaysOfATenthMissOneButAbsoluteTimesHitIt(t *testing.T) {
	s := newScene(t)
	s.Spawn("relative", func(p *engine.Process) {
		for range 10 {
			p.Sleep(0.1)
		}
		s.say("relative")
	})
	s.Spawn("absolute", func(p *engine.Process) {
		for i := 1.0; i <= 10; i++ {
			p.SleepUntil(i / 10)
		}
		s.say("absolute")
	})
	s.play("0.9999999999999999 relative", "1 absolute")
}

func TestUnfinishedWorkIsReportedAndReadingChangesNothing(t *testing.T) {
	s := newScene(t)
	desk := engine.NewResource(s.Simulation, "desk", 1)
	monitor := desk.Monitor()
	s.use("ann", desk, engine.Claim{}, 2, 100)
	s.use("bob", desk, engine.Claim{}, 6, 1)
	s.runUntil(10)

	want := []engine.Waiter{
		{Process: "ann#1", For: "time 102", Since: 2, Due: 102},
		{Process: "bob#2", For: `1 of resource "desk" (capacity 1, held by ann#1)`, Since: 6, Due: math.Inf(1)},
	}
	for range 2 {
		if got := s.Unfinished(); !slices.Equal(got, want) {
			t.Errorf("unfinished %v, want %v", got, want)
		}
		if busy, queue := monitor.Utilisation(), monitor.Queue.Mean(); busy != 0.8 || queue != 0.4 {
			t.Errorf("utilisation %v and queue %v, want 0.8 and 0.4", busy, queue)
		}
	}
	s.Close()
	if busy, served := monitor.Utilisation(), monitor.Wait.Count(); busy != 0.8 || served != 1 {
		t.Errorf("after Close, utilisation %v and %d served, want 0.8 and 1", busy, served)
	}
}

func TestRunUntilIncludesItsLastInstantAndCanGoOn(t *testing.T) {
	s := newScene(t)
	s.Spawn("ticker", func(p *engine.Process) {
		for range 3 {
			p.Sleep(1)
			s.say("tick")
		}
	})
	s.runUntil(2)
	s.expect("1 tick", "2 tick")
	s.runUntil(2.5)
	if s.Now() != 2.5 || s.Peek() != 3 {
		t.Errorf("now %v, next %v", s.Now(), s.Peek())
	}
	s.play("1 tick", "2 tick", "3 tick")
	if err := s.RunUntil(t.Context(), 1); err == nil {
		t.Error("ran until a time in the past")
	}
}

func TestStepRunsOneEvent(t *testing.T) {
	s := newScene(t)
	s.Spawn("ticker", func(p *engine.Process) {
		p.Sleep(1)
		p.Sleep(2)
	})
	s.At(2, func() {})
	var times []float64
	for {
		stepped, err := s.Step()
		if err != nil {
			t.Fatal(err)
		}
		if !stepped {
			break
		}
		times = append(times, s.Now())
	}
	if want := []float64{0, 1, 2, 3}; !slices.Equal(times, want) {
		t.Errorf("stepped to %v, want %v", times, want)
	}
}

func TestRunUntilDoneStopsAtTheEvent(t *testing.T) {
	s := newScene(t)
	bell := engine.NewEvent[string](s.Simulation, "bell")
	s.Spawn("ringer", func(p *engine.Process) {
		p.Sleep(5)
		bell.Trigger("ding")
		for {
			p.Sleep(1)
		}
	})
	if err := s.RunUntilDone(t.Context(), bell); err != nil || s.Now() != 5 || bell.Value() != "ding" {
		t.Errorf("error %v at %v with %q", err, s.Now(), bell.Value())
	}
}

func TestADeadlockSaysWhoWaitsForWhat(t *testing.T) {
	s := newScene(t)
	fork, knife := engine.NewResource(s.Simulation, "fork", 1), engine.NewResource(s.Simulation, "knife", 1)
	diner := func(first, second *engine.Resource) func(*engine.Process) {
		return func(p *engine.Process) {
			first.Acquire(p)
			p.Sleep(1)
			second.Acquire(p)
		}
	}
	err := s.RunUntilDone(t.Context(),
		engine.AllOf(s.Spawn("ann", diner(fork, knife)), s.Spawn("bob", diner(knife, fork))))
	const want = `at time 1 the events ran out while waiting for all of (ann#1, bob#2)
  ann#1 waits for 1 of resource "knife" (capacity 1, held by bob#2) since 1
  bob#2 waits for 1 of resource "fork" (capacity 1, held by ann#1) since 1`
	if deadlock, ok := errors.AsType[*engine.DeadlockError](err); !ok || deadlock.Error() != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestAContextEndsAnEndlessRun(t *testing.T) {
	s := newScene(t)
	ctx, cancel := context.WithCancel(t.Context())
	s.Spawn("endless", func(p *engine.Process) {
		for {
			p.Sleep(1)
			if p.Now() == 1000 {
				cancel()
			}
		}
	})
	if err := s.Run(ctx); !errors.Is(err, context.Canceled) || s.Now() > 2000 {
		t.Errorf("error %v at time %v", err, s.Now())
	}
}

func TestAPanicNamesItsProcessAndSparesTheOthers(t *testing.T) {
	s := newScene(t)
	cause := errors.New("burnt")
	s.Spawn("bystander", func(p *engine.Process) {
		defer s.say("bystander unwinds")
		p.Sleep(9)
	})
	s.Spawn("baker", func(p *engine.Process) {
		p.Sleep(2)
		panic(cause)
	})
	err := s.Run(t.Context())
	failure, ok := errors.AsType[*engine.Error](err)
	if !ok || failure.Process != "baker#2" || failure.Time != 2 || !errors.Is(err, cause) ||
		!strings.Contains(failure.Stack, "run_test.go") {
		t.Errorf("got %#v", err)
	}
	s.expect()
}

func TestMisuseIsAnError(t *testing.T) {
	for phrase, misuse := range map[string]func(*scene, *engine.Process){
		"panic: in a callback":   func(s *scene, _ *engine.Process) { s.After(1, func() { panic("in a callback") }) },
		"a callback cannot wait": func(s *scene, p *engine.Process) { s.After(1, func() { p.Sleep(1) }) },
		"must use its own": func(s *scene, p *engine.Process) {
			s.Spawn("thief", func(*engine.Process) { p.Sleep(1) })
		},
		"Close was called": func(s *scene, _ *engine.Process) { s.Close() },
		"Run was called":   func(s *scene, _ *engine.Process) { _ = s.Run(t.Context()) },
		"own words":        func(s *scene, _ *engine.Process) { s.Fail(errors.New("own words")) },
		`resource "r"`:     func(s *scene, _ *engine.Process) { engine.NewResource(s.Simulation, "r", -1) },
		`store "s"`:        func(s *scene, _ *engine.Process) { engine.NewStore[int](s.Simulation, "s", -1) },
		`container "c"`: func(s *scene, p *engine.Process) {
			engine.NewContainer(s.Simulation, "c", 5, 0).Get(p, 6)
		},
		"a priority that is a number": func(s *scene, p *engine.Process) {
			engine.NewResource(s.Simulation, "r", 1).AcquireClaim(p, engine.Claim{Priority: math.NaN()})
		},
	} {
		s := newScene(t)
		s.Spawn("careless", func(p *engine.Process) {
			misuse(s, p)
			p.Sleep(5)
		})
		s.expectFailure(phrase)
	}
}

func TestCloseLeavesNoGoroutineAndRunsDeferredCalls(t *testing.T) {
	before := runtime.NumGoroutine()
	s := newScene(t)
	desk := engine.NewResource(s.Simulation, "desk", 1)
	shelf := engine.NewStore[int](s.Simulation, "shelf", 1)
	spawn := func(name string, body func(*engine.Process)) {
		s.Spawn(name, func(p *engine.Process) {
			defer s.say("%s", name)
			body(p)
		})
	}
	spawn("finished", func(*engine.Process) {})
	for _, name := range []string{"holding", "queueing"} {
		spawn(name, func(p *engine.Process) {
			ticket, _ := desk.Acquire(p)
			defer ticket.Release()
			s.say("%s in", name)
			p.Sleep(100)
		})
	}
	spawn("getting", func(p *engine.Process) { shelf.Get(p) })
	spawn("stubborn", func(p *engine.Process) {
		defer p.Sleep(1)
		defer spawn("spawned while closing", func(*engine.Process) {})
		defer func() { _ = recover() }()
		p.Sleep(100)
	})
	spawn("panicked", func(p *engine.Process) {
		p.Sleep(1)
		spawn("never started", func(*engine.Process) {})
		panic("oops")
	})
	s.expectFailure("oops")
	if runtime.NumGoroutine() <= before {
		t.Fatal("the processes have no goroutines, so this test proves nothing")
	}
	s.Close()
	s.Close()
	s.expect("0 finished", "0 holding in", "1 panicked", "1 holding", "1 queueing", "1 getting", "1 stubborn")
	s.expectIdle(desk)
	if after := runtime.NumGoroutine(); after > before {
		t.Errorf("%d goroutines before, %d after", before, after)
	}
}

func TestCloseSurvivesAProcessThatExitsItsGoroutine(t *testing.T) {
	s := newScene(t)
	s.Spawn("caller", func(p *engine.Process) { p.Sleep(5) })
	s.Spawn("fatal", func(*engine.Process) { runtime.Goexit() })
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer s.Close()
		_ = s.Run(t.Context())
	}()
	<-done
	if left := s.Unfinished(); len(left) > 0 || s.Err() != nil {
		t.Errorf("left %v, error %v", left, s.Err())
	}
}

func TestResetStartsAfreshWithoutAllocatingCoroutines(t *testing.T) {
	s := newScene(t)
	s.Spawn("failing", func(p *engine.Process) { p.Sleep(-1) })
	s.At(7, s.sayer("left over"))
	s.expectFailure("failing#1")

	body := func(p *engine.Process) { p.Sleep(2) }
	allocations := testing.AllocsPerRun(10, func() {
		s.Reset()
		s.Spawn("a", body)
		s.Spawn("b", body)
		_ = s.Run(t.Context())
	})
	if allocations != 0 || s.Now() != 2 || s.Err() != nil {
		t.Errorf("%v allocations, time %v, error %v", allocations, s.Now(), s.Err())
	}
	s.expect()
}

func TestCancelledTimersNeitherFireNorPileUp(t *testing.T) {
	s := newScene(t)
	s.At(1, s.sayer("kept"))
	nothing := func() {}
	allocations := testing.AllocsPerRun(1, func() {
		for range 100_000 {
			s.After(1e9, nothing).Cancel()
		}
	})
	stale := s.At(2, s.sayer("cancelled"))
	stale.Cancel()
	s.At(3, s.sayer("reuses its memory"))
	if stale.Cancel() || allocations > 0 || s.Pending() != 2 {
		t.Errorf("%v allocations, %d pending", allocations, s.Pending())
	}
	s.play("1 kept", "3 reuses its memory")
}
