package builtin

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/reproduce"
)

// The reasons why Figure 8 is not as printed.
const (
	fengPeak = "The figure plots eq. 11, which takes the decisions at successive releases to be independent. " +
		"It ignores that a project which stayed under one threshold has had short gaps, and so is less likely " +
		"to reach the next. That makes the first coordination too early and too sure."
	fengPeakByEq11 = "Computed as the paper does, by eq. 11 from our thresholds."
	fengPeakHeight = "By eq. 11 from our thresholds. We cannot account for the last 0.001."
	fengFirstStop  = "The shortest path of Appendix C has cycles of 17 and 16 releases, and is cheaper than the " +
		"paper's schedule; see Table 2."
)

func fengFigure8(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	solved, err := lab.Solve(ctx, fengProject, "comprehension_cost=0", policiesOfKinds("threshold", "release-based"))
	if err != nil {
		return nil, err
	}
	plan, schedule := planOf[fengPlan](solved[0].Policies[0]), planOf[fengPlan](solved[0].Policies[1])
	byEq11, err := fengIndependentChances(solved[0].Parameters, plan.Thresholds)
	if err != nil {
		return nil, err
	}
	exact := plan.Probabilities[:len(byEq11)]
	lab.Draw(chart.Chart{
		Title:   "Figure 8: the chance of coordinating",
		Caption: "An off-the-shelf project under the optimal thresholds. The paper plots eq. 11.",
		X:       chart.Axis{Label: "release", Whole: true},
		Panels: []chart.Panel{{
			Y:      chart.Axis{Label: "chance of coordinating", Percent: true},
			Series: []chart.Series{byRelease("exact", exact), byRelease("by eq. 11", byEq11)},
		}},
	})
	const firstCycle = 25 // releases
	peak, peakByEq11 := floats.MaxIdx(exact[:firstCycle]), floats.MaxIdx(byEq11[:firstCycle])
	return []reproduce.Check{
		fengCell{"15", "17", fengPeak}.check("release of the first peak", float64(peak+1), ""),
		fengCell{"0.164", "0.099", fengPeak}.check("its chance", exact[peak], ""),
		fengAs("15").check("release of the first peak, by eq. 11", float64(peakByEq11+1), fengPeakByEq11),
		fengCell{"0.164", "0.163", fengPeakHeight}.check("its chance, by eq. 11", byEq11[peakByEq11], ""),
		fengCell{"16", "17", fengFirstStop}.check("first release-based coordination", float64(schedule.Releases[0]),
			""),
	}, nil
}

// The project of §3.6, and the teams and deadlines that we try on it.
const (
	fengEffort      = 1000
	fengLargestTeam = 15
)

var fengDeadlines = floats.Span(make([]float64, 20), 120, 500)

// A fengKind is the project of §3.6 as a custom or an off-the-shelf one.
type fengKind struct {
	name   string
	needed []float64 // people, by deadline
	// By team size from 1:
	chances                   [][]float64 // of coordinating, by release but the last
	pressure, share, stops    []float64   // L/T, EC/ED and the coordinations
	peakChances, peakReleases []float64
}

func fengSolveKind(ctx context.Context, lab reproduce.Lab, name string, comprehension float64) (*fengKind, error) {
	solve := func(changes ...string) ([]experiments.ScenarioResult, error) {
		return lab.Solve(ctx, fengProject, append(changes,
			"modules=20", fmt.Sprint("development_effort=", fengEffort),
			fmt.Sprint("comprehension_cost=", comprehension))...)
	}
	kind := &fengKind{name: name}
	for _, deadline := range fengDeadlines {
		solved, err := solve(policiesOfKinds("staff-for-deadline"), fmt.Sprint("deadline=", deadline))
		if err != nil {
			return nil, err
		}
		kind.needed = append(kind.needed, float64(planOf[fengPlan](solved[0].Policies[0]).TeamSize))
	}
	for team := 1; team <= fengLargestTeam; team++ {
		solved, err := solve(policiesOfKinds("threshold"), fmt.Sprint("team_size=", team))
		if err != nil {
			return nil, err
		}
		policy := solved[0].Policies[0]
		chances := planOf[fengPlan](policy).Probabilities
		chances = chances[:len(chances)-1]
		kind.chances = append(kind.chances, chances)
		kind.peakChances = append(kind.peakChances, floats.Max(chances))
		kind.peakReleases = append(kind.peakReleases, float64(floats.MaxIdx(chances)+1))
		kind.pressure = append(kind.pressure, fengEffort/predictedMean(policy, "duration"))
		kind.share = append(kind.share, predictedMean(policy, "cost")/fengEffort)
		kind.stops = append(kind.stops, predictedMean(policy, "coordinations"))
	}
	return kind, nil
}

func fengScheduling(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	custom, err := fengSolveKind(ctx, lab, "custom", 0.02)
	if err != nil {
		return nil, err
	}
	shelf, err := fengSolveKind(ctx, lab, "off the shelf", 0)
	if err != nil {
		return nil, err
	}
	fengDrawScheduling(lab, custom, shelf)

	const last = fengLargestTeam - 1
	excess := func(of, over []float64) []float64 { return floats.SubTo(make([]float64, len(of)), of, over) }
	neverRises := func(values []float64) bool {
		return slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
	}
	morePeople, moreEffort := excess(custom.needed, shelf.needed), excess(custom.share, shelf.share)
	fewerStops, earlier := excess(shelf.stops, custom.stops), excess(shelf.peakReleases, custom.peakReleases)
	widest, steadyFrom := floats.MaxIdx(fewerStops), last
	for steadyFrom > 0 && custom.peakChances[steadyFrom-1] > custom.peakChances[steadyFrom] {
		steadyFrom--
	}
	return []reproduce.Check{
		reproduce.Claim("9: a tighter schedule needs a larger team", neverRises(custom.needed) &&
			neverRises(shelf.needed),
			"%.0f people for 500 hours, %.0f for 120", slices.Min(custom.needed), slices.Max(custom.needed)),
		reproduce.Claim("  more so in a custom project", slices.Min(morePeople) >= 0 && slices.Max(morePeople) > 0,
			"up to %.0f more", slices.Max(morePeople)),
		reproduce.Claim("10: the chances flatten as the team grows",
			custom.peakChances[last] < custom.peakChances[0], "peak %.3f to %.3f, steadily from %d people",
			custom.peakChances[0], custom.peakChances[last], steadyFrom+1),
		reproduce.Claim("  a custom project's peak is earlier", slices.Min(earlier) >= 0 && slices.Max(earlier) > 0,
			"by %.0f to %.0f releases", slices.Min(earlier), slices.Max(earlier)),
		reproduce.Claim("11: a tighter project coordinates less often",
			strictlyFalling(custom.stops) && strictlyFalling(shelf.stops),
			"from %.2f times to %.2f", custom.stops[0], custom.stops[last]),
		reproduce.Claim("  but spends more on it, above all if custom",
			slices.IsSorted(shelf.share) && slices.IsSorted(moreEffort) && moreEffort[0] > 0,
			"EC/ED %.2f to %.2f; off the shelf to %.2f", custom.share[0], custom.share[last], shelf.share[last]),
		reproduce.Claim("  the gap in their counts grows, then shrinks", widest > 0 && widest < last,
			"%.3f, %.3f with %d people, %.3f", fewerStops[0], fewerStops[widest], widest+1, fewerStops[last]),
	}, nil
}

func fengDrawScheduling(lab reproduce.Lab, kinds ...*fengKind) {
	curve := func(name string, xs, ys []float64) chart.Series {
		points := chart.Points(len(xs), func(i int) (x, y float64) { return xs[i], ys[i] })
		return chart.Series{Name: name, Style: chart.Joined, Points: points}
	}
	var needed, share, stops []chart.Series
	var chances []chart.Panel
	for _, kind := range kinds {
		needed = append(needed, curve(kind.name, fengDeadlines, kind.needed))
		share = append(share, curve(kind.name, kind.pressure, kind.share))
		stops = append(stops, curve(kind.name, kind.pressure, kind.stops))
		panel := chart.Panel{Y: chart.Axis{Label: "chance, " + kind.name, Percent: true, Include: []float64{0.25}}}
		for _, team := range []int{3, 6, 9} {
			panel.Series = append(panel.Series, byRelease(fmt.Sprint(team, " people"), kind.chances[team-1]))
		}
		chances = append(chances, panel)
	}
	lab.Draw(chart.Chart{
		Title:   "Figure 9: the team that a schedule needs",
		Caption: "The smallest team whose expected duration meets the deadline.",
		X:       chart.Axis{Label: "deadline (hours)"},
		Panels:  []chart.Panel{{Y: chart.Axis{Label: "people", Whole: true, Include: []float64{0}}, Series: needed}},
	})
	lab.Draw(chart.Chart{
		Title:   "Figure 10: the chance of coordinating, by team size",
		Caption: "The exact chances, and not those of eq. 11. The last release always coordinates.",
		X:       chart.Axis{Label: "release", Whole: true}, Panels: chances,
	})
	lab.Draw(chart.Chart{
		Title:   "Figure 11: coordination under a tight schedule",
		Caption: "Each dot is a team of 1 to 15 people, with its expected duration as the schedule T.",
		X:       chart.Axis{Label: "development effort over schedule, L/T"},
		Panels: []chart.Panel{
			{Y: chart.Axis{Label: "effort, EC/ED", Include: []float64{0}}, Series: share},
			{Y: chart.Axis{Label: "coordinations", Include: []float64{0}}, Series: stops},
		},
	})
}
