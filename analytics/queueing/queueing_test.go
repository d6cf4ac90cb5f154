package queueing_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/queueing"
	_ "github.com/plansim/plansim/internal/seeded"
)

func near(t rapid.TB, got, want []float64, tolerance float64, what any) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*want[i]+1e-290) {
			t.Fatalf("%+v: got %v, want %v", what, got, want)
		}
	}
}

// The values were computed with the queueing package 1.2.7 of GNU Octave.
func TestFormulasMatchOctave(t *testing.T) {
	for _, c := range []struct {
		queue    queueing.Queue
		capacity int
		cv       float64
		want     []float64 // utilisation, response, in system, and the chance of waiting or else of being lost
	}{
		{queueing.Queue{ArrivalRate: 0.9, ServiceMean: 1, Servers: 1}, 0, 1, []float64{0.9, 10, 9, 0.9}},
		{
			queueing.Queue{ArrivalRate: 4, ServiceMean: 1, Servers: 5}, 0, 1,
			[]float64{0.8, 1.554112554, 6.216450216, 0.5541125541},
		},
		{
			queueing.Queue{ArrivalRate: 0.076, ServiceMean: 1 / 0.0099850224663, Servers: 10}, 0, 1,
			[]float64{0.76114, 113.8987657, 8.656306191, 0.32791115},
		},
		{
			queueing.Queue{ArrivalRate: 950, ServiceMean: 1, Servers: 1000}, 0, 1,
			[]float64{0.95, 1.001365068, 951.2968149, 0.06825341538},
		},
		{
			queueing.Queue{ArrivalRate: 4900, ServiceMean: 1, Servers: 5000}, 0, 1,
			[]float64{0.98, 1.000999379, 4904.896956, 0.09993787723},
		},
		{
			queueing.Queue{ArrivalRate: 0.9, ServiceMean: 1, Servers: 1}, 5, 1,
			[]float64{0.786579705, 2.790285952, 2.194782301, 0.12602255},
		},
		{
			queueing.Queue{ArrivalRate: 1.5, ServiceMean: 1, Servers: 1}, 8, 1,
			[]float64{0.9866464973, 6.32482157, 6.240363048, 0.3422356685},
		},
		{
			queueing.Queue{ArrivalRate: 4, ServiceMean: 1, Servers: 3}, 10, 1,
			[]float64{0.9789337655, 2.593078328, 7.615355796, 0.2657996758},
		},
		{
			queueing.Queue{ArrivalRate: 20, ServiceMean: 1, Servers: 22}, 22, 1,
			[]float64{0.8120600459, 1, 17.86532101, 0.1067339495},
		},
		{queueing.Queue{ArrivalRate: 0.8, ServiceMean: 1, Servers: 1}, 0, 0, []float64{0.8, 3, 2.4}},
		{queueing.Queue{ArrivalRate: 0.8, ServiceMean: 1, Servers: 1}, 0, 0.5, []float64{0.8, 3.5, 2.8}},
		{
			queueing.Queue{ArrivalRate: 0.6, ServiceMean: 1.2, Servers: 1}, 0, 2,
			[]float64{0.72, 8.914285714, 5.348571429},
		},
	} {
		m, err := c.queue.MMm()
		chance := m.PWait
		if c.capacity > 0 {
			m, err = c.queue.MMmK(c.capacity)
			chance = m.PLost
		} else if c.cv != 1 {
			m, err = c.queue.PollaczekKhinchine(c.cv)
		}
		near(t, []float64{m.Utilisation, m.Response, m.InSystem, chance}, c.want, 1e-8, fmt.Sprint(c, err))
	}
}

// birthDeath adds up the stationary distribution state by state, in numbers that cannot overflow.
func birthDeath(q queueing.Queue, capacity int) []float64 {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(100) }
	weight, total, waiting, busy := number(1), number(1), number(0), number(0)
	for n := 1; n <= capacity; n++ {
		weight.Mul(weight, number(q.ArrivalRate*q.ServiceMean)).Quo(weight, number(float64(min(n, q.Servers))))
		total.Add(total, weight)
		if n >= q.Servers {
			busy.Add(busy, weight)
			waiting.Add(waiting, number(0).Mul(weight, number(float64(n-q.Servers))))
		}
	}
	share := func(x *big.Float) float64 { f, _ := x.Quo(x, total).Float64(); return f }
	return []float64{share(waiting), share(busy), share(weight)}
}

func TestFormulasHoldAtTenThousandServers(t *testing.T) {
	for _, load := range []float64{0.9, 0.99, 1 - 1e-12, 1, 1 + 1e-12, 1.01, 50} {
		q := queueing.Queue{ArrivalRate: 5000 * load, ServiceMean: 2, Servers: 10_000}
		want := birthDeath(q, 14_000)
		m, err := q.MMmK(14_000)
		near(t, []float64{m.Waiting, m.PWait, m.PLost}, want, 1e-10, fmt.Sprint(load, err))
		m, err = q.MMm()
		if load <= 0.99 { // the line never gets 4,000 long
			near(t, []float64{m.Waiting, m.PWait}, want[:2], 1e-10, fmt.Sprint(load, err))
		} else if load >= 1 && !errors.Is(err, queueing.ErrOverloaded) {
			t.Errorf("load %v: got %+v, %v", load, m, err)
		}
	}
}

func TestFiniteQueuesMatchTheirBalanceEquations(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		q := queueing.Queue{
			ArrivalRate: rapid.Float64Range(0, 30).Draw(rt, "rate"), ServiceMean: 0.7,
			Servers: rapid.IntRange(1, 20).Draw(rt, "servers"),
		}
		capacity := q.Servers + rapid.IntRange(0, 40).Draw(rt, "places")
		m, err := q.MMmK(capacity)
		near(rt, []float64{m.Waiting, m.PWait, m.PLost}, birthDeath(q, capacity), 1e-11, err)
	})
}

func TestTrafficBalancesEveryNode(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(1, 8).Draw(rt, "nodes")
		external := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 1, 2.5}), n, n).Draw(rt, "external")
		routing := rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.1 / float64(n), 0.99 / float64(n)}),
			n, n), n, n).Draw(rt, "routing")
		rates, err := queueing.Traffic(external, routing)
		if err != nil {
			rt.Fatal(err)
		}
		inflow := append([]float64(nil), external...)
		for from, shares := range routing {
			floats.AddScaled(inflow, rates[from], shares)
		}
		near(rt, rates, inflow, 1e-11, routing)
	})
}

func TestNonsenseIsRefused(t *testing.T) {
	_, noServer := queueing.Queue{ArrivalRate: 1}.MMm()
	_, notANumber := queueing.Queue{ArrivalRate: math.NaN(), Servers: 1}.MMm()
	_, twoServers := queueing.Queue{Servers: 2}.PollaczekKhinchine(1)
	_, cramped := queueing.Queue{Servers: 2}.MMmK(1)
	_, tooMuch := queueing.Traffic([]float64{1}, [][]float64{{1.5}})
	_, trapped := queueing.Traffic([]float64{1, 0}, [][]float64{{0.3, 0.7}, {0.9, 0.1}})
	for i, err := range []error{noServer, notANumber, twoServers, cramped, tooMuch, trapped} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}
