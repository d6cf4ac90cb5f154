package builtin

import (
	"context"
	_ "embed" // for the paper's project
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/reproduce"
)

//go:embed papers/feng.toml
var fengProject string

func init() {
	reproduce.Register(reproduce.Paper{
		Authors: []string{"Feng", "Mookerjee", "Sethi"}, Year: 2005, Model: Coordination.Name,
		Caveat: "A figure matches within its rounding and 2 parts in 100,000. The paper's own arithmetic is about " +
			"that good: Table 2 prints 4,791.58 and 4,791.62 for what is one problem. " +
			"Its β = 0.005 is read as k_d = 0.0005.",
		Parts: []reproduce.Part{
			{Title: "Table 1: are weekly releases Poisson?", Compute: fengTable1},
			{Title: "Table 2: the threshold policy and the release-based one", Compute: fengTable2},
			{Title: "Table 3: distributions of the time between releases", Compute: fengTable3},
			{Title: "Table 4: beta distributions of other modes and ranges", Compute: fengTable4},
			{Title: "Figure 8: the chance of coordinating, off the shelf", Compute: fengFigure8},
			{Title: "Figures 9 to 11: a project of 20 modules and 1,000 person-hours", Compute: fengScheduling},
		},
	})
}

// The reasons why a figure is not as printed.
const (
	fengCumulative = "Comes out only as the paper does it: over cumulative counts, which the χ² test does not allow, " +
		"and with 32 observations for 30 weeks."
	fengCritical = "44.31 is the critical value at 1% with 25 degrees of freedom, not at 0.5% with 26."
	fengPerBin   = "The test needs the count of each bin. Pooled so that each expects at least 5, the paper's " +
		"counts give "
	fengPath = "The shortest path of Appendix C is cheaper than the printed schedules, so the threshold " +
		"policy's lead is far smaller than printed."
	fengSchedule = "The shortest path has another number of stops. The paper gives 6 for c = 5 and 7 for k_c = 10, " +
		"though they are one problem."
	fengEq11 = "Eq. 11 takes the decisions at successive releases to be independent, which they are not. " +
		"The printed figure also leaves out the final coordination."
	fengByEq11  = "Computed as the paper does, by eq. 11 from our thresholds and without the final coordination."
	fengCustom  = "The custom rows come out with k_b = 0.04, not with the stated 0.02."
	fengFifty   = "The off-the-shelf costs of Table 3 are those of 50 modules, not of the stated 200."
	fengSwapped = "The off-the-shelf thresholds of the beta and the triangular distribution have changed places: " +
		"each is held to the other's printed figure."
	fengUniform = "No reading that we tried gives the uniform column's costs or its F_1, though its F_199 match. " +
		"Ours are for k_b = 0.04, and off the shelf for 50 modules."
	fengBasic = "The basic off-the-shelf column has the figures of the triangular distribution, not of the beta."
	fengMeans = "By the paper's eq. 13 these modes have other means than printed. The costs go with the modes."
	fengSkew  = "Off by about 1 part in 10,000, or 0.01 of a fault. The likely cause is the paper's integration of " +
		"a skewed beta, since it also misses F_199, which has a closed form."
	fengRange = "The printed costs of the range [4, 13.4] are out of line: they should lie between those of the " +
		"wider and the narrower range, as ours do."
)

// A fengCell is a printed figure and, if it is known to differ, our recorded one and the reason.
type fengCell struct{ printed, recorded, reason string }

func fengAs(printed string) fengCell { return fengCell{printed: printed} }

// check applies to a cell without a reason of its own the amendment of its row, if there is one.
func (c fengCell) check(name string, computed float64, amendment string) reproduce.Check {
	slack := 2e-5 * computed
	check := reproduce.Figure(name, c.printed, computed, slack)
	switch {
	case c.recorded != "":
		return check.Differs(c.recorded, slack, c.reason)
	case amendment != "":
		return check.Amended(amendment)
	}
	return check
}

func fengTable1(context.Context, reproduce.Lab) ([]reproduce.Check, error) {
	// The weeks with at most 10, 11, … 36 releases, and then all.
	cumulative := []float64{
		5, 8, 9, 11, 14, 17, 18, 19, 20, 21, 22, 23, 23, 25, 28, 28, 28, 28, 28, 28, 28, 28, 29, 30, 31, 31, 31, 32,
	}
	const first, weeks, leastExpected = 10, 32, 5
	poisson := distuv.Poisson{Lambda: (548 - 50) / 30.0}
	term := func(observed, expected float64) float64 {
		return (observed - expected) * (observed - expected) / expected
	}

	var asPrinted, perBin, observedBefore, expectedBefore float64
	bins := 1.0 // the last, which takes what is left
	for i, observed := range cumulative {
		expected := weeks * poisson.CDF(float64(first+i))
		asPrinted += term(observed, expected)
		if expected-expectedBefore >= leastExpected && weeks-expected >= leastExpected {
			perBin += term(observed-observedBefore, expected-expectedBefore)
			bins, observedBefore, expectedBefore = bins+1, observed, expected
		}
	}
	perBin += term(weeks-observedBefore, weeks-expectedBefore)
	freedom := bins - 2 // the rate was estimated
	verdict := fengPerBin + fmt.Sprintf("%.0f bins, %.0f degrees of freedom and p = %.3f.",
		bins, freedom, distuv.ChiSquared{K: freedom}.Survival(perBin))
	return []reproduce.Check{
		fengAs("16.6").check("releases a week", poisson.Lambda, ""),
		fengAs("0.05912").check("chance of at most 10", poisson.CDF(first), ""),
		fengAs("29.14").check("χ², cumulative", asPrinted, fengCumulative),
		fengCell{"29.14", "6.97", verdict}.check("χ², by bin", perBin, ""),
		fengCell{"44.31", "48.29", fengCritical}.check("critical value", distuv.ChiSquared{K: 26}.Quantile(0.995), ""),
	}, nil
}

// fengPlan has the keys of the policies' plans.
type fengPlan struct {
	Thresholds    []float64
	Releases      []int
	Probabilities []float64
	TeamSize      int `json:"team_size"`
}

func fengTable2(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	var costs, planned, leads, stops, byEq11, plannedStops []reproduce.Check
	for _, c := range []struct {
		name, change, cost   string
		planned, lead, stops [2]string // printed and recorded
		plannedStops         fengCell
	}{
		{"base", "modules=200", "6892.64", [2]string{"7523.28", "7015.00"}, [2]string{"9.15", "1.78"},
			[2]string{"9.38", "8.666"}, fengAs("9")},
		{"b = 0", "comprehension_cost=0", "4820.38", [2]string{"5050.92", "4924.31"}, [2]string{"4.78", "2.16"},
			[2]string{"12.90", "11.532"}, fengAs("12")},
		{"k_a = 7", "switching_cost=7", "6254.25", [2]string{"6807.62", "6367.15"}, [2]string{"8.85", "1.81"},
			[2]string{"10.69", "9.665"}, fengCell{"11", "10", fengSchedule}},
		{"c = 5", "fix_cost=5", "4791.58", [2]string{"5376.71", "4861.97"}, [2]string{"12.21", "1.47"},
			[2]string{"7.10", "6.901"}, fengCell{"6", "7", fengSchedule}},
		{"β = 0.005", "fault_compounding=0.0005", "3552.05", [2]string{"4097.11", "3575.11"},
			[2]string{"15.34", "0.65"}, [2]string{"4.01", "4.211"}, fengAs("4")},
		{"k_c = 10", "fault_scale=10", "4791.62", [2]string{"5376.71", "4861.97"}, [2]string{"12.21", "1.47"},
			[2]string{"7.10", "6.901"}, fengAs("7")},
		{"λ = 0.1", "inter_release.rate=0.1", "13598.3", [2]string{"14671.5", "14196.92"}, [2]string{"7.89", "4.40"},
			[2]string{"20.22", "17.281"}, fengAs("18")},
	} {
		solved, err := lab.Solve(ctx, fengProject, c.change, policiesOfKinds("threshold", "release-based"))
		if err != nil {
			return nil, err
		}
		threshold, schedule := solved[0].Policies[0], solved[0].Policies[1]
		cost, plannedCost := predictedMean(threshold, "cost"), predictedMean(schedule, "cost")
		differs := func(row string, figures [2]string, computed float64, reason string) reproduce.Check {
			return fengCell{figures[0], figures[1], reason}.check(row+", "+c.name, computed, "")
		}
		costs = append(costs, fengAs(c.cost).check("threshold cost, "+c.name, cost, ""))
		planned = append(planned, differs("release-based cost", c.planned, plannedCost, fengPath))
		leads = append(leads, differs("difference in %", c.lead, 100*(plannedCost/cost-1), fengPath))
		stops = append(stops, differs("threshold coordinations", c.stops, predictedMean(threshold, "coordinations"),
			fengEq11))
		independent, err := fengIndependentChances(solved[0].Parameters, planOf[fengPlan](threshold).Thresholds)
		if err != nil {
			return nil, err
		}
		byEq11 = append(byEq11,
			fengAs(c.stops[0]).check("the same by eq. 11, "+c.name, floats.Sum(independent), fengByEq11))
		count := float64(len(planOf[fengPlan](schedule).Releases))
		plannedStops = append(plannedStops, c.plannedStops.check("release-based coordinations, "+c.name, count, ""))
	}
	return slices.Concat(costs, planned, leads, stops, byEq11, plannedStops), nil
}

// fengIndependentChances gives the chances of eq. 11 at all releases but the last, for Poisson releases.
func fengIndependentChances(parameters json.RawMessage, thresholds []float64) ([]float64, error) {
	var p struct {
		TeamSize    float64                `json:"team_size"`
		Scale       float64                `json:"fault_scale"`
		Compounding float64                `json:"fault_compounding"`
		Gap         struct{ Rate float64 } `json:"inter_release"`
	}
	if err := json.Unmarshal(parameters, &p); err != nil {
		return nil, err
	}
	chances := make([]float64, len(thresholds)) // by release, from an imagined release 0
	chances[0] = 1
	for last := range chances {
		notYet := chances[last]
		for m := last + 1; m < len(chances) && notYet > 0; m++ {
			hours := math.Log1p(thresholds[m-1]/p.Scale) / (p.Compounding * p.TeamSize)
			reached := distuv.Gamma{Alpha: float64(m - last), Beta: p.Gap.Rate}.Survival(hours) // eq. 12
			chances[m] += notYet * reached
			notYet *= 1 - reached
		}
	}
	return chances[1:], nil
}

// A fengColumn is one distribution of the time between releases in Table 3 or 4.
type fengColumn struct {
	name           string
	inFile         string
	gap            random.Distribution
	mean, variance fengCell
	custom, shelf  [3]fengCell // the cost, F_1 and F_199
	// The modules for which the off-the-shelf cost and F_1 are computed, if not the stated 200.
	costOfFifty, firstOfFifty bool
}

func fengRow(cost, first, penultimate string) [3]fengCell {
	return [3]fengCell{fengAs(cost), fengAs(first), fengAs(penultimate)}
}

func fengTable3(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	columns := []fengColumn{{
		name: "exponential", inFile: `{dist="exponential", mean=8.7}`, gap: random.Exponential{Rate: 1 / 8.7},
		mean: fengAs("8.7"), variance: fengAs("75.69"), costOfFifty: true,
		custom: fengRow("14616.7", "22.37", "982.26"), shelf: fengRow("2116.37", "24.00", "146.92"),
	}, {
		name: "beta", inFile: `{dist="pert", min=2, mode=8.7, max=15.4}`,
		gap:  random.PERT{Min: 2, Mode: 8.7, Max: 15.4},
		mean: fengAs("8.7"), variance: fengAs("5"), costOfFifty: true,
		custom: fengRow("14499.7", "23.38", "1026.65"),
		shelf:  [3]fengCell{fengAs("2090.71"), {"25.65", "25.60", fengSwapped}, {"153.33", "153.56", fengSwapped}},
	}, {
		name: "triangular", inFile: `{dist="triangular", min=2, mode=8.7, max=15.4}`,
		gap:  random.Triangular{Min: 2, Mode: 8.7, Max: 15.4},
		mean: fengAs("8.7"), variance: fengAs("7.48"), costOfFifty: true,
		custom: fengRow("14506.8", "23.42", "1025.14"),
		shelf:  [3]fengCell{fengAs("2092.14"), {"25.60", "25.65", fengSwapped}, {"153.56", "153.33", fengSwapped}},
	}, {
		name: "uniform", inFile: `{dist="uniform", min=2, max=15.4}`, gap: random.Uniform{Min: 2, Max: 15.4},
		mean: fengAs("8.7"), variance: fengAs("14.96"), costOfFifty: true, firstOfFifty: true,
		custom: [3]fengCell{{"14359.9", "14526.7", fengUniform}, {"22.21", "23.68", fengUniform}, fengAs("1020.57")},
		shelf:  [3]fengCell{{"2134.38", "2096.3", fengUniform}, {"24.61", "24.72", fengUniform}, fengAs("152.65")},
	}}
	stated, err := fengSolve(ctx, lab, columns[0], "comprehension_cost=0.02")
	if err != nil {
		return nil, err
	}
	checks, err := fengColumns(ctx, lab, columns)
	return append(checks, fengCell{"14616.7", "11848.7", fengCustom}.check("exponential: custom cost, as stated",
		stated[0], "")), err
}

func fengTable4(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	beta := func(name string, gap random.PERT, mean fengCell, variance string, custom, shelf [3]fengCell) fengColumn {
		inFile := fmt.Sprintf(`{dist="pert", min=%v, mode=%v, max=%v}`, gap.Min, gap.Mode, gap.Max)
		return fengColumn{name: name, inFile: inFile, gap: gap, mean: mean, variance: fengAs(variance), custom: custom,
			shelf: shelf}
	}
	return fengColumns(ctx, lab, []fengColumn{
		beta("basic", random.PERT{Min: 2, Mode: 8.7, Max: 15.4}, fengAs("8.7"), "4.99",
			fengRow("14499.7", "23.38", "1026.65"),
			[3]fengCell{{"8358.13", "8356.10", fengBasic}, {"25.65", "25.60", fengBasic},
				{"153.33", "153.56", fengBasic}}),
		beta("mode 3.1", random.PERT{Min: 2, Mode: 3.1, Max: 15.4}, fengCell{"6.8", "4.97", fengMeans}, "4.99",
			[3]fengCell{fengAs("8472.45"), fengAs("26.93"), {"1828.84", "1828.67", fengSkew}},
			[3]fengCell{fengAs("4773.77"), fengAs("26.97"), {"273.54", "273.52", fengSkew}}),
		beta("mode 12.3", random.PERT{Min: 2, Mode: 12.3, Max: 15.4}, fengCell{"9.9", "11.1", fengMeans}, "4.99",
			[3]fengCell{{"18387.5", "18389.4", fengSkew}, {"24.84", "24.85", fengSkew},
				{"795.445", "795.427", fengSkew}},
			[3]fengCell{{"10661.2", "10662.2", fengSkew}, {"25.39", "25.40", fengSkew}, fengAs("118.98")}),
		beta("[4, 13.4]", random.PERT{Min: 4, Mode: 8.7, Max: 13.4}, fengAs("8.7"), "2.45",
			[3]fengCell{{"14610.7", "14492.4", fengRange}, fengAs("23.38"), fengAs("1028.23")},
			[3]fengCell{{"8470.3", "8353.6", fengRange}, fengAs("25.44"), fengAs("153.80")}),
		beta("[6, 11.4]", random.PERT{Min: 6, Mode: 8.7, Max: 11.4}, fengAs("8.7"), "0.81",
			fengRow("14487.6", "23.40", "1029.25"), fengRow("8351.1", "25.20", "153.95")),
	})
}

func fengColumns(ctx context.Context, lab reproduce.Lab, columns []fengColumn) (checks []reproduce.Check, err error) {
	rows := [3]string{"cost", "F_1", "F_199"}
	for _, c := range columns {
		var amendments [3]string
		custom, err := fengSolve(ctx, lab, c, "comprehension_cost=0.04")
		if err != nil {
			return nil, err
		}
		shelf, err := fengSolve(ctx, lab, c, "comprehension_cost=0")
		if err != nil {
			return nil, err
		}
		if c.costOfFifty {
			fifty, err := fengSolve(ctx, lab, c, "comprehension_cost=0", "modules=50")
			if err != nil {
				return nil, err
			}
			shelf[0], amendments[0] = fifty[0], fengFifty
			if c.firstOfFifty {
				shelf[1] = fifty[1]
			}
		}
		checks = append(checks, c.mean.check(c.name+": mean", c.gap.Mean(), ""),
			c.variance.check(c.name+": variance", c.gap.Variance(), ""))
		for i, row := range rows {
			checks = append(checks, c.custom[i].check(c.name+": custom "+row, custom[i], fengCustom))
		}
		for i, row := range rows {
			checks = append(checks, c.shelf[i].check(c.name+": off-the-shelf "+row, shelf[i], amendments[i]))
		}
	}
	return checks, nil
}

// fengSolve returns the optimal cost, the first threshold and the last but one.
func fengSolve(ctx context.Context, lab reproduce.Lab, c fengColumn, changes ...string) ([3]float64, error) {
	solved, err := lab.Solve(ctx, fengProject,
		append(changes, "inter_release="+c.inFile, policiesOfKinds("threshold"))...)
	if err != nil {
		return [3]float64{}, err
	}
	policy := solved[0].Policies[0]
	thresholds := planOf[fengPlan](policy).Thresholds
	return [3]float64{predictedMean(policy, "cost"), thresholds[0], thresholds[len(thresholds)-2]}, nil
}
