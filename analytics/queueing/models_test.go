package queueing_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/engine/random"
)

// stationary solves the balance equations of a chain, whose moves are listed state by state.
func stationary(t rapid.TB, states int, moves func(from int, move func(to int, rate float64))) []float64 {
	t.Helper()
	balance := mat.NewDense(states, states, nil)
	for from := range states {
		moves(from, func(to int, rate float64) {
			balance.Set(to, from, balance.At(to, from)+rate)
			balance.Set(from, from, balance.At(from, from)-rate)
		})
	}
	total := mat.NewVecDense(states, nil)
	total.SetVec(0, 1)
	for state := range states {
		balance.Set(0, state, 1)
	}
	var chances mat.VecDense
	if err := chances.SolveVec(balance, total); err != nil {
		t.Fatal(err)
	}
	return chances.RawVector().Data
}

func TestErlangAMatchesItsBalanceEquations(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		q := queueing.Queue{
			ArrivalRate: rapid.Float64Range(3, 20).Draw(rt, "rate"), ServiceMean: 0.7,
			Servers: rapid.IntRange(1, 6).Draw(rt, "servers"),
		}
		patience := rapid.Float64Range(0.05, 20).Draw(rt, "patience")
		capacity := q.Servers + rapid.IntRange(1, 25).Draw(rt, "places")
		chances := stationary(rt, capacity+1, func(n int, move func(int, float64)) {
			if n < capacity {
				move(n+1, q.ArrivalRate)
			}
			if n > 0 {
				move(n-1, float64(min(n, q.Servers))/q.ServiceMean+float64(max(n-q.Servers, 0))/patience)
			}
		})
		var present, busy float64
		for n, chance := range chances {
			present += float64(n) * chance
			busy += float64(min(n, q.Servers)) * chance
		}
		m, err := q.ErlangA(patience, capacity)
		served := busy / q.ServiceMean / q.ArrivalRate
		near(rt, []float64{m.InSystem, m.Utilisation, 1 - m.PLost, m.PGaveUp + m.PLost},
			[]float64{present, busy / float64(q.Servers), 1 - chances[capacity], 1 - served}, 1e-9, err)
	})
}

// The values are from a separate implementation.
func TestErlangAGivesTheWaitOfThoseWhoAreServed(t *testing.T) {
	m, err := queueing.Queue{ArrivalRate: 1, ServiceMean: 3, Servers: 3}.ErlangA(8, 0)
	near(t, []float64{m.PGaveUp, m.Wait, m.Response, m.Utilisation},
		[]float64{0.17218, 1.299918, 4.299918, 0.82782}, 3e-6, err)
}

// If patience is as long as service, everybody leaves at one rate, and the number present is Poisson.
func TestErlangAHoldsAtAnySizeAndLoad(t *testing.T) {
	for _, offered := range []float64{1, 9000, 10_000, 11_000, 500_000} {
		m, err := queueing.Queue{ArrivalRate: offered / 2, ServiceMean: 2, Servers: 10_000}.ErlangA(2, 0)
		near(t, []float64{m.InSystem}, []float64{offered}, 1e-9, err)
	}
	q := queueing.Queue{ArrivalRate: 4, ServiceMean: 1, Servers: 5}
	patient, err := q.ErlangA(1e12, 0)
	near(t, []float64{patient.Wait}, []float64{0.554112554}, 1e-8, err)
}

// The values are from a separate implementation.
func TestCobhamWithOneServer(t *testing.T) {
	m, err := queueing.Cobham(1, []queueing.Class{class(0.15, 2, 1), class(0.05, 8, 0.5)})
	if err != nil {
		t.Fatal(err)
	}
	near(t, []float64{m[0].Wait, m[1].Wait}, []float64{3.714286, 12.380952}, 1e-6, "in turn")
	m, err = queueing.CobhamPreemptive(1, []queueing.Class{class(0.1, 2, 1), class(0.08, 6, 0.5)})
	if err != nil {
		t.Fatal(err)
	}
	near(t, []float64{m[0].Response, m[1].Response}, []float64{2.5, 16.09375}, 1e-12, "pre-emptive")
}

func TestCobhamWithSeveralServersMatchesTheBalanceEquations(t *testing.T) {
	const servers, side, urgent, routine = 3, 26, 0.5, 0.7
	classes := []queueing.Class{class(urgent, 1, 1), class(routine, 1, 1)}
	// A state is side × the urgent customers + the others.
	mean := func(chances []float64, count func(state int) int) (sum float64) {
		for state, chance := range chances {
			sum += chance * float64(count(state))
		}
		return sum
	}
	arrive := func(state int, move func(int, float64)) {
		if state/side < side-1 {
			move(state+side, urgent)
		}
		if state%side < side-1 {
			move(state+1, routine)
		}
	}
	ofUrgent, ofRoutine := func(s int) int { return s / side }, func(s int) int { return s % side }

	present := stationary(t, side*side, func(state int, move func(int, float64)) {
		arrive(state, move)
		first := min(ofUrgent(state), servers)
		second := min(ofRoutine(state), servers-first)
		move(max(state-side, 0), float64(first))
		move(max(state-1, 0), float64(second))
	})
	m, err := queueing.CobhamPreemptive(servers, classes)
	near(t, []float64{m[0].InSystem, m[1].InSystem},
		[]float64{mean(present, ofUrgent), mean(present, ofRoutine)}, 1e-7, err)

	// Without pre-emption the states are those of the line, given that all servers are busy.
	line := stationary(t, side*side, func(state int, move func(int, float64)) {
		arrive(state, move)
		if ofUrgent(state) > 0 {
			move(state-side, servers)
		} else {
			move(max(state-1, 0), servers)
		}
	})
	const pWait = 0.48 / (1 + 1.2 + 0.72 + 0.48)
	m, err = queueing.Cobham(servers, classes)
	near(t, []float64{m[0].Waiting, m[1].Waiting},
		[]float64{pWait * mean(line, ofUrgent), pWait * mean(line, ofRoutine)}, 1e-7, err)
}

// The values are from a separate implementation.
func TestBCMPSolvesPoolsDelaysAndSharing(t *testing.T) {
	for name, c := range map[string]struct {
		stations []queueing.Station
		nodes    []queueing.Node
		response float64
	}{
		"a pool": {[]queueing.Station{{Servers: 3}}, []queueing.Node{
			{External: 0.4, ServiceMean: 2, Next: []float64{0, 0.8, 0}},
			{ServiceMean: 2, Next: []float64{0, 0, 1}},
			{ServiceMean: 2, Next: []float64{0, 0.2, 0}},
		}, 12.47191},
		"a delay": {[]queueing.Station{{Servers: 2}, {Service: queueing.Delay}}, []queueing.Node{
			{External: 0.3, ServiceMean: 3.5, Next: []float64{0, 1}},
			{Station: 1, ServiceMean: 24, Next: []float64{0.25, 0}},
		}, 41.150327},
		"sharing": {[]queueing.Station{{Service: queueing.Shared, Servers: 1}}, []queueing.Node{
			{External: 0.175, ServiceMean: 4},
		}, 13.333333},
	} {
		measures, err := queueing.BCMP(c.stations, c.nodes)
		present := 0.0
		for _, m := range measures {
			present += m.InSystem
		}
		near(t, []float64{present / c.nodes[0].External}, []float64{c.response}, 1e-6, []any{name, err})
	}
}

func TestSharingMatchesTheBalanceEquationsOfUnlikeCustomers(t *testing.T) {
	const servers, side = 2, 26
	rates, means := []float64{0.5, 0.1}, []float64{0.4, 5}
	chances := stationary(t, side*side, func(state int, move func(int, float64)) {
		counts := []int{state / side, state % side}
		pace := min(1, servers/float64(counts[0]+counts[1]))
		for kind, step := range []int{side, 1} {
			if counts[kind] < side-1 {
				move(state+step, rates[kind])
			}
			move(max(state-step, 0), float64(counts[kind])*pace/means[kind])
		}
	})
	want := make([]float64, 2)
	for state, chance := range chances {
		want[0] += chance * float64(state/side)
		want[1] += chance * float64(state%side)
	}
	m, err := queueing.BCMP([]queueing.Station{{Service: queueing.Shared, Servers: servers}},
		[]queueing.Node{{External: rates[0], ServiceMean: means[0]}, {External: rates[1], ServiceMean: means[1]}})
	near(t, []float64{m[0].InSystem, m[1].InSystem}, want, 1e-7, err)
	whole, err := queueing.Queue{ArrivalRate: 0.6, ServiceMean: 0.7 / 0.6, Servers: servers}.ProcessorSharing()
	near(t, []float64{whole.InSystem}, []float64{want[0] + want[1]}, 1e-7, err)
}

func TestMtGInfinityMatchesClosedForms(t *testing.T) {
	steady := func(time float64) float64 { return 4 * time }
	wave := func(time float64) float64 { return 4*time + 3*(1-math.Cos(time)) } // at the rate 4 + 3 sin t
	for _, time := range []float64{0, 0.001, 0.5, 2, 7, 1000} {
		decay := math.Exp(-time / 2)
		got := []float64{
			queueing.MtGInfinity(steady, random.Exponential{Rate: 0.5}, time),
			queueing.MtGInfinity(wave, random.Exponential{Rate: 0.5}, time),
		}
		swing := 3 * (0.5*math.Sin(time) - math.Cos(time) + decay) / 1.25
		near(t, got, []float64{8 * (1 - decay), 8*(1-decay) + swing}, 1e-6, time)

		constant := queueing.MtGInfinity(wave, random.Constant{Value: 1.7}, time)
		want := wave(time) - wave(max(time-1.7, 0))
		if math.Abs(constant-want) > queueing.MtGInfinityError*7*1.7 {
			t.Errorf("constant service at %v: got %v, want %v", time, constant, want)
		}
	}
}

func TestGGmKAllowsForVariability(t *testing.T) {
	// The chance of a loss in M/D/1/2 is 1 - 1 / (e^-ρ + ρ), and in D/M/1/1 it is e^(-1/ρ).
	for _, load := range []float64{0.8, 1, 1.5} {
		q := queueing.Queue{ArrivalRate: load, ServiceMean: 1, Servers: 1}
		regularService, _ := q.GGmK(2, 1, 0)
		regularArrivals, _ := q.GGmK(1, 0, 1)
		near(t, []float64{regularService.PLost, regularArrivals.PLost},
			[]float64{1 - 1/(math.Exp(-load)+load), math.Exp(-1 / load)}, 0.16, load)
		for capacity := 1; capacity <= 3; capacity++ {
			clockwork, err := q.GGmK(capacity, 0, 0)
			near(t, []float64{clockwork.PLost}, []float64{max(0, 1-1/load)}, 1e-6, err)
		}
	}
}

func TestGGmKKeepsWithinItsBounds(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		q := queueing.Queue{ServiceMean: 2, Servers: rapid.SampledFrom([]int{1, 2, 7, 5000}).Draw(rt, "servers")}
		load := rapid.SampledFrom([]float64{1e-9, 0.3, 0.9, 1, 1.1, 1e4}).Draw(rt, "load")
		q.ArrivalRate = load * float64(q.Servers) / 2
		cv := rapid.SampledFrom([]float64{0, 1e-5, 0.3, 1, 4, 1e6})
		arrivalCV, serviceCV := cv.Draw(rt, "arrivals"), cv.Draw(rt, "service")
		places := rapid.IntRange(0, 30).Draw(rt, "places")
		m, err := q.GGmK(q.Servers+places, arrivalCV, serviceCV)
		roomier, _ := q.GGmK(q.Servers+places+1, arrivalCV, serviceCV)
		sound := m.Utilisation <= 1+1e-6 && m.Waiting <= float64(places)+1e-9 && m.Wait >= 0 && m.PLost <= 1
		if err != nil || !sound || !(roomier.PLost <= m.PLost+1e-9) {
			rt.Fatalf("got %+v, and with another place %+v; error %v", m, roomier, err)
		}
	})
	q := queueing.Queue{ArrivalRate: 2.4, ServiceMean: 1, Servers: 3}
	roomy, err := q.GGmK(1000, 0.5, 1.5)
	endless, _ := q.AllenCunneen(0.5, 1.5)
	near(t, []float64{roomy.Wait}, []float64{endless.Wait}, 1e-9, err)
}

func TestTheModelsRefuseWhatTheyDoNotCover(t *testing.T) {
	q := queueing.Queue{ArrivalRate: 1, ServiceMean: 1, Servers: 2}
	_, noPatience := q.ErlangA(0, 0)
	_, cramped := q.ErlangA(1, 1)
	_, negative := q.GGmK(3, -1, 1)
	_, noClass := queueing.Cobham(1, nil)
	_, unlike := queueing.BCMP([]queueing.Station{{Servers: 9}},
		[]queueing.Node{{External: 1, ServiceMean: 1}, {External: 1, ServiceMean: 2}})
	_, nowhere := queueing.BCMP(nil, []queueing.Node{{}})
	for i, err := range []error{noPatience, cramped, negative, noClass, unlike, nowhere} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
	_, classes := queueing.CobhamPreemptive(1, []queueing.Class{class(0.5, 1, 1), class(0.5, 1, 1)})
	_, network := queueing.BCMP([]queueing.Station{{Servers: 1}}, []queueing.Node{{External: 1, ServiceMean: 1}})
	if !errors.Is(classes, queueing.ErrOverloaded) || !errors.Is(network, queueing.ErrOverloaded) {
		t.Errorf("got %v and %v, want an overload", classes, network)
	}
}

func class(rate, mean, cv float64) queueing.Class {
	return queueing.Class{ArrivalRate: rate, ServiceMean: mean, ServiceCV: cv}
}
