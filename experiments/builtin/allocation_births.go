package builtin

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/input"
)

// Each fault is simulated, so the faults that are born set the work of a run.
const (
	manyBirths  = 200_000
	maxBirths   = 10_000_000
	birthTrials = 32
)

// checkBirths refuses a rule that breeds too many faults to simulate in the true project, and
// warns of one that will be slow. Where the plan's own count may not hold, it tries the rule out.
func checkBirths(ctx context.Context, policy experiments.Solved[allocation.Params, allocation.Policy]) error {
	if policy.Restored {
		return nil // it was checked when it was solved
	}
	p, births := policy.Params, 0.0
	if plan, ok := policy.Plan.(control.Plan); ok && !policy.Assumes {
		births = plan.Births
	}
	if births > maxBirths {
		return tooManyFaults(p, births, fmt.Sprintf("about %.2g faults would be born in one project", births))
	}
	if births == 0 || p.WorkNoise > 0 {
		tried, err := meanBirths(ctx, p, policy.Rule, policy.Seed)
		if err != nil {
			return err
		}
		births = max(births, tried)
	}
	if births > manyBirths {
		policy.Warnings = append(policy.Warnings, fmt.Sprintf("about %.2g faults are born in each replication, "+
			"and each is simulated, so a run will be slow", births))
	}
	return nil
}

// meanBirths simulates some projects. It stops once their births are sure to be many.
func meanBirths(ctx context.Context, p *allocation.Params, rule allocation.Policy, seed uint64) (float64, error) {
	sim, total, done := engine.New(), 0, 0
	defer sim.Close()
	options := allocation.Options{MaxBirths: maxBirths}
	for ; done < birthTrials && total <= birthTrials*manyBirths; done++ {
		sim.Reset()
		run, err := allocation.Start(sim, random.NewSource(seed, done), p, rule, options)
		if err != nil {
			return 0, err
		}
		err = sim.Run(ctx)
		births := run.Outcome().Births
		if births == maxBirths {
			const finding = "a trial with the true parameters and any work_noise bred too many faults"
			return 0, tooManyFaults(p, maxBirths, finding)
		}
		if err != nil {
			return 0, err
		}
		total += births
	}
	return float64(total) / float64(done), nil
}

func tooManyFaults(p *allocation.Params, births float64, finding string) error {
	finding += fmt.Sprintf(", and at most %.0e can be simulated", float64(maxBirths))
	modules := float64(p.Modules) - p.Initial().Built
	if p.FaultsPerModule*modules+p.InterfaceFaults*modules*modules/2 > births/2 {
		return input.Errorf("", "%s; lower modules, faults_per_module or interface_faults", finding)
	}
	return input.Errorf("", "the fault count explodes: %s; faults breed by up to e^(fault_propagation × modules) "+
		"= e^%.4g, so lower that product, or debug more while building", finding, p.FaultPropagation*modules)
}
