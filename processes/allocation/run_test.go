package allocation

import (
	"math"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

func TestProjectsShareAClockFromTime1000(t *testing.T) {
	const origin = 1000
	p := example()
	p.Duration, p.FaultsPerModule, p.WorkNoise = 25, 30, 0.3
	var alone []Outcome
	replicate(t, p, halfway, 3, func(o Outcome) { alone = append(alone, o) })

	sim := engine.New()
	defer sim.Close()
	if err := sim.RunUntil(t.Context(), origin); err != nil {
		t.Fatal(err)
	}
	var last Status
	faults, modules := 0, 0
	see := func(s Status) {
		// Under halfway, the first 4 units of effort e take the time e + e²/2.
		time := s.Effort + math.Pow(min(s.Effort, 4), 2)/2
		if s.Time < last.Time || s.Time != sim.Now()-origin || s.Built < 10 && math.Abs(s.Time-time) > 1e-9 {
			t.Errorf("%+v follows %+v at %v", s, last, sim.Now())
		}
		last = s
	}
	observed := Options{
		OnFault:  func(s Status, change int) { see(s); faults += change },
		OnModule: func(s Status) { see(s); modules++ },
	}
	ends := 0
	for i, options := range []Options{observed, {}, {}} {
		project, err := Start(sim, random.NewSource(1, i), p, halfway, options)
		if err != nil {
			t.Fatal(err)
		}
		sim.When(project.Finished(), func() {
			ends++
			if got := project.Outcome(); got != alone[i] || sim.Now() != origin+p.Duration {
				t.Errorf("%+v at %v, and %+v alone", got, sim.Now(), alone[i])
			}
		})
	}
	if err := sim.Run(t.Context()); err != nil || ends != 3 {
		t.Fatalf("%d projects ended: %v", ends, err)
	}
	if float64(faults) != alone[0].Faults || modules != p.Modules {
		t.Errorf("told of %d faults and %d modules in %+v", faults, modules, alone[0])
	}
}
