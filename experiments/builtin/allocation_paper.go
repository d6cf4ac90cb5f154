package builtin

import (
	"cmp"
	"context"
	_ "embed" // for the paper's project
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/reproduce"
	"github.com/plansim/plansim/policies/control"
)

//go:embed papers/ji.toml
var jiProject string

func init() {
	reproduce.Register(reproduce.Paper{
		Authors: []string{"Ji", "Mookerjee", "Sethi"}, Year: 2005, Model: Allocation.Name,
		Caveat: "Only the online supplement was available. It prints no numbers and omits the two state equations, " +
			"which were reconstructed from it. Its claims are tried on projects of our own.",
		Parts: []reproduce.Part{
			{Title: "Theorem 1 and Corollary 1: the optimal control", Compute: jiTheorem},
			{Title: "Appendices D and E: how N0 and T0 move when a coefficient rises by 1%", Compute: jiSigns},
			{Title: "Appendices F and G: a fixed share, and the best duration", Compute: jiClosedForms},
		},
	})
}

// jiKeys are the keys of k0 to k5.
var jiKeys = [...]string{
	"build_time", "build_time_growth", "faults_per_module", "fault_propagation", "interface_faults", "debug_rate",
}

// jiSymbols are a project's parameters as the supplement's formulas call them.
type jiSymbols struct {
	n, t float64
	k    [len(jiKeys)]float64
}

func jiSymbolsOf(scenario experiments.ScenarioResult) (s jiSymbols, err error) {
	var byKey map[string]float64
	err = json.Unmarshal(scenario.Parameters, &byKey)
	s.n, s.t = byKey["modules"], byKey["duration"]
	for i, key := range jiKeys {
		s.k[i] = byKey[key]
	}
	return s, err
}

// alternating returns the faults that are left by equal rounds of only building (A.14) and then only debugging (A.9).
func (s jiSymbols) alternating(rounds int) (faults float64) {
	k, step := s.k, s.n/float64(rounds)
	pause := (s.t - k[0]*s.n - k[1]*s.n*s.n/2) / float64(rounds)
	for round := range rounds {
		from, to, growth := float64(round)*step, float64(round+1)*step, math.Exp(k[3]*step)
		faults = -k[4]*to/k[3] + (k[4]+k[2]*k[3])/(k[3]*k[3])*(growth-1) + growth*(k[3]*faults+k[4]*from)/k[3]
		faults *= math.Exp(-k[5] * pause / to)
	}
	return faults
}

func jiTheorem(ctx context.Context, lab reproduce.Lab) (checks []reproduce.Check, err error) {
	run, err := lab.Run(ctx, jiProject, "replications=300", policiesOfKinds("optimal", "fixed", "build-first"),
		`scenario=[{name="relaxed"}, {name="tight", parameters={duration=170}}, `+
			`{name="small", parameters={modules=30, duration=60}}]`)
	if err != nil {
		return nil, err
	}
	orders := [][]control.Activity{
		{control.Build, control.Both, control.Debug}, {control.Build, control.Both, control.Build},
		{control.Build, control.Debug},
	}
	for i, scenario := range run {
		s, err := jiSymbolsOf(scenario)
		if err != nil {
			return nil, err
		}
		var order []control.Activity
		for _, phase := range planOf[control.Plan](scenario.Policies[0]).Phases {
			order = append(order, phase.Activity)
		}
		faults := func(policy int) float64 { return predictedMean(scenario.Policies[policy], "faults") }
		optimal, fixed, buildFirst := faults(0), faults(1), faults(2)
		alternating := math.Inf(1)
		for rounds := 2; rounds <= 100; rounds++ {
			alternating = min(alternating, s.alternating(rounds))
		}
		checks = append(checks,
			reproduce.Claim("A "+scenario.Name+" project: "+jiInWords(orders[i]), slices.Equal(order, orders[i]), "%s",
				jiInWords(order)),
			reproduce.Claim("  no simple rule leaves fewer faults", optimal <= min(fixed, buildFirst)*(1+1e-9),
				"%.1f; fixed %.1f, build-first %.1f", optimal, fixed, buildFirst),
			reproduce.Claim("  alternating is not optimal", optimal < alternating,
				"at best %.1f, in 2 to 100 equal rounds", alternating))
	}
	relaxed := planOf[control.Plan](run[0].Policies[0])
	var shares []float64
	for i, t := range relaxed.Curves.Time {
		if t > relaxed.DebugFrom && t < relaxed.RelaxedFinish {
			shares = append(shares, 100*relaxed.Curves.Share[i])
		}
	}
	agreeing, all := countAgreeing(run, "faults")
	return append(checks,
		reproduce.Claim("While doing both, the effort on building falls (A.8)", strictlyFalling(shares),
			"from %.1f%% to %.1f%%", shares[0], shares[len(shares)-1]),
		reproduce.Claim("The faults m(T) are the mean of a simulation", agreeing == all, "%d of %d plans agree",
			agreeing, all),
	), nil
}

func jiInWords(order []control.Activity) string {
	words := make([]string, len(order))
	for i, activity := range order {
		words[i] = string(activity)
		if activity == control.Both {
			words[i] = "both"
		}
	}
	return strings.Join(words, ", ")
}

// jiSwitches solves for N0 and T0.
func jiSwitches(ctx context.Context, lab reproduce.Lab, changes ...string) (n0, t0 float64, s jiSymbols, err error) {
	solved, err := lab.Solve(ctx, jiProject, append(changes, policiesOfKinds("optimal"))...)
	if err != nil {
		return 0, 0, s, err
	}
	plan := planOf[control.Plan](solved[0].Policies[0])
	s, err = jiSymbolsOf(solved[0])
	return *plan.DebugFromModule, plan.RelaxedFinish, s, err
}

// jiSigns solves afresh for each change, since the plan's own derivatives follow the supplement's.
func jiSigns(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	n0, t0, s, err := jiSwitches(ctx, lab)
	if err != nil {
		return nil, err
	}
	var ofN0, ofT0 []reproduce.Check
	for i, claimed := range []struct{ n0, t0 string }{
		{"", "rises"}, {"", "rises"}, {"falls", "rises"}, {"falls", "rises"}, {"rises", "falls"}, {"", "falls"},
	} {
		key := jiKeys[i]
		n, t, _, err := jiSwitches(ctx, lab, fmt.Sprintf("%s=%v", key, 1.01*s.k[i]))
		if err != nil {
			return nil, err
		}
		moves := func(symbol, way string, before, after float64) reproduce.Check {
			holds := (way == "rises" && after > before) || (way == "falls" && after < before)
			return reproduce.Claim(fmt.Sprintf("%s %s with k%d, %s", symbol, way, i, key), holds, "from %.3f to %.3f",
				before, after)
		}
		ofT0 = append(ofT0, moves("T0", claimed.t0, t0, t))
		if claimed.n0 != "" {
			ofN0 = append(ofN0, moves("N0", claimed.n0, n0, n))
		}
	}
	atOnce, _, _, err := jiSwitches(ctx, lab, fmt.Sprint("interface_faults=", 0.99*s.k[2]*s.k[3]))
	if err != nil {
		return nil, err
	}
	n1, t1, _, err1 := jiSwitches(ctx, lab, "interface_faults=10")
	n2, t2, _, err2 := jiSwitches(ctx, lab, "interface_faults=20")
	change := 100 * max(math.Abs(n2/n1-1), math.Abs(t2/t1-1))
	return slices.Concat(ofN0, ofT0, []reproduce.Check{
		reproduce.Claim("Debugging starts at once if k2 k3 > k4", atOnce == 0, "N0 = %.3g", atOnce),
		reproduce.Claim("A large k4 moves neither by as much as 1%", change < 1, "%.2f%% from k4 = 10 to 20", change),
	}), cmp.Or(err1, err2)
}

func jiClosedForms(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	const delayCost, faultCost, rounding = 1.0, 1.0, 1e-6
	solved, err := lab.Solve(ctx, jiProject, fmt.Sprint("delay_cost=", delayCost), fmt.Sprint("fault_cost=", faultCost),
		policiesOfKinds("fixed", "optimal-duration"))
	if err != nil {
		return nil, err
	}
	s, err := jiSymbolsOf(solved[0])
	fixed, best := solved[0].Policies[0], solved[0].Policies[1]
	k, share := s.k, *planOf[control.Plan](fixed).Share
	a, b := k[3]-k[1]*k[5]*(1-share)/share, k[0]*k[5]*(1-share)/share
	gamma := func(p float64) float64 { return math.Gamma(p) * mathext.GammaIncReg(p, a*s.n) }
	formula := math.Exp(a*s.n) * math.Pow(s.n, -b) * math.Pow(a, -b-1) * (k[2]*gamma(b+1) + k[4]/a*gamma(b+2))
	faults, gain := predictedMean(fixed, "faults"), k[5]*predictedMean(best, "faults")/s.n*faultCost
	return []reproduce.Check{
		reproduce.Claim("A.35 gives the faults that a fixed share leaves", math.Abs(formula/faults-1) < rounding,
			"%.4f; by integration %.4f", formula, faults),
		reproduce.Claim("At the best T, more time saves what it costs (A.37)", math.Abs(gain/delayCost-1) < rounding,
			"%.4f and %.4f, at T = %.1f", gain, delayCost, predictedMean(best, "duration")),
	}, err
}
