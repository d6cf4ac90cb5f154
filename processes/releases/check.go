package releases

import (
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/input"
)

// The limits on a model's size.
const (
	maxReleases = 120
	maxItems    = 10_000 // features, groups, services and drivers, each
	maxNames    = 512    // resources, roles and flows, each
)

// maxErrors is how many faults of features and groups are reported, and how many warnings.
const maxErrors = 30

// Check reports what is wrong between the parameters, and fills in what follows from them.
// Each must already be within the range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	if !p.readBacklog(report) || !p.checkSizes(report) {
		return
	}
	p.featureIndex = names.NewIndex(report, "feature", p.Features, func(f Feature) string { return f.Name })
	p.serviceIndex = names.NewIndex(report, "service", p.Services, func(s Service) string { return s.Name })
	p.checkDemand(report)
	p.checkCalendar(report)
	p.checkFeatures(report)
	p.checkGroups(report)
	if p.checkTeam(report) {
		p.warnOfLargeFeatures(report)
	}
	for i := range p.Services {
		p.checkService(report, &p.Services[i])
	}
	if len(p.Services) == 0 && p.Root == "" {
		p.inTree = nil
		if !p.hasValues {
			report.Errorf("service",
				"missing; give the services of the business and their root, or give features a value")
		}
	} else if !p.checkTree(report) {
		return
	}
	p.checkFlows(report)
}

func (p *Params) checkSizes(report *input.Report) bool {
	before := len(report.Errors)
	names.Limit(report, "release_days", len(p.ReleaseDays), maxReleases)
	names.Limit(report, "feature", len(p.Features), maxItems)
	names.Limit(report, "group", len(p.Groups), maxItems)
	names.Limit(report, "service", len(p.Services), maxItems)
	names.Limit(report, "resources", len(p.Resources), maxNames)
	names.Limit(report, "roles", len(p.Roles), maxNames)
	return len(report.Errors) == before
}

func (p *Params) checkDemand(report *input.Report) {
	p.demanded = slices.Concat(names.Sorted(p.Demand), names.Sorted(p.DemandByPeriod))
	slices.Sort(p.demanded)
	p.demanded = slices.Compact(p.demanded)
	periods := len(p.ReleaseDays) + 1
	for _, flow := range names.Sorted(p.DemandByPeriod) {
		count := len(p.DemandByPeriod[flow])
		if count == 0 || count > periods {
			report.Errorf("demand_by_period."+flow,
				"has %d numbers; give from 1 to %d, for the releases and then the time after the last", count, periods)
		}
	}
}

func (p *Params) checkCalendar(report *input.Report) {
	total := 0
	for _, days := range p.ReleaseDays {
		total += days
	}
	switch {
	case total > p.Horizon:
		report.Errorf("release_days", "the releases take %d days, longer than the horizon of %d; "+
			"shorten them or extend the horizon", total, p.Horizon)
	case total == p.Horizon:
		report.Warnf("release_days",
			"the last release ends with the horizon, so nothing that it delivers is ever used")
	}
	p.checkPayDays(report, "pay_days", p.PayDays)
	if len(p.Development.PayDays) == 0 {
		p.Development.PayDays = p.PayDays
	} else {
		p.checkPayDays(report, "development.pay_days", p.Development.PayDays)
	}
}

func (p *Params) checkPayDays(report *input.Report, key string, days []int) {
	last := 0
	for _, day := range days {
		if day <= last {
			report.Errorf(key, "day %d comes after day %d; list the days in rising order, each once", day, last)
			return
		}
		last = day
	}
	switch {
	case last > p.Horizon:
		report.Errorf(key, "day %d is beyond the horizon of %d; end the list by day %[2]d", last, p.Horizon)
	case last < p.Horizon:
		report.Warnf(key, "costs after day %d are never paid, and so are missing from the NPV; "+
			"add day %d to count them", last, p.Horizon)
	}
}

func (p *Params) checkTeam(report *input.Report) bool {
	before := len(report.Errors)
	perRelease := func(key string, values []float64) {
		if n := len(values); n != 1 && n != len(p.ReleaseDays) {
			report.Errorf(key, "has %d numbers; give one, or one for each of the %d releases", n, len(p.ReleaseDays))
		}
	}
	perRelease("development.team_size", p.Development.TeamSize)
	perRelease("development.productivity", p.Development.Productivity)
	return len(report.Errors) == before
}

func (p *Params) checkFeatures(report *input.Report) {
	p.hasValues = len(p.Groups) > 0
	for i := range p.Features {
		f := &p.Features[i]
		f.after = places(p.featureIndex, f.After)
		p.hasValues = p.hasValues || f.Value > 0
		if len(report.Errors) < maxErrors { // each takes a search for a likely name
			var found input.Report
			names.Check(&found, "after", "feature", f.After, p.featureIndex)
			names.Check(&found, "resources", "resource", f.Resources, p.Resources)
			f.origin().report(report, &found)
		}
	}
	cycle := p.featureIndex.Cycle(func(i int) []string { return p.Features[i].After })
	if cycle != nil {
		var found input.Report
		found.Errorf("after", "the features form a cycle, %s; remove one of these links",
			strings.Join(cycle, " after "))
		p.Features[p.FeatureIndex(cycle[0])].origin().report(report, &found)
	}
	if !names.Check(report, "built", "feature", p.Built, p.featureIndex) {
		return
	}
	isBuilt := p.builtNames()
	for _, name := range p.Built {
		for _, before := range p.Features[p.FeatureIndex(name)].After {
			if !isBuilt[before] {
				report.Errorf("built", "%q comes after %q, which is not built; list both or neither", name, before)
			}
		}
	}
}

func (p *Params) builtNames() map[string]bool {
	isBuilt := map[string]bool{}
	for _, name := range p.Built {
		isBuilt[name] = true
	}
	return isBuilt
}

func (p *Params) checkGroups(report *input.Report) {
	names.NewIndex(report, "group", p.Groups, func(g Group) string { return g.Name })
	for i := 0; i < len(p.Groups) && len(report.Errors) < maxErrors; i++ {
		g := &p.Groups[i]
		g.features = places(p.featureIndex, g.Features)
		var found input.Report
		if len(g.Features) == 0 {
			found.Errorf("features", "is empty; list at least one feature")
		}
		names.Check(&found, "features", "feature", g.Features, p.featureIndex)
		g.origin().report(report, &found)
	}
}

func (p *Params) warnOfLargeFeatures(report *input.Report) {
	largest, isBuilt := 0.0, p.builtNames()
	for release := range p.ReleaseDays {
		largest = max(largest, p.Capacity(release))
	}
	for _, f := range p.Features {
		if f.Size > business.Room(largest) && !isBuilt[f.Name] {
			var found input.Report
			found.Warnf("size", "%.10g points fit no release, since the largest holds %.10g, "+
				"so it is never planned; split it, or lengthen a release", f.Size, largest)
			f.origin().report(report, &found)
		}
	}
}

func places(index names.Index, listed []string) (places []int) {
	for _, name := range listed {
		places = append(places, index.Place(name))
	}
	return places
}
