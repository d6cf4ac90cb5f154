package builtin

import (
	"context"
	_ "embed" // for the paper's project
	"fmt"

	"github.com/plansim/plansim/experiments/reproduce"
	"github.com/plansim/plansim/policies/staffing"
)

//go:embed papers/antoniol.toml
var antoniolProject string

func init() {
	reproduce.Register(reproduce.Paper{
		Authors: []string{"Antoniol", "Cimitile", "Di Lucca", "Di Penta"}, Year: 2004, Model: Maintenance.Name,
		Caveat: "Modelled on the study, and not a reproduction. The project's data is not public, and our copy of the paper has lost " +
			"its formulas and most table cells. The parameters are our reading of what is legible; of the charts, that is only the axes.",
		Parts: []reproduce.Part{
			{Title: "Figure 8: teams for assessment, analysis and enactment", Compute: antoniolStaffings},
			{Title: "Figure 9: the likelihood of finishing by a date", Compute: antoniolLikelihood},
			{Title: "Figure 10: staffing again as the project goes", Compute: antoniolRestaffing},
		},
	})
}

const antoniolUnknown = "Our reading of the parameters does not reach the chart's axis. Without the lost cells and the project's data " +
	"we cannot tell which of them is to blame."

func antoniolStaffings(ctx context.Context, lab reproduce.Lab) (checks []reproduce.Check, err error) {
	var waits []float64
	for _, s := range []struct {
		assessment, analysis, enactment int
		people                          string
	}{{3, 9, 8, "46"}, {3, 10, 7, "47"}, {2, 9, 9, "47"}} {
		solved, err := lab.Solve(ctx, antoniolProject, fmt.Sprint("stage.assessment.teams=", s.assessment),
			fmt.Sprint("stage.analysis.teams=", s.analysis), fmt.Sprint("stage.enactment.teams=", s.enactment))
		if err != nil {
			return nil, err
		}
		policy, name := solved[0].Policies[0], fmt.Sprintf("people in %d-%d-%d", s.assessment, s.analysis, s.enactment)
		checks = append(checks,
			reproduce.Figure(name, s.people, float64(planOf[staffing.Roster](policy).TotalPeople), 0))
		waits = append(waits, predictedMean(policy, "wait"))
	}
	return append(checks,
		reproduce.Figure("hours of waiting in 3-9-8, beside the foot of the axis", "50", waits[0], 0).Differs("13.9", 0,
			antoniolUnknown),
		reproduce.Claim("With the same 47 people, 3-10-7 does better than 2-9-9", waits[1] < waits[2],
			"waits of %.1f and %.1f hours", waits[1], waits[2]),
	), nil
}

func antoniolLikelihood(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	run, err := lab.Run(ctx, antoniolProject, "replications=4000")
	if err != nil {
		return nil, err
	}
	reworked, err := lab.Run(ctx, antoniolProject, "replications=500", "deadline=1600",
		"sweep.stage.enactment.next=[{}, {enactment=0.05}, {enactment=0.15}, {enactment=0.25}]")
	if err != nil {
		return nil, err
	}
	var likelihoods []float64
	for _, scenario := range reworked {
		likelihoods = append(likelihoods, 100*simulatedMean(scenario.Policies[0], "on_time"))
	}
	onTime, wait := run[0].Policies[0].Metrics["on_time"], run[0].Policies[0].Metrics["wait"]
	const standardErrors = 3
	return []reproduce.Check{
		reproduce.Figure("% done by 30 September, beside the foot of the axis", "50", 100**onTime.Mean, 0).
			Differs("41", standardErrors*100**onTime.SE, antoniolUnknown),
		reproduce.Claim("Rework of 0, 5, 15 and 25% makes 31 October ever less likely", strictlyFalling(likelihoods),
			"%s", listNumbers("%.0f%%", likelihoods)),
		reproduce.Claim("Steady-state formulas are too gloomy for so short a project (§VII)",
			*wait.Analytic > wait.CI[1],
			"a wait of %.1f hours; simulated, %.1f", *wait.Analytic, *wait.Mean),
	}, nil
}

func antoniolRestaffing(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	// Each review simulates the rest of the project, so few projects and trials must do.
	run, err := lab.Run(ctx, antoniolProject, "replications=8",
		`policy=[{kind="fixed"}, {kind="restaff", after=10, every=80, trials=5}]`)
	if err != nil {
		return nil, err
	}
	restaffed := run[0].Policies[1]
	return []reproduce.Check{
		reproduce.Claim("Staffing again every ten days takes fewer people than the fixed 46; the study's run averaged 36",
			run[0].Comparison(restaffed.Name, "staff_time").CI[1] < 0, "about %.0f, in %d projects",
			simulatedMean(restaffed, "staff_time")/simulatedMean(restaffed, "finish_time"),
			restaffed.Metrics["staff_time"].N),
	}, nil
}
