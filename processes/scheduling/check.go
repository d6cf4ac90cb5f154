package scheduling

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/processes/input"
)

const (
	maxTeams     = 64
	maxRedesigns = 10_000
	// sumSlack lets thirds be written as 0.333333.
	sumSlack = 1e-5
)

// Check reports what is wrong between the parameters, and prepares them for use. Each must
// already be within the range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	if !p.checkSizes(report) {
		return
	}
	teams, components := p.teamNames(), p.componentNames()
	checkNames(report, "team", teams)
	checkNames(report, "component", components)
	for _, team := range p.Teams {
		if team.Name == AllTeams {
			report.Errorf("team.all.name", "%q is reserved, since pace.all is for all teams; choose another name", AllTeams)
		}
		if p.Objective == Cost && team.WorkingCost == nil {
			report.Errorf("team."+team.Name+".working_cost", "missing; the cost objective needs what the team costs in a slice of work")
		}
	}
	p.parts, p.waiting = make([]Part, len(p.Components)), nil
	for c := range p.Components {
		component := &p.Components[c]
		key := "component." + component.Name
		p.parts[c] = Part{
			After:   p.resolve(report, key+".after", component.After),
			Paces:   p.checkPaces(report, key+".pace", component.Pace),
			Rework:  p.checkRework(report, key, component),
			Coupled: p.checkCoupling(report, key+".coupling", c),
		}
		if p.parts[c].After != 0 {
			p.waiting = append(p.waiting, c)
		}
	}
	p.checkCycles(report)
	p.checkRedesigns(report)
}

// CheckOrder returns the components that the names stand for. Each must be named once.
func (p *Params) CheckOrder(report *input.Report, key string, names []string) []int {
	all := Set(1<<len(p.Components) - 1)
	if omitted := all &^ p.resolve(report, key, names); omitted != 0 {
		report.Errorf(key, "omits %s; list every component once", p.list(omitted))
	}
	known, order := p.componentNames(), make([]int, len(names))
	for i, name := range names {
		order[i] = slices.Index(known, name)
	}
	return order
}

func (p *Params) checkSizes(report *input.Report) bool {
	within := func(key string, size, limit int) bool {
		if size > limit {
			report.Errorf(key, "has %d entries; the limit is %d", size, limit)
		}
		return size <= limit
	}
	teams, components := within("team", len(p.Teams), maxTeams), within("component", len(p.Components), maxComponents)
	return within("redesign", len(p.Redesigns), maxRedesigns) && teams && components
}

func (p *Params) teamNames() (names []string) {
	for _, team := range p.Teams {
		names = append(names, team.Name)
	}
	return names
}

func (p *Params) componentNames() []string { return p.Names(1<<len(p.Components) - 1) }

func checkNames(report *input.Report, key string, names []string) {
	for i, name := range names {
		if strings.TrimSpace(name) == "" {
			report.Errorf(fmt.Sprintf("%s.%d.name", key, i+1), "is empty; give the %s a name", key)
		} else if slices.Index(names, name) < i {
			report.Errorf(fmt.Sprintf("%s.%d.name", key, i+1), "%q is taken; give each %s its own name", name, key)
		}
	}
}

// resolve returns the named components, and reports unknown and repeated names.
func (p *Params) resolve(report *input.Report, key string, names []string) (set Set) {
	known := p.componentNames()
	for _, name := range names {
		switch c := slices.Index(known, name); {
		case c < 0:
			report.Errorf(key, "unknown component %.40q; the components are %s", name, strings.Join(known, ", "))
		case set.Has(c):
			report.Errorf(key, "names %q twice; once is enough", name)
		default:
			set = set.With(c)
		}
	}
	return set
}

func (p *Params) checkRework(report *input.Report, key string, component *Component) []float64 {
	switch {
	case component.ReworkTime != nil && component.Rework != nil:
		report.Errorf(key+".rework_time", "cannot go with rework; give one of them")
	case component.ReworkTime != nil:
		return wholeSlices(component.ReworkTime, p.Deadline)
	case component.Rework != nil:
		total := sum(component.Rework)
		if isWhole(total) {
			return shares(component.Rework, total)
		}
		report.Errorf(key+".rework", "the chances sum to %.6g, but must sum to 1", total)
	}
	return []float64{1}
}

func (p *Params) checkCoupling(report *input.Report, key string, own int) []Link {
	links, coupling := []Link{{own, 1}}, p.Components[own].Coupling
	for _, name := range slices.Sorted(maps.Keys(coupling)) {
		for c := range p.resolve(report, key+"."+name, []string{name}).All() {
			if c != own {
				links = append(links, Link{c, min(1, p.CouplingScale*coupling[name])})
			} else if coupling[name] != 1 {
				report.Errorf(key+"."+name, "a problem always changes the component in which it is found; leave this out, or use redesign rows")
			}
		}
	}
	return links
}

func (p *Params) checkCycles(report *input.Report) {
	var seen Set
	var visit func(path []int, c int)
	visit = func(path []int, c int) {
		if at := slices.Index(path, c); at >= 0 {
			var names []string
			for _, member := range slices.Concat(path[at:], []int{c}) {
				names = append(names, p.Components[member].Name)
			}
			report.Errorf("component."+names[0]+".after", "makes a cycle, so none of it could start: %s; remove one link", strings.Join(names, " after "))
		}
		if seen.Has(c) {
			return
		}
		seen = seen.With(c)
		for before := range p.parts[c].After.All() {
			visit(append(path, c), before)
		}
	}
	for c := range p.parts {
		visit(nil, c)
	}
}

func (p *Params) checkRedesigns(report *input.Report) {
	p.impacts = nil
	if len(p.Redesigns) == 0 {
		return
	}
	if p.CouplingScale != 1 {
		report.Warnf("coupling_scale", "does not apply to the redesign rows, only to the components' coupling")
	}
	p.impacts = map[Set][]Impact{}
	totals, keys := map[Set]float64{}, map[Set]string{}
	for i, row := range p.Redesigns {
		key := fmt.Sprintf("redesign.%d", i+1)
		found, changes := p.resolve(report, key+".found", row.Found), p.resolve(report, key+".changes", row.Changes)
		if found.Len() < len(row.Found) {
			continue
		}
		totals[found] += row.Chance
		keys[found] = key
		if row.Chance > 0 {
			p.impacts[found] = append(p.impacts[found], Impact{changes, row.Chance})
		}
	}
	for _, found := range slices.Sorted(maps.Keys(totals)) {
		if !isWhole(totals[found]) {
			report.Errorf(keys[found]+".chance", "the chances of the rows found in %s sum to %.6g, but must sum to 1", p.list(found), totals[found])
		}
		if found.Len() == 1 && len(p.Components[found.First()].Coupling) > 0 {
			report.Errorf(keys[found]+".found", "%s also has a coupling; give it either that or redesign rows", p.list(found))
		}
		for i := range p.impacts[found] {
			p.impacts[found][i].Chance /= totals[found]
		}
	}
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func isWhole(total float64) bool { return math.Abs(total-1) <= sumSlack }

// shares divides the chances by their total, and drops the zeros at the end.
func shares(chances []float64, total float64) []float64 {
	scaled := make([]float64, len(chances))
	for i, chance := range chances {
		scaled[i] = chance / total
	}
	for scaled[len(scaled)-1] == 0 {
		scaled = scaled[:len(scaled)-1]
	}
	return scaled
}
