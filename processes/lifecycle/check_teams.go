package lifecycle

import (
	"math"
	"slices"

	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

func (p *Params) checkTeams(report *input.Report) {
	t, slicesInAll := p.Teams, 0.0
	for release := range p.Business.ReleaseDays {
		slicesInAll += math.Ceil(p.ReleaseHours(release) / t.SliceHours * (1 - rounding))
	}
	if slicesInAll > maxSlices {
		report.Errorf("slice_hours", "cuts the releases into %.0f slices, and the limit is %d; lengthen the slices, "+
			"and shorten the paces to match", slicesInAll, maxSlices)
		return
	}
	t.project = &scheduling.Params{
		Deadline: int(slicesInAll), Objective: scheduling.Time, Teams: t.Teams, Components: t.Components,
		CouplingScale: t.CouplingScale, Redesigns: t.Redesigns, Handover: t.Handover, HandoverTime: t.HandoverTime,
	}
	t.project.Check(report)
	t.matchFeatures(&p.Business, report)
	if len(report.Errors) == 0 {
		t.warnOfLooseOrder(&p.Business, report)
	}
}

func (t *Teams) matchFeatures(business *releases.Params, report *input.Report) {
	t.features, t.component = nil, slices.Repeat([]int{-1}, len(business.Features))
	var names []string
	for _, feature := range business.Features {
		names = append(names, feature.Name)
	}
	for c, component := range t.Components {
		feature := business.FeatureIndex(component.Name)
		t.features = append(t.features, feature)
		if feature < 0 {
			report.Errorf("component."+component.Name+".name", "is no feature of the business; %s",
				spelling.Suggest(component.Name, names))
			continue
		}
		t.component[feature] = c
	}
	for feature, name := range names {
		if t.component[feature] < 0 && !slices.Contains(business.Built, name) {
			report.Errorf("component", "the feature %q has no component; add one of that name with its pace, "+
				"or take the feature out of the business", name)
		}
	}
}

// warnOfLooseOrder tells of a prerequisite that the plan keeps and the teams do not.
func (t *Teams) warnOfLooseOrder(business *releases.Params, report *input.Report) {
	for c, part := range t.project.Parts() {
		before := part.After
		for range t.Components {
			for other := range before.All() {
				before |= t.project.Parts()[other].After
			}
		}
		for _, name := range business.Features[t.features[c]].After {
			if !slices.Contains(business.Built, name) && !before.Has(t.component[business.FeatureIndex(name)]) {
				report.Warnf("component."+t.Components[c].Name+".after", "lacks %q, which its feature comes after; "+
					"teams go by the components alone, so add it if the work must wait", name)
			}
		}
	}
}
