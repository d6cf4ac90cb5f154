package lifecycle

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/internal/laws"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// The limits on a model's size.
const (
	maxModules  = 100_000 // in a release
	maxSlices   = 1000    // in all releases
	maxArrivals = 1e8
	// MaxFaults is how many faults may be born in one release.
	MaxFaults = 1_000_000
)

// Check reports what is wrong between the parameters, and fills in what follows from them.
// Each must already be within the range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	before := len(report.Errors)
	p.checked = false
	if !report.Under("business", p.Business.Check) {
		return
	}
	if p.Modules != nil {
		p.checkModules(report)
	}
	if p.Faults != nil && len(report.Errors) == before {
		p.checkFaults(report)
	}
	if p.Teams != nil {
		report.Under("teams", p.checkTeams)
	}
	if p.Support != nil {
		report.Under("support", p.checkSupport)
	}
	p.checked = len(report.Errors) == before
}

// IsChecked reports whether the parameters have passed Check.
func (p *Params) IsChecked() bool { return p.checked }

func (p *Params) checkModules(report *input.Report) {
	for release := range p.Business.ReleaseDays {
		points := p.Business.Capacity(release)
		if points/p.Modules.Size > maxModules {
			report.Errorf("modules.size", "cuts release %d into %.4g modules, and the limit is %d; make it at least %.4g",
				release+1, points/p.Modules.Size, maxModules, points/maxModules)
			return
		}
	}
}

// checkFaults refuses faults that can explode within one module, before any policy is asked.
func (p *Params) checkFaults(report *input.Report) {
	if p.Modules == nil {
		report.Errorf("faults", "needs the table modules, since faults are born and looked for module by module; "+
			"add modules = { size = <points> }")
		return
	}
	const rarity = 1e-9
	longest := random.GammaWithMean(1, p.Modules.Noise).Quantile(1 - rarity)
	for release := range p.Business.ReleaseDays {
		if p.Business.Capacity(release) == 0 {
			continue
		}
		modules := p.Business.Capacity(release) / p.Modules.Size
		hours := min(longest*p.ModuleHours(release)*(1+p.Modules.Growth*modules), p.ReleaseHours(release))
		faults := p.Faults.afterModule(p.Developers(release), hours, modules, 0)
		if faults > MaxFaults {
			report.Errorf("faults", "can explode before anybody looks: one module of release %d may take %.4g hours "+
				"and breed %.3g faults, and the limit is %d; lower fault_compounding or fault_propagation, "+
				"or the size or the noise of the modules", release+1, hours, faults, MaxFaults)
			return
		}
	}
}

// afterModule is the mean of the faults after a module that takes so many hours, if nobody removes any.
func (f *Faults) afterModule(developers, hours, built, faults float64) float64 {
	bred := f.FaultCompounding * developers * hours
	births := bred*(faults+f.FaultScale) + f.births(built, faults)
	growth := bred + f.FaultPropagation
	if births == 0 || growth == 0 {
		return faults + births
	}
	return faults + births*math.Expm1(growth)/growth
}

func (f *Faults) births(built, faults float64) float64 {
	return laws.Births(f.FaultsPerModule, f.FaultPropagation, f.InterfaceFaults, built, faults)
}

// FaultsLeftAlone estimates the faults in so many points of a release, if nobody removes any. It
// leaves out the noise of the modules.
func (p *Params) FaultsLeftAlone(release int, points float64) (faults float64) {
	if p.Faults == nil || p.Business.Capacity(release) == 0 {
		return 0
	}
	left := p.ReleaseHours(release)
	for built := 0.5; built < points/p.Modules.Size && left > 0 && !math.IsInf(faults, 1); built++ {
		hours := p.ModuleHours(release) * (1 + p.Modules.Growth*built)
		faults = p.Faults.afterModule(p.Developers(release), hours, built, faults)
		left -= hours
	}
	return faults
}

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

func (p *Params) checkSupport(report *input.Report) {
	s := p.Support
	if s.Warmup != 0 {
		report.Errorf("warmup", "cannot be set, since every ticket of a life is counted and paid for; leave it out")
		return
	}
	s.fillNetwork()
	s.Params.Check(report)
	if len(report.Errors) > 0 {
		return
	}
	if s.Requests == nil && s.Arrivals != nil && p.HorizonHours()/s.Arrivals.Mean() > maxArrivals {
		report.Errorf("arrivals", "brings over %.0f tickets by the horizon, which is the limit; "+
			"give the mean time between tickets in hours", maxArrivals)
	}
	for i, stage := range s.Params.Stages {
		if s.Stages[i].Borrowed && !hasTeams(stage) {
			report.Errorf("stage."+stage.Name+".borrowed", "the stage has no teams of its own to borrow; "+
				"leave this out, and set it on the stage's pool if it has one")
		}
	}
	if err := p.CheckStaffing(s.Teams()); err != nil {
		report.Errorf(s.firstBorrowed(), "%v", err)
	}
	s.takeDevelopersOffPayroll()
}

func hasTeams(stage maintenance.Stage) bool { return stage.Pool == "" && stage.Delay == nil }

// fillNetwork makes an open network of the stages and pools.
func (s *Support) fillNetwork() {
	network := &s.Params
	network.Open, network.Stages, network.Pools, s.wages = true, nil, nil, nil
	var usual *float64
	if s.Wage > 0 {
		usual = new(s.Wage)
	}
	for _, stage := range s.Stages {
		if hasTeams(stage.Stage) {
			stage.Wage = cmp.Or(stage.Wage, usual)
		}
		network.Stages = append(network.Stages, stage.Stage)
		s.wages = append(s.wages, *cmp.Or(stage.Wage, new(0.0)))
	}
	for _, pool := range s.Pools {
		pool.Wage = cmp.Or(pool.Wage, usual)
		network.Pools = append(network.Pools, pool.Pool)
		s.wages = append(s.wages, *cmp.Or(pool.Wage, new(0.0)))
	}
}

// takeDevelopersOffPayroll keeps the network from paying people whom the releases pay for.
func (s *Support) takeDevelopersOffPayroll() {
	network := s.Params
	network.Stages, network.Pools = slices.Clone(network.Stages), slices.Clone(network.Pools)
	for i, stage := range s.Stages {
		if stage.Borrowed {
			network.Stages[i].Wage = nil
		}
	}
	for i, pool := range s.Pools {
		if pool.Borrowed {
			network.Pools[i].Wage = nil
		}
	}
	s.onPayroll = &network
}

// firstBorrowed returns the key that first borrows developers.
func (s *Support) firstBorrowed() string {
	if i := slices.IndexFunc(s.Stages, func(stage Stage) bool { return stage.Borrowed }); i >= 0 {
		return "stage." + s.Params.Stages[i].Name + ".borrowed"
	}
	i := slices.IndexFunc(s.Pools, func(pool Pool) bool { return pool.Borrowed })
	return "pool." + s.Pools[i].Name + ".borrowed"
}

// CheckStaffing refuses teams for the Support that borrow more people than some release has developers.
func (p *Params) CheckStaffing(teams []int) error {
	borrowed, fewest := p.Support.MostBorrowed(teams), slices.Min(p.Business.Development.TeamSize)
	if float64(borrowed) <= fewest {
		return nil
	}
	return fmt.Errorf("support borrows up to %d people, but a release has only %g developers; "+
		"borrow fewer teams, or raise business.development.team_size", borrowed, fewest)
}
