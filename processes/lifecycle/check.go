package lifecycle

import (
	"math"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/internal/laws"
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
		points := p.MostPoints(release)
		if points/p.Modules.Size > maxModules {
			report.Errorf("modules.size", "cuts release %d into %.4g modules, and the limit is %d; "+
				"make it at least %.4g", release+1, points/p.Modules.Size, maxModules, points/maxModules)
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
		modules := p.MostPoints(release) / p.Modules.Size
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
