package releases

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// startLate starts a project at time 1,000, beside a process that never ends, and runs until it is finished.
func startLate(t *testing.T, sim *engine.Simulation, p *Params, options Options) *Run {
	t.Helper()
	t.Cleanup(sim.Close)
	sim.Spawn("neighbour", func(p *engine.Process) {
		for p.Sleep(7) {
		}
	})
	if err := sim.RunUntil(t.Context(), 1000); err != nil {
		t.Fatal(err)
	}
	run, err := Start(sim, random.NewSource(1, 1), checked(t, p), eager{}, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := sim.RunUntilDone(t.Context(), run.Finished()); err != nil {
		t.Fatal(err)
	}
	return run
}

func TestAProjectStartedLaterGoesAsItDoesAlone(t *testing.T) {
	for _, dayLength := range []float64{1, 8, 0.1} {
		p := shop()
		p.SizeNoise, p.ProductivityNoise, p.DemandNoise = 0.5, 0.3, 0.2
		alone, err := simulate(t, p, eager{}, 1)
		if err != nil {
			t.Fatal(err)
		}
		sim := engine.New()
		run := startLate(t, sim, p, Options{DayLength: dayLength})
		if run.Outcome() != alone || run.Err() != nil || sim.Now() != 1000+40*dayLength {
			t.Errorf("days of %v: %+v, %v at %v; alone %+v", dayLength, run.Outcome(), run.Err(), sim.Now(), alone)
		}
	}
}

func TestDeliveriesAndPaymentsAreToldWhenTheyHappen(t *testing.T) {
	p, sim := shop(), engine.New()
	p.Features[1].Size = 16
	var deliveries, payments [][2]float64
	startLate(t, sim, p, Options{
		OnDelivery: func(feature, release int) {
			deliveries = append(deliveries, [2]float64{sim.Now(), float64(10*release + feature)})
		},
		OnPayment: func(amount float64) { payments = append(payments, [2]float64{sim.Now(), amount}) },
	})
	if want := [][2]float64{{1010, 0}, {1020, 11}}; !slices.Equal(deliveries, want) {
		t.Errorf("deliveries %v, not %v", deliveries, want)
	}
	want := [][2]float64{{1000, 500}, {1015, 15 * 110}, {1040, 700}, {1040, 5*110 + 20*20}}
	if !slices.Equal(payments, want) {
		t.Errorf("payments %v, not %v", payments, want)
	}
}

func TestAnotherTeamCanDoTheWork(t *testing.T) {
	var scopes [][]int
	// This team finishes one feature in each release, whatever its size.
	team := func(p *engine.Process, release *Release) error {
		scopes = append(scopes, release.Scope())
		feature, _ := release.Next()
		p.Sleep(3)
		release.Finish(feature)
		return nil
	}
	got := startLate(t, engine.New(), shop(), Options{Team: team}).Outcome()
	if math.Abs(got.NPV-shopNPV(20)) > 1e-9 || got.Slipped != 1 {
		t.Errorf("got %+v, want an NPV of %v and one slip", got, shopNPV(20))
	}
	if !slices.EqualFunc(scopes, [][]int{{1, 0}, {1}}, slices.Equal) {
		t.Errorf("the scopes were %v", scopes)
	}
}

func TestAFailedProjectFinishesAndLeavesTheSimulationRunning(t *testing.T) {
	late := func(p *engine.Process, _ *Release) error {
		p.Sleep(11)
		return nil
	}
	sim := engine.New()
	run := startLate(t, sim, shop(), Options{Team: late})
	if err := run.Err(); err == nil || !strings.Contains(err.Error(), "past its end") || sim.Now() != 1011 {
		t.Errorf("got %v at %v", err, sim.Now())
	}
	if err := sim.RunUntil(t.Context(), 2000); err != nil || sim.Now() != 2000 {
		t.Errorf("the simulation went on to %v: %v", sim.Now(), err)
	}
}

func TestStartRefusesWhatCannotRun(t *testing.T) {
	sim := engine.New()
	defer sim.Close()
	source := random.NewSource(1, 1)
	_, unchecked := Start(sim, source, shop(), eager{}, Options{})
	_, noPolicy := Start(sim, source, checked(t, shop()), nil, Options{})
	_, badDay := Start(sim, source, checked(t, shop()), eager{}, Options{DayLength: -1})
	if unchecked == nil || noPolicy == nil || badDay == nil || sim.Pending() > 0 {
		t.Errorf("got %v, %v and %v, with %d events", unchecked, noPolicy, badDay, sim.Pending())
	}
}
