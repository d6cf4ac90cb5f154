package milp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

// maxDailyCost keeps sums and their squares far from overflowing.
const maxDailyCost = 1e40

// prepare checks what a solver was given, since a Go program need not have, and puts it into numbers.
func prepare(p *releases.Params, checks ...func(*releases.Params, *input.Report)) (*project, error) {
	if p == nil || !isChecked(p) {
		return nil, errors.New("the parameters have not passed their Check")
	}
	var report input.Report
	for _, check := range checks {
		check(p, &report)
	}
	if len(report.Errors) > 0 {
		return nil, report.Errors[0]
	}
	return newProject(p), nil
}

// isChecked reports whether Check has indexed the parameters' names.
func isChecked(p *releases.Params) bool {
	return p.ServiceIndex(p.Root) >= 0 ||
		(p.Root == "" && len(p.Features) > 0 && p.FeatureIndex(p.Features[0].Name) == 0)
}

// CheckDemand reports the demands that cannot be served without new features, on which no
// plan may count. The parameters must have passed their own Check.
func CheckDemand(p *releases.Params, report *input.Report) {
	pr, before := newProject(p), len(report.Errors)
	for period, demand := range pr.demands {
		if !pr.demands.repeats(period) && len(report.Errors) == before {
			pr.checkDemand(demand, report)
		}
	}
}

func (pr *project) checkDemand(demand []float64, report *input.Report) {
	p := pr.Params
	cost := func(demand []float64, open set.Set) float64 {
		choice := pr.network.For(demand).Cheapest(context.Background(), open)
		if choice.Incomplete {
			return 0 // for the solvers to report
		}
		return choice.Cost
	}
	fails := func(demand []float64, open set.Set) bool { return math.IsInf(cost(demand, open), 1) }
	now := pr.open(pr.base.Built)
	daily := cost(demand, now)
	if daily <= maxDailyCost {
		return
	}
	if !math.IsInf(daily, 1) {
		report.Errorf("demand", "serving it costs %.3g a day, and the limit is %g; use larger units", daily,
			maxDailyCost)
		return
	}
	const withoutFeatures = "add a service that requires no feature, or list the features under built"
	flows := `"` + strings.Join(p.Demanded(), `", "`) + `"`
	if fails(make([]float64, len(demand)), now) {
		report.Errorf("root", "no configuration can serve %s before the first release, "+
			"since each has a service that requires a feature; %s", flows, withoutFeatures)
		return
	}
	before := len(report.Errors)
	for i, flow := range p.Demanded() {
		key := "demand." + flow
		if p.DemandByPeriod[flow] != nil {
			key = "demand_by_period." + flow
		}
		alone := make([]float64, len(demand))
		alone[i] = demand[i]
		switch {
		case fails(alone, pr.network.Atomic):
			report.Errorf(key, "no configuration can serve %q; "+
				"a flow that one service makes and another uses must balance, "+
				"so see that each has a maker and a user that can run together, with ratios above 0", flow)
		case fails(alone, now):
			report.Errorf(key, "no configuration can serve %q before the first release; %s", flow,
				withoutFeatures)
		}
	}
	if len(report.Errors) == before {
		report.Errorf("demand", "no one configuration can serve all of %s before the first release, "+
			"though each can be served alone; "+
			"look for a one_of whose alternatives serve different flows", flows)
	}
}

// Check reports where the plan names unknown features, or breaks capacity or precedence.
func (o *GivenOptions) Check(p *releases.Params, report *input.Report) {
	plan := o.Releases
	switch {
	case plan == nil:
		report.Errorf("releases",
			`missing; list the features of each release, as in [["login", "search"], [], ["reports"]]`)
	case len(plan) > len(p.ReleaseDays):
		report.Errorf("releases", "lists %d releases, but release_days has only %d", len(plan), len(p.ReleaseDays))
		return
	}
	var backlog []string
	for _, f := range p.Features {
		backlog = append(backlog, f.Name)
	}
	isDone := map[string]bool{}
	for _, name := range p.Built {
		isDone[name] = true
	}
	for release, names := range plan {
		key, points := fmt.Sprintf("releases.%d", release+1), 0.0
		var added []*releases.Feature
		for _, name := range names {
			f := p.FeatureIndex(name)
			switch {
			case f < 0:
				report.Errorf(key, "unknown feature %q; %s", name, spelling.Suggest(name, backlog))
			case isDone[name]:
				report.Errorf(key, "%q is built already or planned twice; list it once at most", name)
			default:
				isDone[name] = true
				added = append(added, &p.Features[f])
				points += p.Features[f].Size
			}
		}
		if points > business.Room(p.Capacity(release)) {
			report.Errorf(key, "has %.10g points but a capacity of %.10g; move a feature to another release",
				points, p.Capacity(release))
		}
		for _, f := range added {
			for _, before := range f.After {
				if !isDone[before] {
					report.Errorf(key, "%q comes after %q; put that in this release or an earlier one", f.Name, before)
				}
			}
		}
	}
}

func errTooTangled(what, cure string) error {
	return input.Errorf("service", "%s: too many one_of choices share flows that no single demand determines; %s",
		what, cure)
}
