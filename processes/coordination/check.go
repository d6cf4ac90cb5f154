package coordination

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/input"
)

// maxPaces bounds the list, which is searched at every release.
const maxPaces = 1000

// Check reports what is wrong between the parameters. Each must already be within the
// range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	p.checkFixCost(report)
	if p.checkPaces(report) {
		p.Staffed(p.TeamSize).checkTails(report)
	}
}

func (p *Params) checkFixCost(report *input.Report) {
	if n := len(p.FixCost); n != 1 && n != p.Modules {
		report.Errorf("fix_cost", "has %d numbers; give one, or one for each of the %d modules", n, p.Modules)
		return
	}
	if last := p.FixCostAt(p.Modules); p.ResidualPenalty != nil && *p.ResidualPenalty <= last {
		report.Errorf("residual_penalty", "is %v but must exceed fix_cost, %v at the last release, "+
			"or no fault would ever be worth fixing", *p.ResidualPenalty, last)
	}
}

// checkPaces reports whether every release has a usable distribution.
func (p *Params) checkPaces(report *input.Report) bool {
	before := len(report.Errors)
	if !names.Limit(report, "inter_release", len(p.InterRelease), maxPaces) {
		return false
	}
	if p.PaceAt(1, 0) < 0 {
		report.Errorf("inter_release", "no entry applies to the first release; "+
			"begin with one that has neither from_release nor from_time")
	}
	for i, pace := range p.InterRelease {
		if mean := pace.Gap.Mean(); !(mean > 0) || math.IsInf(mean, 1) {
			report.Errorf(p.paceKey(i), "has a mean of %v hours; it must be above 0 and finite", mean)
		}
		if pace.FromRelease > p.Modules {
			report.Warnf(p.paceKey(i), "never applies: it starts at release %d of %d", pace.FromRelease, p.Modules)
		} else if last := p.PaceAt(pace.FromRelease, pace.FromTime); last != i {
			report.Warnf(p.paceKey(i), "never applies: entry %d starts no later and the last one reached wins; "+
				"list the entries in the order in which they start", last+1)
		}
	}
	return len(report.Errors) == before
}

// checkTails refuses gaps so long-tailed that the expected cost is infinite.
func (p *Params) checkTails(report *input.Report) {
	growth := p.Compounding()
	if growth == 0 || p.FaultScale == 0 {
		return
	}
	for i, pace := range p.InterRelease {
		switch {
		case math.IsInf(random.ExpMoment(pace.Gap, growth), 1):
			report.Errorf(p.paceKey(i), "the expected cost is infinite or beyond measure: "+
				"faults grow as e^(%.4g T) in a gap of T hours (fault_compounding × team_size), "+
				"faster than long gaps become rare under %v; %s", growth, pace.Gap, cureForTail(pace.Gap))
		case math.IsInf(random.ExpMoment(pace.Gap, 2*growth), 1):
			report.Warnf(p.paceKey(i), "the cost has infinite variance under %v, so its interval and verdict "+
				"can mislead; %s", pace.Gap, cureForTail(pace.Gap))
		}
	}
}

func cureForTail(gap random.Distribution) string {
	if math.IsInf(gap.Quantile(1), 1) {
		return "bound the gap with truncate = <the longest plausible gap>"
	}
	return "lower fault_compounding, or the longest gap with truncate"
}

func (p *Params) paceKey(i int) string {
	if len(p.InterRelease) == 1 {
		return "inter_release"
	}
	return fmt.Sprintf("inter_release.%d", i+1)
}
