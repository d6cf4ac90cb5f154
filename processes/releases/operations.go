package releases

import (
	"errors"
	"fmt"
	"math"
)

// Rounding may lose a share of a flow, and a far smaller share of the largest flow beside it.
const flowTolerance, largestFlowTolerance = 1e-7, 1e-11

type traffic struct{ made, used, served float64 }

// dailyCost is what a day of the operations costs. It fails if they break a rule of the
// business, so that no policy can save by doing less than is demanded.
func dailyCost(status *Status, operations []Operation) (float64, error) {
	p := status.Project
	if err := checkConfiguration(status, operations); err != nil {
		return 0, err
	}
	cost, flows := 0.0, map[string]traffic{}
	for _, operation := range operations {
		s := &p.Services[operation.Service]
		cost += s.CostPerDay
		for i, driver := range s.drivers {
			for _, move := range driver.Moves {
				units := operation.Throughput[i] * move.Amount
				cost += units * s.CostPerUnit[move.Flow]
				for _, role := range p.roles {
					cost += units * s.Time[role][move.Flow] * p.Roles[role]
				}
				flows[move.Flow] = flows[move.Flow].with(units, move.Made, p.Serves(move))
			}
		}
	}
	return cost, checkTraffic(status, flows)
}

func (t traffic) with(units float64, made, serves bool) traffic {
	if made {
		t.made += units
	} else {
		t.used += units
	}
	if serves {
		t.served += units
	}
	return t
}

func checkTraffic(status *Status, flows map[string]traffic) error {
	residue := 0.0
	for _, t := range flows {
		residue = max(residue, largestFlowTolerance*max(t.made, t.used))
	}
	for i, flow := range status.Project.demanded {
		if served := flows[flow].served; served < status.Demand[i]*(1-flowTolerance)-residue {
			return fmt.Errorf("they handle %g of %q a day, and %g are demanded", served, flow, status.Demand[i])
		}
	}
	for _, flow := range sortedKeys(flows) {
		if t := flows[flow]; status.Project.Balances(flow) && math.Abs(t.made-t.used) > flowTolerance*t.made+residue {
			return fmt.Errorf("they make %g of %q a day and use %g", t.made, flow, t.used)
		}
	}
	return nil
}

func checkConfiguration(status *Status, operations []Operation) error {
	p := status.Project
	running := make([]bool, len(p.Services))
	for _, operation := range operations {
		s := &p.Services[operation.Service]
		running[operation.Service] = true
		for _, feature := range s.Requires {
			if !status.Delivered[p.FeatureIndex(feature)] {
				return fmt.Errorf("%q requires %q, which is not delivered", s.Name, feature)
			}
		}
	}
	for i := len(p.inTree) - 1; i >= 0; i-- {
		s, parts := &p.Services[p.inTree[i]], 0
		for _, part := range s.Parts() {
			if running[p.ServiceIndex(part)] {
				parts++
			}
		}
		if parts == 0 {
			continue
		}
		if running[p.inTree[i]] = true; parts != max(1, len(s.AllOf)) {
			return fmt.Errorf("%d of the %d parts of %q run", parts, len(s.Parts()), s.Name)
		}
	}
	if !running[p.inTree[0]] {
		return errors.New("the root does not run")
	}
	return nil
}
