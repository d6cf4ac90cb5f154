package releases

import (
	"slices"
	"strings"

	"github.com/plansim/plansim/processes/input"
)

func (p *Params) checkService(report *input.Report, s *Service) {
	key := "service." + s.Name
	atomicKeys := len(s.Requires) + len(s.OutputsPerInput) + len(s.InputsPerOutput) + len(s.Time) + len(s.CostPerUnit)
	switch composite := s.AllOf != nil || s.OneOf != nil; {
	case s.AllOf != nil && s.OneOf != nil:
		report.Errorf(key, "has both all_of and one_of; move one of them to a service of its own")
	case composite && len(s.Parts()) == 0:
		report.Errorf(s.partsKey(), "is empty; list at least one service")
	case composite && (atomicKeys > 0 || s.CostPerDay > 0):
		report.Errorf(key, "is made of other services, so it cannot have features, flows or costs of its own; give them to an atomic service")
	case len(s.OutputsPerInput) > 0 && len(s.InputsPerOutput) > 0:
		report.Errorf(key, "has both outputs_per_input and inputs_per_output; keep one, or split the service in two")
	default:
		p.checkCosts(report, s)
	}
	checkNames(report, s.partsKey(), "service", s.Parts(), p.serviceIndex)
	checkNames(report, key+".requires", "feature", s.Requires, p.featureIndex)
}

func (s *Service) partsKey() string {
	if s.AllOf != nil {
		return "service." + s.Name + ".all_of"
	}
	return "service." + s.Name + ".one_of"
}

func (p *Params) checkCosts(report *input.Report, s *Service) {
	s.drivers = s.listDrivers()
	flows := map[string]bool{}
	for _, driver := range s.drivers {
		for _, move := range driver.Moves {
			flows[move.Flow] = true
		}
	}
	key := "service." + s.Name
	checkNames(report, key+".cost_per_unit", "flow", sortedKeys(s.CostPerUnit), flows)
	checkNames(report, key+".time", "role", sortedKeys(s.Time), p.Roles)
	for _, role := range sortedKeys(s.Time) {
		checkNames(report, key+".time."+role, "flow", sortedKeys(s.Time[role]), flows)
	}
}

// checkTree reports whether the services form a tree under the root, and lists them.
func (p *Params) checkTree(report *input.Report) bool {
	if cycle := findCycle(p.serviceIndex, func(i int) []string { return p.Services[i].Parts() }); cycle != nil {
		report.Errorf(p.Services[p.ServiceIndex(cycle[0])].partsKey(), "the services form a cycle, %s; remove one of these links",
			strings.Join(cycle, " contains "))
		return false
	}
	whole := checkNames(report, "root", "service", []string{p.Root}, p.serviceIndex)
	if !whole {
		return false
	}
	p.inTree = nil
	parents := map[string]string{p.Root: ""}
	var descend func(i int)
	descend = func(i int) {
		p.inTree = append(p.inTree, i)
		s := &p.Services[i]
		for _, part := range s.Parts() {
			switch parent, taken := parents[part]; {
			case p.ServiceIndex(part) < 0 || parent == s.Name: // reported with the service
				whole = false
			case taken:
				report.Errorf(s.partsKey(), "%q is already part of %q, and the services must form a tree; copy it under another name", part, parent)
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
	p.made, p.used = map[string]bool{}, map[string]bool{}
	flows, drivers := map[string]bool{}, 0
	for _, i := range p.inTree {
		for _, driver := range p.Services[i].listDrivers() {
			drivers++
			for _, move := range driver.Moves {
				flows[move.Flow] = true
				if move.Made {
					p.made[move.Flow] = true
				} else {
					p.used[move.Flow] = true
				}
			}
		}
	}
	if len(flows) > MaxItems || drivers > maxDrivers {
		report.Errorf("service", "the services have %d flows and %d driving inputs or outputs; the limits are %d and %d",
			len(flows), drivers, MaxItems, maxDrivers)
		return
	}
	for _, flow := range p.demanded {
		checkNames(report, "demand."+flow, "flow", []string{flow}, flows)
	}
	if !slices.ContainsFunc(p.demanded, func(flow string) bool { return p.Demand[flow] > 0 }) {
		report.Warnf("demand", "nothing is demanded, so the services have only their fixed costs")
	}
}
