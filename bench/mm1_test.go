package bench

import (
	"math"
	"runtime"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// The yardstick is an M/M/1 queue at utilisation 0.9 that records the time in the system.
const arrivalRate, serviceRate = 0.9, 1.0

type queue struct {
	sim            *engine.Simulation
	arrivals, work *random.Stream
	inSystem       engine.Tally
	target         int
}

func newQueue() *queue {
	source := random.NewSource(1, 1)
	return &queue{sim: engine.New(), arrivals: source.Stream("arrivals"), work: source.Stream("work")}
}

func (q *queue) gap() float64     { return q.arrivals.Exp() / arrivalRate }
func (q *queue) service() float64 { return q.work.Exp() / serviceRate }

func (q *queue) depart(arrived float64) {
	if q.inSystem.Add(q.sim.Now() - arrived); q.inSystem.Count() == q.target {
		q.sim.Stop()
	}
}

// serve runs until that many more customers have left.
func (q *queue) serve(tb testing.TB, customers int) {
	q.target += customers
	if err := q.sim.Run(tb.Context()); err != nil {
		tb.Fatal(err)
	}
}

func twoProcessesAndAStore(q *queue) {
	waiting := engine.NewStore[float64](q.sim, "waiting", engine.Unbounded)
	q.sim.Spawn("arrivals", func(p *engine.Process) {
		for {
			p.Sleep(q.gap())
			waiting.Put(p, p.Now())
		}
	})
	q.sim.Spawn("server", func(p *engine.Process) {
		for {
			arrived, _ := waiting.Get(p)
			p.Sleep(q.service())
			q.depart(arrived)
		}
	})
}

func aProcessPerCustomer(q *queue) {
	server := engine.NewResource(q.sim, "server", 1)
	customer := func(p *engine.Process) {
		arrived := p.Now()
		ticket, _ := server.Acquire(p)
		p.Sleep(q.service())
		ticket.Release()
		q.depart(arrived)
	}
	q.sim.Spawn("arrivals", func(p *engine.Process) {
		for {
			p.Sleep(q.gap())
			q.sim.Spawn("customer", customer)
		}
	})
}

func callbacks(q *queue) {
	present := engine.NewStore[float64](q.sim, "present", engine.Unbounded)
	var arrive, finish func()
	arrive = func() {
		if present.TryPut(q.sim.Now()); present.Len() == 1 {
			q.sim.After(q.service(), finish)
		}
		q.sim.After(q.gap(), arrive)
	}
	finish = func() {
		arrived, _ := present.TryGet()
		q.depart(arrived)
		if present.Len() > 0 {
			q.sim.After(q.service(), finish)
		}
	}
	q.sim.After(q.gap(), arrive)
}

var styles = []struct {
	name  string
	build func(*queue)
}{
	{"store", twoProcessesAndAStore},
	{"process-per-customer", aProcessPerCustomer},
	{"callbacks", callbacks},
}

// lindley is the same queue by Lindley's recursion, with no events: the right answer for
// these very draws, and the speed that no simulator can beat.
func lindley(q *queue, customers int) {
	inSystem := 0.0
	for range customers {
		inSystem = max(0, inSystem-q.gap()) + q.service()
		q.inSystem.Add(inSystem)
	}
}

func BenchmarkMM1(b *testing.B) {
	report := func(b *testing.B) { b.ReportMetric(float64(b.N)/b.Elapsed().Seconds()/1e6, "Mcustomers/s") }
	for _, style := range styles {
		b.Run(style.name, func(b *testing.B) {
			q := newQueue()
			defer q.sim.Close()
			style.build(q)
			b.ReportAllocs()
			q.serve(b, b.N)
			report(b)
		})
	}
	b.Run("lindley", func(b *testing.B) {
		lindley(newQueue(), b.N)
		report(b)
	})
}

func TestEveryStyleMatchesLindleysRecursion(t *testing.T) {
	const customers = 50_000
	want := newQueue()
	lindley(want, customers)
	for _, style := range styles {
		q := newQueue()
		style.build(q)
		q.serve(t, customers)
		q.sim.Close()
		if got, want := q.inSystem.Mean(), want.inSystem.Mean(); math.Abs(got-want) > 1e-9*want {
			t.Errorf("%s: mean time in the system %v, want %v", style.name, got, want)
		}
	}
}

func TestNoStyleAllocatesPerCustomer(t *testing.T) {
	const customers = 100_000
	for _, style := range styles {
		q := newQueue()
		style.build(q)
		q.serve(t, customers)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		q.serve(t, customers)
		runtime.ReadMemStats(&after)
		q.sim.Close()
		// The pools still grow when the queue sets a new record.
		if count := after.Mallocs - before.Mallocs; count > customers/100 {
			t.Errorf("%s: %d allocations for %d customers", style.name, count, customers)
		}
	}
}
