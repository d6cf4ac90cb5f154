package calibrate

import "math"

// backlogEffort is what a ticket of the backlog still needs. Those that are under way have the
// residual of an effort, which is long where efforts vary much, since at any moment it is mostly
// the long ones that are in hand. The others need a whole effort. It is nil where the two are alike.
func backlogEffort(effort Spread, backlog, people int) *Spread {
	if backlog == 0 || effort.Family == "exponential" {
		return nil
	}
	// The moments of an effort, with a mean of 1.
	variance := effort.CV * effort.CV
	second := 1 + variance
	third := second * (1 + 2*variance)
	if effort.Family == "lognormal" {
		third = second * second * second
	}
	underWay := min(1, float64(people)/float64(backlog))
	mean := underWay*second/2 + (1 - underWay)
	square := underWay*third/3 + (1-underWay)*second
	// A gamma distribution with a cv far above 1 would close many at once, which a residual never does.
	cv := min(math.Sqrt(square/(mean*mean)-1), max(1, (1-underWay)*effort.CV))
	return &Spread{Family: "gamma", Mean: mean * effort.Mean, CV: max(cv, leastCV)}
}
