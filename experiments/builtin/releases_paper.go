package builtin

import (
	"context"
	_ "embed" // for the paper's project
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/reproduce"
	"github.com/plansim/plansim/policies/milp"
)

//go:embed papers/boccanera.toml
var boccaneraProject string

func init() {
	reproduce.Register(reproduce.Paper{
		Authors: []string{"Boccanera", "Brodsky"}, Year: 2022, Model: Releases.Name,
		Caveat: "The parameters are reconstructed. The Opti-Soft+ report prints only some " +
			"and cites an earlier paper for the rest, " +
			"which were recalled and not checked against it. One, the 0.164 days of service BB, was fitted, " +
			"so the optimal NPV is no independent test. " +
			"NPVs match to the cent, and the costs of Table 3 within 20 cents.",
		Parts: []reproduce.Part{
			{
				Title:   "Table 1 and section 5: the plan and its NPV in dollars, with reconstructed parameters",
				Compute: boccaneraPlan,
			},
			{
				Title:   "Table 3 and section 6: sensitivity to demand, with reconstructed parameters",
				Compute: boccaneraSensitivity,
			},
		},
	})
}

func boccaneraPlan(ctx context.Context, lab reproduce.Lab) (checks []reproduce.Check, err error) {
	solved, err := lab.Solve(ctx, boccaneraProject)
	if err != nil {
		return nil, err
	}
	withoutTable2 := []string{"resources.licence=0", "service.AA.cost_per_unit={}"}
	for _, service := range []string{"AA", "AB", "AC", "BA", "BB", "CA", "CB"} {
		withoutTable2 = append(withoutTable2, "service."+service+".cost_per_day=0")
	}
	earlier, err := lab.Solve(ctx, boccaneraProject, withoutTable2...)
	if err != nil {
		return nil, err
	}
	plan := planOf[milp.Plan](solved[0].Policies[0])
	for i, printed := range []string{"TF1, BF1", "BF3", "BF2", "BF4"} {
		checks = append(checks,
			reproduce.Text(fmt.Sprintf("features of release %d", i+1), printed, strings.Join(plan.Releases[i], ", ")))
	}
	periods := []string{"in release 1", "in release 2", "in release 3", "in release 4", "after release 4"}
	for i, printed := range []string{"AA, BA, CA", "AB, BA, CA", "AB, BA, CB", "AB, BB, CB", "AC, BB, CB"} {
		checks = append(checks,
			reproduce.Text("services "+periods[i], printed, strings.Join(plan.Configurations[i], ", ")))
	}
	toBe, asIs := predictedMean(solved[0].Policies[0], "npv"), predictedMean(solved[0].Policies[1], "npv")
	return append(checks,
		reproduce.Figure("NPV without the costs of Table 2", "-6411432.73",
			predictedMean(earlier[0].Policies[0], "npv"), 0),
		reproduce.Figure("NPV of the plan", "-6748777.45", toBe, 0),
		reproduce.Figure("NPV as is", "-9611947.49", asIs, 0),
		reproduce.Figure("savings", "2863170.04", toBe-asIs, 0.005), // the difference of two rounded figures
		reproduce.Claim("No other plan saves more", plan.Status == milp.Proved, "the solver's status is %q",
			plan.Status),
	), nil
}

// boccaneraTable3 has the net present cost and the unit cost for demands of 90 to 110.
var boccaneraTable3 = [][2]string{
	{"6236485.38", "69294.28"}, {"6287714.60", "69095.76"}, {"6338943.82", "68901.56"}, {"6390173.05", "68711.54"},
	{"6441402.27", "68525.56"}, {"6492631.49", "68343.49"}, {"6543860.71", "68165.22"}, {"6595089.93", "67990.62"},
	{"6646319.15", "67819.58"}, {"6697548.37", "67652.00"}, {"6748777.45", "67487.77"}, {"6800006.67", "67326.80"},
	{"6851235.89", "67168.98"}, {"6902465.11", "67014.22"}, {"6953694.33", "66862.45"}, {"7004923.56", "66713.56"},
	{"7056152.78", "66567.48"}, {"7107382.00", "66424.13"}, {"7158611.22", "66283.44"}, {"7209840.43", "66145.33"},
	{"7261069.65", "66009.72"},
}

func boccaneraSensitivity(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	// The printed costs rise by 51,229.22 a row, as they must, but by 14 cents less from 99 to 100.
	const slack = 0.2
	solved, err := lab.Solve(ctx, boccaneraProject)
	if err != nil {
		return nil, err
	}
	analyses := planOf[milp.Plan](solved[0].Policies[0]).Sensitivity
	var costs, perUnit []reproduce.Check
	var unitCosts []float64
	widestGap, switches := 0.0, 0
	for i, printed := range boccaneraTable3 {
		row, fresh := analyses.Fixed[i], analyses.Reconfigured[i]
		costs = append(costs,
			reproduce.Figure(fmt.Sprintf("net present cost, demand %v", row.Demand), printed[0], row.NPC, slack))
		perUnit = append(perUnit, reproduce.Figure(fmt.Sprintf("unit cost, demand %v", row.Demand), printed[1],
			row.UnitCost, slack/row.Demand))
		unitCosts = append(unitCosts, row.UnitCost)
		widestGap = max(widestGap, math.Abs(row.NPC-fresh.NPC))
		switches += len(fresh.Switches)
	}
	return slices.Concat(costs, perUnit, []reproduce.Check{
		reproduce.Claim("The unit cost falls as demand rises", strictlyFalling(unitCosts), "from %.0f to %.0f",
			unitCosts[0], unitCosts[len(unitCosts)-1]),
		reproduce.Claim("Analysis 2: choosing the services afresh changes nothing", switches == 0 && widestGap < 0.005,
			"%d changes; costs within %.2f", switches, widestGap),
	}), nil
}
