package findings

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// A DesignScenario is the objective of one scenario over the points of a design.
type DesignScenario struct {
	*experiments.ScenarioResult
	Goal experiments.Metric
	// Pooled has the policies that gave the objective, and Robust is the one to choose.
	Pooled []experiments.Pooled
	Robust experiments.Pooled

	results *experiments.Results
}

// DesignScenarios lists the scenarios in which the design gave the objective of any policy.
func DesignScenarios(r *experiments.Results) (all []DesignScenario) {
	if r.Design == nil {
		return nil
	}
	byScenario := map[string][]experiments.Pooled{}
	for _, pooled := range r.Design.Pooled {
		if pooled.IsObjective {
			byScenario[pooled.Scenario] = append(byScenario[pooled.Scenario], pooled)
		}
	}
	for i := range r.Scenarios {
		s := &r.Scenarios[i]
		if pooled := byScenario[s.Name]; pooled != nil {
			all = append(all, DesignScenario{s, Goal(s), pooled, mostRobust(pooled), r})
		}
	}
	return all
}

// reliable is the share of the points at which a policy should meet the constraints.
const reliable = 0.95

func meetsShare(p experiments.Pooled) float64 { return *cmp.Or(p.MeetsShare, new(1.0)) }

// mostRobust has the least regret among the reliable policies, or else meets the constraints most often.
func mostRobust(pooled []experiments.Pooled) experiments.Pooled {
	return slices.MinFunc(pooled, func(a, b experiments.Pooled) int {
		return cmp.Or(cmp.Compare(min(meetsShare(b), reliable), min(meetsShare(a), reliable)),
			cmp.Compare(*cmp.Or(a.Regret, new(0.0)), *cmp.Or(b.Regret, new(0.0))))
	})
}

// A RankedFactor has a factor's weight in an output: its total index, its mean effect, or its share
// of the variance alone, whichever the method gives. The interval may be nil.
type RankedFactor struct {
	Name   string
	Weight float64
	CI     *[2]float64
}

// Ranked lists the factors by their weight in a policy's objective, the heaviest first.
func (d DesignScenario) Ranked(policy string) (factors []RankedFactor) {
	of := experiments.DesignOutput{Scenario: d.Name, Policy: policy, Metric: d.Goal.Name}
	for _, s := range d.results.Design.Sensitivity {
		if s.Output == of && s.Total != nil {
			factors = append(factors, RankedFactor{s.Factor, *s.Total, s.TotalCI})
		} else if s.Output == of {
			half := 2 * *s.MuStarSE
			factors = append(factors,
				RankedFactor{s.Factor, *s.MuStar, &[2]float64{*s.MuStar - half, *s.MuStar + half}})
		}
	}
	for _, curve := range d.results.Design.Curves {
		if curve.Output == of && curve.Share != nil && !d.HasIndices() {
			factors = append(factors, RankedFactor{Name: curve.Factor, Weight: *curve.Share})
		}
	}
	slices.SortStableFunc(factors, func(a, b RankedFactor) int { return cmp.Compare(b.Weight, a.Weight) })
	return factors
}

// HasIndices tells the methods that are made to rank the factors from those that only sample them.
func (d DesignScenario) HasIndices() bool { return d.IsMorris() || d.results.Design.Method == "sobol" }

// IsMorris says that the weights are effects in the objective's unit, and not shares.
func (d DesignScenario) IsMorris() bool { return d.results.Design.Method == "morris" }

func wholePercent(share float64) string {
	switch {
	case share > 0 && share < 0.005:
		return "<1%"
	case share < 1 && share >= 0.995:
		return ">99%"
	}
	return wording.Fixed(100*min(max(share, 0), 1), 0) + "%"
}

// designSentences are about the first scenario. The tables have the others.
func designSentences(r *experiments.Results) (all []string) {
	if r.Design == nil {
		return nil
	}
	scenarios := DesignScenarios(r)
	if scenarios == nil {
		return []string{"No policy predicts the objective at the design's points, so there is nothing to analyse; " +
			"use run, which simulates them."}
	}
	first := scenarios[0]
	leading, idle := first.factors()
	all = []string{first.robustness(), leading, idle}
	answer := 1 // the sentences that make it up
	if first.HasIndices() {
		all, answer = []string{leading, idle, first.robustness()}, 2
	}
	if len(r.Scenarios) > 1 {
		all[0] = fmt.Sprintf("In %s: %s", first.Name, all[0])
	}
	// What casts doubt on the answer must stand right after it.
	return append(slices.Insert(all, answer, refusals(r), first.basis()), first.uncertainty())
}

func (d DesignScenario) robustness() string {
	p, points := d.Robust, wording.Count(d.Robust.Points, "draw", "draws")
	mean := wording.Measure{Mean: p.Mean, CI: p.CI}.String()
	meets := ""
	if p.MeetsShare != nil {
		meets = fmt.Sprintf(" It meets the constraints in %s of them.", wholePercent(*p.MeetsShare))
	}
	switch {
	case len(d.Pooled) == 1 || p.BestShare == nil:
		return fmt.Sprintf("Over %s of the inputs, the mean of %s under %s is %s.%s",
			points, WithUnit(d.Goal), p.Policy, mean, meets)
	case meetsShare(p) < reliable:
		return fmt.Sprintf("Over %s of the inputs, no policy reliably meets the constraints; %s does most often, "+
			"in %s of them.",
			points, p.Policy, wholePercent(*p.MeetsShare))
	}
	text := fmt.Sprintf("Over %s of the inputs, the most robust policy is %s: it is the best in %s of them, "+
		"and its mean regret in %s is %s.%s", points, p.Policy, wholePercent(*p.BestShare), WithUnit(d.Goal), regret(p),
		meets)
	for _, rival := range d.Pooled {
		if rival.Policy != p.Policy && meetsShare(rival) >= reliable && rival.RegretCI != nil && p.RegretCI != nil &&
			rival.RegretCI[0] <= p.RegretCI[1] {
			return text + fmt.Sprintf(" That of %s, %s, is not clearly larger.", rival.Policy, regret(rival))
		}
	}
	return text
}

func regret(p experiments.Pooled) string {
	if p.Regret == nil {
		return ""
	}
	return wording.Measure{Mean: *p.Regret, CI: p.RegretCI, Scale: max(p.Mean, -p.Mean)}.String()
}

// factors says which matter most, and which do not.
func (d DesignScenario) factors() (most, least string) {
	const mostNamed, notable = 3, 0.05
	// A factor may be a key or a belief of one policy, which leaves the robust one unmoved.
	candidates := append([]experiments.Pooled{d.Robust}, d.Pooled...)
	moved := slices.IndexFunc(candidates, d.isMoved)
	if moved < 0 {
		return fmt.Sprintf("No factor can be shown to move %s; if one should, raise the points or the replications.",
			d.Goal.Name), ""
	}
	subject, ranked := d.Goal.Name, d.Ranked(candidates[moved].Policy)
	if len(d.Policies) > 1 {
		subject += " under " + candidates[moved].Policy
	}
	whole, show := 1.0, wholePercent
	if d.IsMorris() {
		whole, show = ranked[0].Weight, func(x float64) string { return wording.Plain(x, x/20) }
	}
	var leading, idle []string
	for i, f := range ranked {
		if i == 0 || (f.Weight >= notable*whole && i < mostNamed) {
			leading = append(leading, fmt.Sprintf("%s (%s)", f.Name, show(f.Weight)))
		} else if d.isNegligible(f.Name) {
			idle = append(idle, f.Name)
		}
	}
	by := "each one's share of the variance alone"
	if d.IsMorris() {
		by = "the mean size of the effect over each one's range"
	} else if d.HasIndices() {
		by = "the total share of the variance"
	}
	most = fmt.Sprintf("What moves %s most is %s.", subject, strings.Join(leading, ", then "))
	least = fmt.Sprintf("Those figures are %s.", by)
	if len(ranked) > 1 && ranked[0].CI != nil && ranked[0].CI[0] < ranked[1].CI[1] {
		least += " The intervals of the first two overlap."
	}
	if moved > 0 {
		least += fmt.Sprintf(" Under %s, no factor can be shown to move it.", d.Robust.Policy)
	}
	for _, other := range d.Pooled {
		own := d.Ranked(other.Policy)
		if len(own) > 0 && own[0].Name != ranked[0].Name && own[0].Weight >= notable*whole {
			least += fmt.Sprintf(" Under %s, the first is %s (%s).", other.Policy, own[0].Name, show(own[0].Weight))
			break
		}
	}
	if len(idle) > mostNamed {
		least += fmt.Sprintf(" %d factors hardly matter.", len(idle))
	} else if idle != nil {
		least += fmt.Sprintf(" Of hardly any weight: %s.", strings.Join(idle, ", "))
	}
	return most, least
}

// isMoved reports whether some factor is shown to move a policy's objective.
func (d DesignScenario) isMoved(p experiments.Pooled) bool {
	ranked := d.Ranked(p.Policy)
	return len(ranked) > 0 && (ranked[0].CI == nil || ranked[0].CI[0] > 0)
}

// isNegligible reports whether a factor is shown to have next to no weight under every policy.
func (d DesignScenario) isNegligible(factor string) bool {
	const negligible = 0.02
	for _, pooled := range d.Pooled {
		ranked, whole := d.Ranked(pooled.Policy), 1.0
		if len(ranked) > 0 && d.IsMorris() {
			whole = ranked[0].Weight
		}
		if slices.ContainsFunc(ranked, func(f RankedFactor) bool {
			return f.Name == factor && (f.CI == nil || f.CI[1] >= negligible*whole)
		}) {
			return false
		}
	}
	return true
}

func (d DesignScenario) uncertainty() string {
	p := d.Robust
	if p.InputShare == nil {
		return ""
	}
	return fmt.Sprintf("The inputs cause %s of the variance of one project's %s under %s, and chance the rest.",
		wholePercent(*p.InputShare), d.Goal.Name, p.Policy)
}

func (d DesignScenario) basis() string {
	for _, p := range d.Pooled {
		switch p.Basis {
		case experiments.Assumed:
			return fmt.Sprintf("The numbers of %s are what it believes, and not what would happen; "+
				"use run to compare it.", p.Policy)
		case experiments.Approximate:
			return fmt.Sprintf("The numbers of %s rest on approximate predictions; use run to simulate them.", p.Policy)
		default:
		}
	}
	return ""
}

func refusals(r *experiments.Results) string {
	d := r.Design
	if d.Refused == 0 {
		return ""
	}
	first := d.Refusals[0]
	return fmt.Sprintf("But %s of the %s could not be run, so all this describes the rest only, and is biased; "+
		"narrow the factors until none is refused. The first is point %d: %s.", wording.Plain(float64(d.Refused), 0),
		wording.Count(d.Points*len(r.Scenarios), "point", "points"), first.Point, strings.TrimSuffix(first.Reason, "."))
}
