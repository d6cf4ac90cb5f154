package milp

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/releases"
)

func TestReplanIsRepeatableUnderNoise(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := servable(t, 8, 3, 2)
		p.SizeNoise, p.ProductivityNoise, p.DemandNoise = 0.5, 0.3, 0.5
		s := solve(t, Replan, p, ReplanOptions{Steps: 2000})
		first, _, again := simulate(t, p, s.Rule, 1), simulate(t, p, s.Rule, 2), simulate(t, p, s.Rule, 1)
		if first != again || math.IsNaN(first.NPV) {
			t.Fatalf("%+v, then %+v", first, again)
		}
	})
}

func TestReplanGivesUpAResourceThatNoLongerPays(t *testing.T) {
	believed, truth := patentOffice(t), patentOffice(t)
	fixed := optimal(t, believed, Options{})
	replan := solve(t, Replan, believed, ReplanOptions{Steps: 20000})
	// Both deliver BF1 and BF3 late and BF2 last. Only the fixed plan buys the licence for BF4.
	truth.Development.Productivity = []float64{0.5, 1, 0.5, 1}
	gain := simulate(t, truth, replan.Rule, 1).NPV - simulate(t, truth, fixed.Rule, 1).NPV
	if want := 20000 * discount(truth, 181); !near(gain, want, 1e-9) {
		t.Errorf("replan gains %.2f, not %.2f", gain, want)
	}
}

func TestReplanBuysAResourceOnlyIfTheChanceIsWorthIt(t *testing.T) {
	// BF2 and BF4 are left for the last release. Both fit once in 87 times, which saves about 590,000.
	for price, want := range map[float64]bool{5000: true, 10000: false} {
		p := patentOffice(t)
		p.Resources["licence"], p.ProductivityNoise = price, 0.3
		s := solve(t, Replan, p, ReplanOptions{Steps: 20000})
		status := &releases.Status{
			Project: p, Period: 3, Delivered: []bool{true, true, false, true, false}, Spent: make([]float64, 5),
		}
		if scope, err := s.Rule.Scope(t.Context(), status); err != nil || slices.Contains(scope, "BF4") != want {
			t.Errorf("at a price of %v: %v, %v", price, scope, err)
		}
	}
}

func TestReplanBuildsWhatItWronglyAssumedToExist(t *testing.T) {
	believed, truth := patentOffice(t), patentOffice(t)
	believed.Built = []string{"TF1", "BF1"}
	replan := solve(t, Replan, believed, ReplanOptions{Steps: 20000})
	late := given(t, truth, [][]string{{}, {"TF1", "BF1"}, {"BF3"}, {"BF2"}})
	if got := simulate(t, truth, replan.Rule, 1).NPV; !near(got, late.Plan.NPV, 1e-12) {
		t.Errorf("it gives %.2f, not %.2f", got, late.Plan.NPV)
	}
}

func TestWhatIsLeftOfAFeatureAgreesWithIntegration(t *testing.T) {
	size := random.LognormalWithMean(100, 0.4)
	for _, spent := range []float64{10, 90, 160} {
		want := quad.Fixed(func(x float64) float64 { return 1 - size.CDF(x) }, spent, 3000, 400, nil,
			0) / (1 - size.CDF(spent))
		if got := pointsLeft(100, spent, 0.4); !near(got, want, 1e-6) {
			t.Errorf("after %v: %v, not %v", spent, got, want)
		}
		square := quad.Fixed(func(x float64) float64 { return 2 * (x - spent) * (1 - size.CDF(x)) }, spent, 3000, 400,
			nil, 0)
		spread := math.Sqrt(square/(1-size.CDF(spent))-want*want) / want
		if got := spreadLeft(100, spent, 0.4); !near(got, spread, 1e-6) {
			t.Errorf("after %v: a spread of %v, not %v", spent, got, spread)
		}
	}
}

func TestReplanKeepsWhatIsDueInScopeForALuckyTeam(t *testing.T) {
	p := patentOffice(t)
	p.SizeNoise, p.ProductivityNoise = 0.6, 0.3
	rule := solve(t, Replan, p, ReplanOptions{}).Rule
	for _, status := range []*releases.Status{
		{
			Project: p, Period: 2, Delivered: []bool{true, false, false, false, false},
			Spent: []float64{140, 400, 0, 0, 0},
		},
		{
			Project: p, Period: 3, Delivered: []bool{true, true, false, false, false},
			Spent: []float64{140, 140, 0, 500, 0},
		},
	} {
		// In the second, BF4 is done once in 23 times, which is worth more than its licence.
		if scope, err := rule.Scope(t.Context(), status); err != nil || len(scope) != 3 {
			t.Errorf("release %d has %v, %v", status.Period+1, scope, err)
		}
	}
}

func TestReplanFinishesWhatIsSureBeforeWhatJustFits(t *testing.T) {
	// By the estimates only one of the two fits the second release, and "large" earns more. But under
	// noise it fits only half of the time, and 10 for sure is more than half of 14.
	for cv, want := range map[float64]string{0: "large", 0.3: "small"} {
		p := checked(t, &releases.Params{
			Horizon: 100, ReleaseDays: []int{10, 10}, PayDays: []int{100}, SizeNoise: cv,
			Development: releases.Development{TeamSize: []float64{1}, Productivity: []float64{10}},
			Features: []releases.Feature{
				{Name: "small", Size: 50, Value: 10}, {Name: "large", Size: 100, Value: 14},
			},
		})
		first := &Rule{Releases: [][]string{{"small"}, {"large"}}}
		rule := newReplanner(first, policies.Problem[releases.Params, ReplanOptions]{Params: p})
		status := &releases.Status{Project: p, Period: 1, Delivered: make([]bool, 2), Spent: []float64{30, 0}}
		if scope, err := rule.Scope(t.Context(), status); err != nil || scope[0] != want {
			t.Errorf("with a noise of %v the scope is %v, %v", cv, scope, err)
		}
	}
}

func TestReplanBeatsTheFixedPlanUnderMuchNoise(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("slow")
	}
	p := patentOffice(t)
	p.SizeNoise, p.ProductivityNoise, p.DemandNoise = 0.6, 0.3, 0.1
	fixed, replan := optimal(t, p, Options{}).Rule, solve(t, Replan, p, ReplanOptions{}).Rule
	gains := make([]float64, 40_000)
	for i := range gains {
		gains[i] = simulate(t, p, replan, i).NPV - simulate(t, p, fixed, i).NPV
	}
	mean, sd := stat.MeanStdDev(gains, nil)
	if se := sd / math.Sqrt(float64(len(gains))); mean < 2*se {
		t.Errorf("replan gains %.0f, with a standard error of %.0f", mean, se)
	}
}

// twoDesks can automate one desk in its last release. Letters save 10 each, and parcels 6.
func twoDesks(t *testing.T, parcels []float64, noise float64) *releases.Params {
	p := &releases.Params{
		Horizon: 130, ReleaseDays: []int{10, 10, 10}, PayDays: []int{130}, Root: "office", DemandNoise: noise,
		Demand: amounts{"letter": 100, "parcel": 100}, DemandByPeriod: map[string][]float64{"parcel": parcels},
		Development: releases.Development{TeamSize: []float64{0, 0, 1}, Productivity: []float64{1}},
		Services:    []releases.Service{{Name: "office", AllOf: []string{"letter", "parcel"}}},
	}
	for i, flow := range []string{"letter", "parcel"} {
		takes := ratios{flow: {}}
		p.Features = append(p.Features, releases.Feature{Name: flow, Size: 10})
		p.Services = append(p.Services,
			releases.Service{Name: flow, OneOf: []string{flow + " by hand", flow + " by machine"}},
			releases.Service{
				Name: flow + " by hand", OutputsPerInput: takes, CostPerUnit: amounts{flow: 10 - 4*float64(i)},
			},
			releases.Service{Name: flow + " by machine", OutputsPerInput: takes, Requires: []string{flow}})
	}
	return checked(t, p)
}

func TestReplanLearnsALastingChangeInDemand(t *testing.T) {
	for _, noise := range []float64{0, 0.1} {
		believed := twoDesks(t, []float64{100}, noise)
		replan := solve(t, Replan, believed, ReplanOptions{}).Rule
		for name, parcels := range map[string][]float64{
			"none": {100}, "lasting": {100, 300}, "passing": {300, 100}, "to nothing": {100, 0},
		} {
			truth := twoDesks(t, parcels, noise)
			informed := optimal(t, truth, Options{})
			for i := range 20 {
				got, want := simulate(t, truth, replan, i).NPV, simulate(t, truth, informed.Rule, i).NPV
				if got != want {
					t.Fatalf("change %q, noise %v: %v, but the plan %v gives %v", name, noise, got,
						informed.Plan.Releases, want)
				}
			}
			if (name == "lasting") != slices.Equal(informed.Plan.Releases[2], []string{"parcel"}) {
				t.Errorf("change %q: the best plan is %v", name, informed.Plan.Releases)
			}
		}
	}
}

func TestNoiseIsRarelyTakenForAChange(t *testing.T) {
	const trials, cv = 5000, 0.3
	r, sigma := rand.New(rand.NewPCG(1, 1)), math.Sqrt(math.Log1p(cv*cv))
	alarms := 0
	for range trials {
		ratios := make([]float64, 6)
		for i := range ratios {
			ratios[i] = math.Exp(sigma*r.NormFloat64() - sigma*sigma/2)
		}
		if lastingChange(ratios, cv) != 1 {
			alarms++
		}
	}
	// One test at three standard errors errs 0.27% of the time, and six err at most six times as often.
	if share := float64(alarms) / trials; share < 0.0027 || share > 6*0.0027 {
		t.Errorf("%v of the histories raise an alarm", share)
	}
}
