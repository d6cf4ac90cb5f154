package staffing

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

const (
	usualShare = 0.9
	// serviceBudget bounds the search, in visits.
	serviceBudget = 1.5e8
)

// ServiceOptions are the keys of [ForService].
type ServiceOptions struct {
	Share   *float64           `key:"share" above:"0" max:"1" default:"0.9" doc:"that should leave within their target, of each class that has one"`
	Shares  map[string]float64 `key:"shares,optional" min:"0" max:"1" doc:"by class, in place of share"`
	MaxLost *float64           `key:"max_lost" min:"0" max:"1" default:"1" doc:"the largest share of requests that may be lost or give up"`
}

// A Level is a share of the completed requests that should leave within their target.
type Level struct {
	// Metric is within_target, or CLASS.within_target.
	Metric string  `json:"metric"`
	Wanted float64 `json:"wanted"`
	// Reached and Unlimited are the shares in the policy's own trials, with its teams and with any number.
	Reached   float64 `json:"reached"`
	Unlimited float64 `json:"unlimited"`

	class int // -1 without classes
}

// A ServicePlan is the cheapest staffing for some service levels.
type ServicePlan struct {
	Search
	Levels []Level `json:"levels"`
}

// Check reports what keeps the search from being made. [ForService] calls it.
func (o ServiceOptions) Check(p *maintenance.Params, report *input.Report) {
	if !p.HasTargets() {
		report.Errorf("", "needs a target; set target under [parameters] or in a class, in hours")
	}
	checkLikelihood(report, "share", o.Share)
	checkMaxLost(report, o.MaxLost)
	var classes []string
	for _, class := range p.Classes {
		classes = append(classes, class.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(o.Shares)) {
		key, share, class := "shares."+name, o.Shares[name], slices.Index(classes, name)
		switch {
		case classes == nil:
			report.Errorf(key, "there are no classes; give share for all requests")
		case class < 0:
			report.Errorf(key, "there is no such class; %s", spelling.Suggest(name, classes))
		case p.TargetOf(class) == nil:
			report.Errorf(key, "the class has no target; give it one, in hours")
		case !(share >= 0 && share <= 1):
			report.Errorf(key, "must be from 0 to 1, not %v", share)
		}
	}
}

func (o ServiceOptions) levels(p *maintenance.Params) (levels []Level) {
	share := valueOr(o.Share, usualShare)
	if len(p.Classes) == 0 {
		return []Level{{Metric: "within_target", Wanted: share, class: -1}}
	}
	for i, class := range p.Classes {
		wanted, ok := o.Shares[class.Name]
		if !ok {
			wanted = share
		}
		if p.TargetOf(i) != nil {
			levels = append(levels, Level{Metric: class.Name + ".within_target", Wanted: wanted, class: i})
		}
	}
	return levels
}

// bound holds down the share that miss the target.
func (l Level) bound() bound {
	missed := func(o *maintenance.Outcome) float64 {
		if l.class < 0 {
			return 1 - o.WithinTarget
		}
		return 1 - o.Classes[l.class].WithinTarget
	}
	return bound{of: missed, limit: 1 - l.Wanted, leeway: 0.01}
}

// ForService finds by simulation the cheapest staffing under which enough of each class leave within
// their target. The rule is a *[ServicePlan].
func ForService(
	ctx context.Context, problem policies.Problem[maintenance.Params, ServiceOptions],
) (policies.Solution[maintenance.Policy], error) {
	p, options := problem.Params, valueOr(problem.Options, ServiceOptions{})
	n, err := checkedNetwork(p, options.Check)
	if err != nil {
		return solution{}, err
	}
	plan, maxLost := &ServicePlan{Levels: options.levels(p)}, valueOr(options.MaxLost, 1)
	var bounds []bound
	for _, level := range plan.Levels {
		bounds = append(bounds, level.bound())
	}
	t, err := n.newBoundTrials(problem.Seed, problem.Workers, maxLost, bounds...)
	if err != nil {
		return solution{}, err
	}
	s := n.newSearch(n.working(p), mostPresent(p))
	found, err := t.search(ctx, s, p.Teams(), serviceBudget, problem.Say)
	if err != nil {
		return solution{}, err
	}
	var warnings []string
	plan.Search, warnings = found.plan(p, s, maxLost)
	solved := n.solutionOf(plan)
	solved.Warnings = append(solved.Warnings, warnings...)
	for i := range plan.Levels {
		level := &plan.Levels[i]
		level.Reached, level.Unlimited = 1-found.means[i+1], 1-found.best[i+1]
		solved.Predictions[level.Metric] = approximately(level.Reached)
		solved.Targets = append(solved.Targets, policies.AtLeast(level.Metric, level.Wanted))
		if found.broken[i+1] {
			solved.Warnings = append(solved.Warnings, fmt.Sprintf("no staffing brings %s to %.4g: unlimited teams "+
				"reach %.3f, and this is the cheapest staffing within a point of that; lengthen the target%s",
				level.Metric, level.Wanted, level.Unlimited, orCoverMoreHours(n.groups)))
		}
	}
	solved.Targets = append(solved.Targets, n.lossTargets(maxLost)...)
	solved.Tables = []policies.Table{plan.table()}
	return solved, nil
}

func orCoverMoreHours(groups []maintenance.Group) string {
	if hasShifts(groups) {
		return ", or let the shifts cover more hours"
	}
	return ""
}

func (p *ServicePlan) table() policies.Table {
	t := policies.Table{
		Title:   "service levels, in its own trials",
		Columns: []string{"", "wanted", "reached", "with unlimited teams"},
	}
	share := func(x float64) string { return fmt.Sprintf("%.1f%%", 100*x) }
	for _, level := range p.Levels {
		row := []string{level.Metric, share(level.Wanted), share(level.Reached), share(level.Unlimited)}
		t.Rows = append(t.Rows, row)
	}
	return t
}
