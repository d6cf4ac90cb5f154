package builtin

import (
	"context"
	_ "embed" // for the paper's project

	"github.com/plansim/plansim/experiments/reproduce"
)

//go:embed papers/antoniol.toml
var antoniolProject string

func init() {
	reproduce.Register(reproduce.Paper{
		Authors: []string{"Antoniol", "Cimitile", "Di Lucca", "Di Penta"}, Year: 2004, Model: Maintenance.Name,
		Caveat: "Modelled on the study, and not a reproduction. The project's data is not public, and our copy of " +
			"the paper has lost its formulas and most table cells. The parameters are our reading of what is " +
			"legible; of the charts, that is only the axes.",
		Parts: []reproduce.Part{
			{Title: "Figure 8: teams for assessment, analysis and enactment", Compute: antoniolStaffings},
			{Title: "Figure 9: the likelihood of finishing by a date", Compute: antoniolLikelihood},
			{Title: "Figure 10: staffing again as the project goes", Compute: antoniolRestaffing},
		},
	})
}

const antoniolUnknown = "Our reading of the parameters does not reach the chart's axis. Without the lost cells " +
	"and the project's data we cannot tell which of them is to blame."

func antoniolStaffings(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	run, err := lab.Run(ctx, antoniolProject, "replications=1000", `policy=[
		{kind="fixed", name="2-9-9", teams={assessment=2, analysis=9, enactment=9}},
		{kind="fixed", name="3-10-7", teams={assessment=3, analysis=10, enactment=7}},
		{kind="fixed", name="3-9-8"}]`)
	if err != nil {
		return nil, err
	}
	policies := run[0].Policies
	return []reproduce.Check{
		reproduce.Figure("hours of waiting in 3-9-8, beside the foot of the axis", "50",
			predictedMean(policies[2], "wait"), 0).Differs("13.9", 0, antoniolUnknown),
		reproduce.Claim("With the same 47 people, 3-10-7 does better than 2-9-9",
			run[0].Comparison("3-10-7", "wait").CI[1] < 0, "simulated waits of %.1f and %.1f hours",
			simulatedMean(policies[1], "wait"), simulatedMean(policies[0], "wait")),
	}, nil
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

// antoniolRestaffing asks restaff for the likelihood of the fixed staffing, so that it cannot save by being late.
func antoniolRestaffing(ctx context.Context, lab reproduce.Lab) ([]reproduce.Check, error) {
	run, err := lab.Run(ctx, antoniolProject, "replications=2000", "deadline=1600",
		`policy=[{kind="fixed"}, {kind="restaff", after=10, every=80, likelihood=0.76}]`)
	if err != nil {
		return nil, err
	}
	fixed, restaffed := run[0].Policies[0], run[0].Policies[1]
	asPunctual := run[0].Comparison(restaffed.Name, "on_time").CI[0] > -0.02
	cheaper := run[0].Comparison(restaffed.Name, "staff_time").CI[1] < 0
	return []reproduce.Check{
		reproduce.Claim("Staffing again every ten days is on time as often as the fixed 46, within two points, "+
			"with fewer people; the study's one run averaged 36",
			asPunctual && cheaper, "%.0f%% and %.0f%% by 31 October, with %.0f people on average",
			100*simulatedMean(restaffed, "on_time"), 100*simulatedMean(fixed, "on_time"),
			simulatedMean(restaffed, "staff_time")/simulatedMean(restaffed, "finish_time")),
	}, nil
}
