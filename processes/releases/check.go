package releases

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/processes/input"
)

// The limits on a model's size.
const (
	// MaxItems bounds the features, the services, the resources, the roles and the flows, each.
	MaxItems    = 512
	maxReleases = 120
	maxDrivers  = 2048
)

// Check reports what is wrong between the parameters, and fills in what follows from them.
// Each must already be within the range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	if !p.checkSizes(report) {
		return
	}
	p.featureIndex = indexByName(report, "feature", p.Features, func(f Feature) string { return f.Name })
	p.serviceIndex = indexByName(report, "service", p.Services, func(s Service) string { return s.Name })
	p.demanded, p.roles = sortedKeys(p.Demand), sortedKeys(p.Roles)
	p.checkCalendar(report)
	p.checkFeatures(report)
	if p.checkTeam(report) {
		p.warnOfLargeFeatures(report)
	}
	for i := range p.Services {
		p.checkService(report, &p.Services[i])
	}
	if p.checkTree(report) {
		p.checkFlows(report)
	}
}

func (p *Params) checkSizes(report *input.Report) bool {
	before := len(report.Errors)
	limit := func(key string, count, most int) {
		if count > most {
			report.Errorf(key, "has %d entries; the limit is %d", count, most)
		}
	}
	limit("release_days", len(p.ReleaseDays), maxReleases)
	limit("feature", len(p.Features), MaxItems)
	limit("service", len(p.Services), MaxItems)
	limit("resources", len(p.Resources), MaxItems)
	limit("roles", len(p.Roles), MaxItems)
	return len(report.Errors) == before
}

// indexByName maps each name to its position from 1.
func indexByName[T any](report *input.Report, key string, items []T, name func(T) string) map[string]int {
	index := map[string]int{}
	for i, item := range items {
		at := fmt.Sprintf("%s.%d.name", key, i+1)
		switch name := name(item); {
		case strings.TrimSpace(name) == "":
			report.Errorf(at, "is empty; give the %s a name", key)
		case index[name] > 0:
			report.Errorf(at, "%q is also the name of %s %d; give each its own", name, key, index[name])
		default:
			index[name] = i + 1
		}
	}
	return index
}

func (p *Params) checkCalendar(report *input.Report) {
	total := 0
	for _, days := range p.ReleaseDays {
		total += days
	}
	switch {
	case total > p.Horizon:
		report.Errorf("release_days", "the releases take %d days, longer than the horizon of %d; shorten them or extend the horizon", total, p.Horizon)
	case total == p.Horizon:
		report.Warnf("release_days", "the last release ends with the horizon, so nothing that it delivers is ever used")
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
		report.Warnf(key, "costs after day %d are never paid, and so are missing from the NPV; add day %d to count them", last, p.Horizon)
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
	for _, f := range p.Features {
		checkNames(report, "feature."+f.Name+".after", "feature", f.After, p.featureIndex)
		checkNames(report, "feature."+f.Name+".resources", "resource", f.Resources, p.Resources)
	}
	if cycle := findCycle(p.featureIndex, func(i int) []string { return p.Features[i].After }); cycle != nil {
		report.Errorf("feature."+cycle[0]+".after", "the features form a cycle, %s; remove one of these links", strings.Join(cycle, " after "))
	}
	if !checkNames(report, "built", "feature", p.Built, p.featureIndex) {
		return
	}
	for _, name := range p.Built {
		for _, before := range p.Features[p.FeatureIndex(name)].After {
			if !slices.Contains(p.Built, before) {
				report.Errorf("built", "%q comes after %q, which is not built; list both or neither", name, before)
			}
		}
	}
}

func (p *Params) warnOfLargeFeatures(report *input.Report) {
	largest := 0.0
	for release := range p.ReleaseDays {
		largest = max(largest, p.Capacity(release))
	}
	for _, f := range p.Features {
		if f.Size > Room(largest) && !slices.Contains(p.Built, f.Name) {
			report.Warnf("feature."+f.Name+".size", "%.10g points fit no release, since the largest holds %.10g, "+
				"so it is never planned; split it, or lengthen a release", f.Size, largest)
		}
	}
}

// checkNames reports whether the names are all known and all different.
func checkNames[V any](report *input.Report, key, kind string, names []string, known map[string]V) bool {
	before, seen := len(report.Errors), map[string]bool{}
	for _, name := range names {
		if _, ok := known[name]; !ok {
			report.Errorf(key, "unknown %s %q; %s", kind, name, Choices(sortedKeys(known)))
		} else if seen[name] {
			report.Errorf(key, "lists %q twice; once will do", name)
		}
		seen[name] = true
	}
	return len(report.Errors) == before
}

// Choices tells the user which names would have done.
func Choices(names []string) string {
	const most = 8
	switch {
	case len(names) == 0:
		return "there are none"
	case len(names) > most:
		return fmt.Sprintf("choose from %s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return "choose from " + strings.Join(names, ", ")
}

// findCycle returns names that lead from one back to itself, or nil.
func findCycle(index map[string]int, links func(int) []string) []string {
	cleared := map[string]bool{}
	var follow func(path, next []string) []string
	follow = func(path, next []string) []string {
		for _, name := range next {
			if cleared[name] || index[name] == 0 {
				continue
			}
			if start := slices.Index(path, name); start >= 0 {
				return append(path[start:], name)
			}
			if cycle := follow(append(path, name), links(index[name]-1)); cycle != nil {
				return cycle
			}
			cleared[name] = true
		}
		return nil
	}
	return follow(nil, sortedKeys(index))
}
