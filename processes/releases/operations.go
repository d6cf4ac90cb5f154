package releases

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/names"
)

// A flow may be off by a share of itself, plus a far smaller share of the largest flow, through rounding.
const flowTolerance, largestFlowTolerance = 1e-7, 1e-11

// A flow is one that a service under the root makes or uses.
type flow struct {
	name     string
	balances bool
	demand   int // its place in Demanded, or -1
}

// A move is what a unit of one driver's throughput does to one flow.
type move struct {
	driver, flow int
	units        traffic
	cost         float64
}

// traffic is how much of a flow is made, is used, and counts towards its demand.
type traffic struct{ made, used, served float64 }

// numberFlows gives each flow a number, so that replications need not look up names.
func (p *Params) numberFlows(flows business.Flows) {
	p.flows = nil
	sorted := names.Sorted(flows)
	for _, name := range sorted {
		p.flows = append(p.flows, flow{name, flows.Balances(name), slices.Index(p.demanded, name)})
	}
	for _, i := range p.inTree {
		s := &p.Services[i]
		roles := names.Sorted(s.Time)
		s.moves = nil
		for d, driver := range s.drivers {
			for _, given := range driver {
				m := move{driver: d, units: traffic{used: given.Amount}, cost: given.Amount * s.CostPerUnit[given.Flow]}
				m.flow, _ = slices.BinarySearch(sorted, given.Flow)
				if given.Made {
					m.units = traffic{made: given.Amount}
				}
				if flows.Serves(given) {
					m.units.served = given.Amount
				}
				for _, role := range roles {
					m.cost += given.Amount * s.Time[role][given.Flow] * p.Roles[role]
				}
				s.moves = append(s.moves, m)
			}
		}
	}
}

// dailyCost is what a day of the operations costs. It fails if they break a rule of the
// business, so that no policy can save by doing less than is demanded.
func (r *Run) dailyCost() (float64, error) {
	if err := r.checkConfiguration(); err != nil {
		return 0, err
	}
	cost := 0.0
	clear(r.traffic)
	for _, i := range r.params.inTree {
		s, operation := &r.params.Services[i], &r.operations[i]
		if !operation.Running {
			continue
		}
		isInvalid := func(throughput float64) bool { return !(throughput >= 0) }
		if len(operation.Throughput) != len(s.drivers) || slices.ContainsFunc(operation.Throughput, isInvalid) {
			return 0, fmt.Errorf("%q has the throughputs %v, but needs %d of at least 0",
				s.Name, operation.Throughput, len(s.drivers))
		}
		cost += s.CostPerDay
		for _, m := range s.moves {
			level, t := operation.Throughput[m.driver], &r.traffic[m.flow]
			cost += level * m.cost
			t.made += level * m.units.made
			t.used += level * m.units.used
			t.served += level * m.units.served
		}
	}
	return cost, r.checkTraffic()
}

// dailyValue is what the delivered features earn a day, alone and in groups.
func (r *Run) dailyValue() (value float64) {
	if !r.params.hasValues {
		return 0
	}
	for i := range r.params.Features {
		if r.isFinished(i) {
			value += r.params.Features[i].Value
		}
	}
	for i := range r.params.Groups {
		if r.areFinished(r.params.Groups[i].features) {
			value += r.params.Groups[i].Value
		}
	}
	return value
}

func (r *Run) checkTraffic() error {
	residue := 0.0
	for _, t := range r.traffic {
		residue = max(residue, largestFlowTolerance*max(t.made, t.used))
	}
	for i, f := range r.params.flows {
		switch t := r.traffic[i]; {
		case f.demand >= 0 && t.served < r.status.Demand[f.demand]*(1-flowTolerance)-residue:
			return fmt.Errorf("they handle %g of %q a day, and %g are demanded",
				t.served, f.name, r.status.Demand[f.demand])
		case f.balances && math.Abs(t.made-t.used) > flowTolerance*t.made+residue:
			return fmt.Errorf("they make %g of %q a day and use %g", t.made, f.name, t.used)
		}
	}
	return nil
}

func (r *Run) checkConfiguration() error {
	for _, i := range slices.Backward(r.params.inTree) {
		s, running, parts := &r.params.Services[i], r.operations[i].Running, 0
		for _, feature := range s.requires {
			if running && !r.status.Delivered[feature] {
				return fmt.Errorf("%q requires %q, which is not delivered", s.Name, r.params.Features[feature].Name)
			}
		}
		for _, part := range s.parts {
			if r.running[part] {
				parts++
			}
		}
		r.running[i] = running || parts > 0
		if r.running[i] && s.parts != nil && parts != max(1, len(s.AllOf)) {
			return fmt.Errorf("%d of the %d parts of %q run", parts, len(s.parts), s.Name)
		}
	}
	if len(r.params.inTree) > 0 && !r.running[r.params.inTree[0]] {
		return errors.New("the root does not run")
	}
	return nil
}
