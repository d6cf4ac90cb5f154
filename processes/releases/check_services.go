package releases

import (
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/input"
)

func (p *Params) checkService(report *input.Report, s *Service) {
	s.parts, s.requires = places(p.serviceIndex, s.partNames()), places(p.featureIndex, s.Requires)
	s.drivers = business.Drivers(s.OutputsPerInput, s.InputsPerOutput)
	key := "service." + s.Name
	atomicKeys := len(s.Requires) + len(s.OutputsPerInput) + len(s.InputsPerOutput) + len(s.Time) + len(s.CostPerUnit)
	switch composite := s.AllOf != nil || s.OneOf != nil; {
	case s.AllOf != nil && s.OneOf != nil:
		report.Errorf(key, "has both all_of and one_of; move one of them to a service of its own")
	case composite && len(s.partNames()) == 0:
		report.Errorf(s.partsKey(), "is empty; list at least one service")
	case composite && (atomicKeys > 0 || s.CostPerDay > 0):
		report.Errorf(key, "is made of other services, so it cannot have features, flows or costs of its own; "+
			"give them to an atomic service")
	case len(s.OutputsPerInput) > 0 && len(s.InputsPerOutput) > 0:
		report.Errorf(key, "has both outputs_per_input and inputs_per_output; keep one, or split the service in two")
	default:
		p.checkCosts(report, s)
	}
	names.Check(report, s.partsKey(), "service", s.partNames(), p.serviceIndex)
	names.Check(report, key+".requires", "feature", s.Requires, p.featureIndex)
}

func (s *Service) partNames() []string {
	if len(s.AllOf) > 0 {
		return s.AllOf
	}
	return s.OneOf
}

func (s *Service) partsKey() string {
	if s.AllOf != nil {
		return "service." + s.Name + ".all_of"
	}
	return "service." + s.Name + ".one_of"
}

func (p *Params) checkCosts(report *input.Report, s *Service) {
	flows := business.Flows{}
	flows.Add(s.drivers)
	key := "service." + s.Name
	names.Check(report, key+".cost_per_unit", "flow", names.Sorted(s.CostPerUnit), flows)
	names.Check(report, key+".time", "role", names.Sorted(s.Time), p.Roles)
	for _, role := range names.Sorted(s.Time) {
		names.Check(report, key+".time."+role, "flow", names.Sorted(s.Time[role]), flows)
	}
}

// checkTree reports whether the services form a tree under the root, and lists them.
func (p *Params) checkTree(report *input.Report) bool {
	cycle := p.serviceIndex.Cycle(func(i int) []string { return p.Services[i].partNames() })
	if cycle != nil {
		report.Errorf(p.Services[p.ServiceIndex(cycle[0])].partsKey(),
			"the services form a cycle, %s; remove one of these links", strings.Join(cycle, " contains "))
		return false
	}
	if p.Root == "" {
		report.Errorf("root", "missing; name the service that is the whole business process")
		return false
	}
	whole := names.Check(report, "root", "service", []string{p.Root}, p.serviceIndex)
	if !whole {
		return false
	}
	p.inTree = nil
	parents := map[string]string{p.Root: ""}
	var descend func(i int)
	descend = func(i int) {
		p.inTree = append(p.inTree, i)
		s := &p.Services[i]
		for _, part := range s.partNames() {
			switch parent, taken := parents[part]; {
			case p.ServiceIndex(part) < 0 || parent == s.Name: // reported with the service
				whole = false
			case taken:
				report.Errorf(s.partsKey(), "%q is already part of %q, and the services must form a tree; "+
					"copy it under another name", part, parent)
			default:
				parents[part] = s.Name
				descend(p.ServiceIndex(part))
			}
		}
	}
	descend(p.ServiceIndex(p.Root))
	for _, s := range p.Services {
		if _, reached := parents[s.Name]; whole && !reached {
			report.Warnf("service."+s.Name, "is not under the root %q, so it never runs", p.Root)
		}
	}
	return whole
}

func (p *Params) checkFlows(report *input.Report) {
	flows, drivers := business.Flows{}, 0
	for _, i := range p.inTree {
		flows.Add(p.Services[i].drivers)
		drivers += len(p.Services[i].drivers)
	}
	if len(flows) > maxNames || drivers > maxItems {
		report.Errorf("service", "the services have %d flows and %d driving inputs or outputs; "+
			"the limits are %d and %d", len(flows), drivers, maxNames, maxItems)
		return
	}
	p.numberFlows(flows)
	isDemanded := false
	for _, flow := range p.demanded {
		key, amounts := "demand_by_period."+flow, p.DemandByPeriod[flow]
		if amounts == nil {
			key, amounts = "demand."+flow, []float64{p.Demand[flow]}
		}
		names.Check(report, key, "flow", []string{flow}, flows)
		isDemanded = isDemanded || slices.ContainsFunc(amounts, func(amount float64) bool { return amount > 0 })
	}
	if !isDemanded && len(flows) > 0 {
		report.Warnf("demand", "nothing is demanded, so the services have only their fixed costs")
	}
}
