package engine_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

type operation int

const (
	opSleep operation = iota
	opWaitAny
	opWaitAll
	opAcquire
	opUse
	opPut
	opGet
	opPriority // the first that does not wait
	opCallback
	opCancelTimer
	opTrigger
	opInterrupt
	opRelease
	opCapacity
	opEvict
	opArrivals
	opCancel
	operationCount
)

const eventCount, startCapacity, storeCapacity = 4, 3, 2

type instruction struct {
	Op              operation
	Delay, Patience float64
	Priority        engine.Priority
	Other, Units    int
	Preempt, Resume bool
}

func (in instruction) waits() bool { return in.Op < opPriority }

func (in instruction) claim() engine.Claim {
	return engine.Claim{
		Units: in.Units, Priority: float64(in.Priority), Preempt: in.Preempt, Resume: in.Resume && in.Op == opUse,
	}
}

// visitorScript is what the processes of opArrivals run: the start of a script, less its own arrivals.
func visitorScript(program [][]instruction, in instruction) []instruction {
	script := program[in.Other%len(program)]
	script = slices.Clone(script[:min(len(script), 3)])
	return slices.DeleteFunc(script, func(in instruction) bool { return in.Op == opArrivals })
}

func logLine(now float64, process, step int, ok bool, item, interrupts int) string {
	return fmt.Sprintf("%v p%d step %d: %v, item %d, %d interrupts", now, process, step, ok, item, interrupts)
}

// randomProgram draws from few times and priorities, so that most events tie with others.
func randomProgram(draws *random.Stream) [][]instruction {
	program := make([][]instruction, 1+draws.IntN(4)*draws.IntN(20))
	plainShare := draws.Float64() // of the claims, which have a path of their own
	for i := range program {
		for range draws.IntN(30) {
			in := instruction{
				Op:       operation(draws.IntN(int(operationCount))),
				Delay:    float64(draws.IntN(5)) / 2,
				Patience: []float64{0, 0.5, 1, 3, 50, 50, math.Inf(1)}[draws.IntN(7)],
				Priority: engine.Priority(draws.IntN(3) - 1),
				Other:    draws.IntN(100),
				Units:    draws.IntN(4),
				Preempt:  draws.Bernoulli(0.4),
				Resume:   draws.Bernoulli(0.6),
			}
			if draws.Bernoulli(0.2) || (in.Op == opCancel && draws.Bernoulli(0.7)) {
				in.Op = opSleep
			} else if draws.Bernoulli(0.15) {
				in.Op = opUse
			}
			if isPlain := draws.Bernoulli(plainShare); isPlain && (in.Op == opAcquire || in.Op == opUse) {
				in.Units, in.Priority, in.Preempt, in.Resume, in.Patience = 0, 0, false, false, math.Inf(1)
			}
			program[i] = append(program[i], in)
		}
	}
	return program
}

// A machine runs a program on the engine.
type machine struct {
	sim      *engine.Simulation
	handles  []engine.Handle
	events   [eventCount]*engine.Event[int]
	resource *engine.Resource
	store    *engine.Store[int]
	timer    engine.Timer
	program  [][]instruction
	visitors int
	stop     func()
	log      []string
}

func load(sim *engine.Simulation, program [][]instruction) *machine {
	m := &machine{
		program: program, stop: func() {},
		sim: sim, resource: engine.NewResource(sim, "r", startCapacity),
		store: engine.NewStore[int](sim, "s", storeCapacity),
	}
	for i := range m.events {
		m.events[i] = engine.NewEvent[int](sim, "e")
	}
	for id, script := range program {
		m.handles = append(m.handles, sim.Spawn("p", func(p *engine.Process) { m.run(p, id, script) }))
	}
	return m
}

func (m *machine) run(p *engine.Process, id int, script []instruction) {
	var ticket engine.Ticket
	defer func() { ticket.Release() }()
	for step, in := range script {
		item, ok := m.execute(p, id, in, &ticket)
		interrupts := 0
		for _, more := p.TakeInterrupt(); more; _, more = p.TakeInterrupt() {
			interrupts++
		}
		m.log = append(m.log, logLine(p.Now(), id, step, ok, item, interrupts))
	}
}

func (m *machine) execute(p *engine.Process, id int, in instruction, ticket *engine.Ticket) (item int, ok bool) {
	event, other := m.events[in.Other%eventCount], m.handles[in.Other%len(m.handles)]
	switch in.Op {
	case opSleep:
		return 0, p.Sleep(in.Delay)
	case opWaitAny:
		return 0, p.Within(in.Patience).Wait(engine.AnyOf(event, m.handles[in.Units%len(m.handles)]))
	case opWaitAll:
		return 0, p.Within(in.Patience).Wait(engine.AllOf(event, m.handles[in.Units%len(m.handles)]))
	case opAcquire:
		if ticket.Held() {
			return 0, p.Wait(*ticket)
		}
		if in.claim() == (engine.Claim{}) {
			*ticket, ok = m.resource.Acquire(p.Within(in.Patience))
			return 0, ok
		}
		*ticket, ok = m.resource.AcquireClaim(p.Within(in.Patience), in.claim())
		return 0, ok
	case opUse:
		ticket.Release()
		if in.claim() == (engine.Claim{}) {
			return 0, m.resource.Use(p.Within(in.Patience), in.Delay)
		}
		left, ok := m.resource.UseClaim(p.Within(in.Patience), in.claim(), in.Delay)
		return int(2 * left), ok
	case opPut:
		return 0, m.store.Put(p.Within(in.Patience), id+1)
	case opGet:
		return m.store.Get(p.Within(in.Patience))
	case opPriority:
		p.SetPriority(in.Priority)
	case opCallback:
		m.timer = m.sim.Schedule(p.Now()+in.Delay, in.Priority, func() {
			m.log = append(m.log, fmt.Sprint(m.sim.Now(), " callback"))
			event.Trigger(0)
		})
	case opCancelTimer:
		m.timer.Cancel()
		m.stop()
	case opEvict:
		m.resource.EvictSurplus()
	case opArrivals:
		gaps := append(slices.Repeat([]float64{in.Delay}, in.Units), math.Inf(1))
		m.stop = m.sim.SpawnEvery("visitor", func() (gap float64) {
			gap, gaps = gaps[0], gaps[1:]
			return gap
		}, func(p *engine.Process) {
			m.visitors++
			m.run(p, -m.visitors, visitorScript(m.program, in))
		})
	case opTrigger:
		event.Trigger(0)
	case opInterrupt:
		other.Interrupt(nil)
	case opCancel:
		other.Cancel()
	case opRelease:
		ticket.Release()
	default:
		m.resource.SetCapacity(in.Units)
	}
	return 0, true
}

func TestRandomProgramsRunAsOnTheReference(t *testing.T) { checkRandomPrograms(t, 500) }

func TestTheFallbackRunsAndEndsProcessesAlike(t *testing.T) {
	engine.UseChannels(t)
	checkRandomPrograms(t, 50)
	TestCloseEndsEveryGoroutineWhereverItIsParked(t)
}

func checkRandomPrograms(t *testing.T, programs int) {
	for name, drive := range map[string]func(*engine.Simulation) error{
		"in one go": func(sim *engine.Simulation) error { return sim.Run(t.Context()) },
		"traced": func(sim *engine.Simulation) error {
			sim.SetTrace(func(engine.Record) {})
			return sim.Run(t.Context())
		},
		"step by step": func(sim *engine.Simulation) error {
			for {
				if stepped, err := sim.Step(); !stepped || err != nil {
					return err
				}
			}
		},
		"in slices of time": func(sim *engine.Simulation) (err error) {
			for err == nil && sim.Pending() > 0 {
				err = sim.RunUntil(t.Context(), sim.Now()+0.75)
			}
			return err
		},
	} {
		sim := engine.New()
		for seed := range programs {
			program := randomProgram(random.NewSource(1, seed).Stream(name))
			sim.Reset()
			m := load(sim, program)
			if err := drive(sim); err != nil {
				t.Fatalf("%s, program %d: %v", name, seed, err)
			}
			if want := runReference(program); !slices.Equal(m.log, want) {
				t.Fatalf("%s, program %d: %+v\ngot:\n%s\nwant:\n%s", name, seed, program, strings.Join(m.log, "\n"),
					strings.Join(want, "\n"))
			}
		}
		sim.Close()
	}
}
