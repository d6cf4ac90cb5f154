package calibrate

import (
	"math"
	"slices"
	"sort"

	"github.com/plansim/plansim/cmd/internal/calibrate/internal/tomltext"
)

const designPoints = 200

// writeDesign sets teams of several sizes against the errors of the estimates. A policy that staffed
// for each point would know what nobody can.
func (q *Queue) writeDesign(f *tomltext.File, replications int) {
	const z90 = 1.645
	arrivalsError := relativeError(q.Arrivals.CV, q.Arrivals.Count)
	effortError := relativeError(q.Effort.CV, q.Effort.Count)
	cause := "the standard errors of the estimates"
	if !q.options.Steady {
		low, high := q.demandRange()
		arrivalsError, cause = math.Log(high/low)/(2*z90), cause+", and the drift of demand"
	}
	wait, _ := q.exampleTarget()
	teams := []int{q.People}
	for _, errors := range []float64{0, 0.7, 1.3, 2, 3} {
		busier := *q
		busier.Arrivals.Mean /= math.Exp(errors * math.Hypot(arrivalsError, effortError))
		teams = append(teams, 1+sort.Search(MaxPeople-1, func(i int) bool { return busier.longRunWait(i+1) <= wait }))
	}
	slices.Sort(teams)

	f.Line("")
	f.Comment("Which team is the smallest that reliably keeps the mean wait within the target? " +
		"The target is an example: put in your own.")
	f.Line("[objective]\nminimise = \"staff_time\"\nsubject_to = [\"wait <= %v\"]", wait)
	for _, team := range slices.Compact(teams) {
		f.Line("\n[[policy]]\nname = \"team-of-%d\"\nkind = \"fixed\"\nteams = { work = %[1]d }", team)
	}
	f.Line("")
	f.Comment("These draws allow for %s.", cause)
	BeginDesign(f, replications)
	f.Line("vary.\"arrivals.mean\" = %s", aroundMedian(q.Arrivals.Mean, arrivalsError).TOML())
	f.Line("vary.\"stage.work.effort.mean\" = %s", aroundMedian(q.Effort.Mean, effortError).TOML())
}

// BeginDesign writes a design but for its factors. It takes about twice the work of the file's own replications.
func BeginDesign(f *tomltext.File, replications int) {
	f.Line("[design]\nmethod = \"latin-hypercube\"\npoints = %d\nreplications = %d",
		designPoints, max(2, 2*replications/designPoints))
}

// ErrorOfMean is where the true mean may lie, given that of so many values.
func (s Spread) ErrorOfMean(count int) Spread {
	return aroundMedian(s.Mean, relativeError(s.CV, count))
}

// aroundMedian is the lognormal distribution whose logarithm has this standard deviation.
func aroundMedian(median, sdLog float64) Spread {
	return Spread{Family: "lognormal", Mean: median * math.Exp(sdLog*sdLog/2), CV: math.Sqrt(math.Expm1(sdLog * sdLog))}
}
