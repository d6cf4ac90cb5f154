package threshold

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies/threshold/internal/gaps"
	"github.com/plansim/plansim/processes/coordination"
)

// tree walks every outcome of a project with discrete gaps, from just after a release.
// It returns the means of the metrics. Without a policy it takes the cheaper branch.
func tree(p *params, policy coordination.Policy, at coordination.Status) (means [4]float64) {
	team := float64(p.TeamSize)
	if at.Release == p.Modules {
		if at.Faults > 0 {
			cost := *p.ResidualPenalty * at.Faults
			means = [4]float64{cost, 0, 0, at.Faults}
		}
		return means
	}
	for _, atom := range gaps.New(p.InterRelease[p.PaceAt(at.Release+1, at.Elapsed)].Gap, 0).Atoms {
		next := coordination.Status{Release: at.Release + 1, Since: at.Since + atom.Value,
			Elapsed: at.Elapsed + atom.Value}
		next.Faults = p.FaultScale * math.Expm1(p.Compounding()*next.Since)
		coordinate := func() [4]float64 {
			cost := p.Overhead(next.Release) + p.FixCostAt(next.Release)*next.Faults
			rest := tree(p, policy, coordination.Status{Release: next.Release, Elapsed: next.Elapsed})
			return [4]float64{rest[0] + cost, rest[1] + 1, rest[2] + cost/team, rest[3]}
		}
		var branch [4]float64
		if next.Release == p.Modules && p.ResidualPenalty == nil || policy != nil && policy.Coordinate(next) {
			branch = coordinate()
		} else {
			branch = tree(p, policy, next)
			if policy == nil {
				if other := coordinate(); other[0] < branch[0] {
					branch = other
				}
			}
		}
		branch[2] += atom.Value
		for i := range means {
			means[i] += atom.Chance * branch[i]
		}
	}
	return means
}

func treeCost(p *params, policy coordination.Policy) float64 {
	return tree(p, policy, coordination.Status{})[0]
}

func latticeGap(t *rapid.T) random.Distribution {
	values := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, 2.5, 4, 5, 7.5, 11}), 0, 2).Draw(t, "gaps")
	return oneOf(append(values, rapid.SampledFrom([]float64{2, 5, 6.5}).Draw(t, "gap"))...)
}

func irrationalGap(t *rapid.T) random.Distribution {
	values := rapid.SampledFrom([]float64{1, math.E, math.Pi, 5, 7 * math.Sqrt2})
	return oneOf(rapid.SliceOfN(values, 1, 3).Draw(t, "gaps")...)
}

func TestEveryPolicyAgainstTheOutcomeTree(t *testing.T) {
	for name, c := range map[string]struct {
		drawGap func(*rapid.T) random.Distribution
		slack   float64 // of a best rule's cost: off a lattice, the solver rounds the gaps
	}{"lattice": {latticeGap, 1e-9}, "no lattice": {irrationalGap, 1e-5}} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			p := drawProject(t, 6, c.drawGap)
			best := map[string]float64{"threshold": treeCost(p, nil), "release-based": never, "every": never,
				"periodic": never}
			for set := range 1 << p.Modules {
				rule := &Schedule{Modules: p.Modules}
				for release := 1; release <= p.Modules; release++ {
					if set>>(release-1)&1 == 1 {
						rule.Releases = append(rule.Releases, release)
					}
				}
				best["release-based"] = min(best["release-based"], treeCost(p, rule))
			}
			for n := 1; n <= p.Modules+1; n++ {
				best["every"] = min(best["every"], treeCost(p, &Cadence{n}))
			}
			for hours := 0.0; hours <= 67; hours += 0.5 {
				best["periodic"] = min(best["periodic"], treeCost(p, &Period{Hours: Limit(hours)}))
			}
			best["fixed-threshold"] = best["periodic"]
			for _, policy := range searching {
				s := must(policy.solve(t.Context(), p))
				covers(t, policy.name, s.forecast, tree(p, s.Rule, coordination.Status{}))
				near(t, policy.name+": error", s.cost.Error, 0, 1e-8*s.cost.Value)
				if got := s.cost.Value; got > best[policy.name]*(1+c.slack) {
					t.Errorf("%s costs %.12g, but one of its kind costs %.12g", policy.name, got, best[policy.name])
				}
			}
		}))
	}
}

// A later release fixes cheaply but has a higher overhead, which pays only for many faults.
func TestFallingFixCostNeedsACeiling(t *testing.T) {
	p := project(modules(2), switching(0), comprehension(1), faultScale(100), fixCost(10, 5), penalty(40),
		gap(oneOf(1, 7, 50)), thenGap(oneOf(0.1), 2, 0))
	s := must(optimal(t.Context(), p))
	best := treeCost(p, nil)
	near(t, "cost", s.cost.Value, best, 1e-9*best)
	if s.Rule.Ceilings == nil {
		t.Fatalf("no ceilings beside %v", s.Rule.Faults)
	}
	for _, faults := range []Limit{0, 3, 20, Limit(never)} { // these act in all the ways that one threshold can
		if cost := treeCost(p, &Thresholds{Faults: []Limit{faults, s.Rule.Faults[1]}}); cost < 1.001*best {
			t.Errorf("a plain threshold of %v costs %v, as little as the optimum, %v", faults, cost, best)
		}
	}
}

// countTree is tree for random counts, with the negative binomial written out.
func countTree(p *params, policy coordination.Policy) (means [4]float64) {
	const most = 260
	logGamma := func(x float64) float64 { y, _ := math.Lgamma(x); return y }
	chances, team := []float64{1}, float64(p.TeamSize)
	for release := 1; release <= p.Modules; release++ {
		next := make([]float64, most)
		for _, atom := range gaps.New(p.InterRelease[p.PaceAt(release, 0)].Gap, 0).Atoms {
			means[2] += atom.Chance * atom.Value
			survive := math.Exp(-p.Compounding() * atom.Value)
			for count, chance := range chances {
				r := float64(count) + p.FaultScale
				for n := 0.0; chance > 1e-18 && count+int(n) < most; n++ {
					ways := logGamma(r+n) - logGamma(r) - logGamma(n+1)
					gain := math.Exp(ways + r*math.Log(survive) + n*math.Log(1-survive))
					next[count+int(n)] += chance * atom.Chance * gain
				}
			}
		}
		chances = make([]float64, most)
		for count, chance := range next {
			faults := float64(count)
			if release == p.Modules && p.ResidualPenalty == nil ||
				policy.Coordinate(coordination.Status{Release: release, Faults: faults}) {
				means[0] += chance * (p.Overhead(release) + p.FixCostAt(release)*faults)
				means[1] += chance
				count = 0
			} else if release == p.Modules {
				means[0] += chance * faults * *p.ResidualPenalty
				means[3] += chance * faults
			}
			chances[count] += chance
		}
	}
	work := means[0]
	if p.ResidualPenalty != nil {
		work -= means[3] * *p.ResidualPenalty
	}
	means[2] += work / team
	return means
}

func TestRandomCountsAgainstTheNegativeBinomial(t *testing.T) {
	base := []change{modules(6), randomCounts, switching(1), faultScale(4.5), compounding(0.004), gap(oneOf(2, 5, 7.3))}
	for _, more := range []change{modules(6), penalty(14), fixCost(10, 6, 12, 9, 4, 11),
		thenGap(oneOf(math.Pi), 4, 0)} {
		p := project(append(slices.Clone(base), more)...)
		best := must(optimal(t.Context(), p))
		covers(t, "threshold", best.forecast, countTree(p, best.Rule))
		fixed := must(fixedThreshold(t.Context(), p, nil))
		covers(t, "fixed-threshold", fixed.forecast, countTree(p, fixed.Rule))
		for faults := range 12 {
			if cost := countTree(p, &FaultLimit{Faults: Limit(faults)})[0]; cost < fixed.cost.Value*(1-1e-9) {
				t.Errorf("%d faults cost %v, less than the best, %v", faults, cost, fixed.cost.Value)
			}
		}
		p.FaultCounts = coordination.ExpectedFaults
		if paper := must(optimal(t.Context(), p)).Rule.Faults; !slices.Equal(paper, best.Rule.Faults) {
			t.Errorf("thresholds %v differ from the paper's, %v", best.Rule.Faults, paper)
		}
	}
}

func TestShortestPathAgainstAppendixC(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProject(t, 300, func(t *rapid.T) random.Distribution {
			return random.Exponential{Rate: between(t, "rate", 0.15, 3)}
		})
		for i := range p.InterRelease {
			p.InterRelease[i].FromTime = 0
		}
		toGo := make([]float64, p.Modules+1)
		for from := p.Modules - 1; from >= 0; from-- {
			growth := 1.0
			toGo[from] = never
			for to := from + 1; to <= p.Modules; to++ {
				growth /= 1 - p.Compounding()*p.InterRelease[p.PaceAt(to, 0)].Gap.Mean()
				toGo[from] = min(toGo[from], p.Overhead(to)+p.FixCostAt(to)*p.FaultScale*(growth-1)+toGo[to])
			}
			if p.ResidualPenalty != nil {
				toGo[from] = min(toGo[from], *p.ResidualPenalty*p.FaultScale*(growth-1))
			}
		}
		near(t, "cost", must(releaseBased(t.Context(), p)).cost.Value, toGo[0], 1e-9*toGo[0])
	})
}
