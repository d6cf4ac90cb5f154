package control

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/stints"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// Each fault is simulated, so the faults that are born set the work of a run.
const (
	manyBirths = 200_000
	maxBirths  = 10_000_000
	trials     = 32
)

// CheckBirths refuses a rule that breeds too many faults to simulate in the project where it
// is to run, and warns of one that will be slow. planned is its plan's births, or 0 if the
// plan was for another project. Then, and under noise, the rule is tried out.
func CheckBirths(ctx context.Context, p *allocation.Params, rule allocation.Policy, planned float64, seed uint64) (warnings []string, err error) {
	if planned > maxBirths {
		return nil, tooManyFaults(p, planned, fmt.Sprintf("about %.2g faults would be born in one project", planned))
	}
	births := planned
	if planned == 0 || p.WorkNoise > 0 {
		tried, err := tryOut(ctx, p, rule, seed)
		if err != nil {
			return nil, err
		}
		births = max(births, tried)
	}
	if births > manyBirths {
		warnings = append(warnings, fmt.Sprintf("about %.2g faults are born in each replication, "+
			"and each is simulated, so a run will be slow", births))
	}
	return warnings, nil
}

// A trial is a rule that is being tried out.
type trial struct{ scheduled }

var _ stints.Trial = trial{}

func (trial) MaxBirths() int { return maxBirths }

// tryOut returns the mean births of some trial projects. It stops once they are sure to be many.
func tryOut(ctx context.Context, p *allocation.Params, rule allocation.Policy, seed uint64) (float64, error) {
	tried := trial{scheduled{rule, p.Duration}}
	if scheduler, ok := rule.(allocation.Scheduler); ok {
		tried.duration = scheduler.Deadline()
	}
	sim, total, done := engine.New(), 0, 0
	defer sim.Close()
	for ; done < trials && total <= trials*manyBirths; done++ {
		sim.Reset()
		outcome, err := allocation.Simulate(ctx, sim, random.NewSource(seed, done), p, tried)
		if outcome.Births == maxBirths {
			return 0, tooManyFaults(p, maxBirths, "a trial with the true parameters and any work_noise bred too many faults")
		}
		if err != nil {
			return 0, err
		}
		total += outcome.Births
	}
	return float64(total) / float64(done), nil
}

func tooManyFaults(p *allocation.Params, births float64, finding string) error {
	finding += fmt.Sprintf(", and at most %.0e can be simulated", float64(maxBirths))
	m := newModel(p)
	if m.k2*m.modules+m.k4*m.modules*m.modules/2 > births/2 {
		return input.Errorf("", "%s; lower modules, faults_per_module or interface_faults", finding)
	}
	return input.Errorf("", "the fault count explodes: %s; faults breed by up to e^(fault_propagation × modules) "+
		"= e^%.4g, so lower that product, or debug more while building", finding, m.k3*m.modules)
}
