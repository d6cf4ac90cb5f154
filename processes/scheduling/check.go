package scheduling

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/names"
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
	before := len(report.Errors)
	names.Limit(report, "team", len(p.Teams), maxTeams)
	names.Limit(report, "component", len(p.Components), maxComponents)
	names.Limit(report, "redesign", len(p.Redesigns), maxRedesigns)
	if len(report.Errors) > before {
		return
	}
	names.NewIndex(report, "team", p.Teams, func(t Team) string { return t.Name })
	p.index = names.NewIndex(report, "component", p.Components, func(c Component) string { return c.Name })
	for _, team := range p.Teams {
		if team.Name == allTeams {
			report.Errorf("team.all.name",
				"%q is reserved, since pace.all is for all teams; choose another name", allTeams)
		}
		if p.Objective == Cost && team.WorkingCost == nil {
			report.Errorf("team."+team.Name+".working_cost",
				"missing; the cost objective needs what the team costs in a slice of work")
		}
	}
	p.parts, p.waiting = make([]Part, len(p.Components)), nil
	for c := range p.Components {
		component := &p.Components[c]
		key := "component." + component.Name
		part := &p.parts[c]
		part.After = p.resolve(report, key+".after", component.After)
		part.Paces, part.MeanTimes = p.checkPaces(report, key+".pace", component.Pace)
		part.Rework = p.checkRework(report, key, component)
		part.Coupled = p.checkCoupling(report, key+".coupling", c)
		if part.After != 0 {
			p.waiting = append(p.waiting, c)
		}
	}
	if cycle := p.index.Cycle(func(c int) []string { return p.Components[c].After }); cycle != nil {
		report.Errorf("component."+cycle[0]+".after",
			"the components form a cycle, %s; remove one of these links", strings.Join(cycle, " after "))
	}
	p.checkRedesigns(report)
	if len(report.Errors) == before {
		p.warnOfLiteralHandover(report)
	}
}

// resolve returns the named components, and reports unknown and repeated names.
func (p *Params) resolve(report *input.Report, key string, listed []string) (set Set) {
	names.Check(report, key, "component", listed, p.index)
	for _, name := range listed {
		if c := p.index.Place(name); c >= 0 {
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
	for _, name := range names.Sorted(coupling) {
		for c := range p.resolve(report, key+"."+name, []string{name}).All() {
			if c != own {
				links = append(links, Link{c, min(1, p.CouplingScale*coupling[name])})
			} else if coupling[name] != 1 {
				report.Errorf(key+"."+name,
					"a problem always changes the component in which it is found; leave this out, or use redesign rows")
			}
		}
	}
	return links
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
			report.Errorf(keys[found]+".chance",
				"the chances of the rows found in %s sum to %.6g, but must sum to 1", p.list(found), totals[found])
		}
		if found.Len() == 1 && len(p.Components[found.First()].Coupling) > 0 {
			report.Errorf(keys[found]+".found",
				"%s also has a coupling; give it either that or redesign rows", p.list(found))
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
