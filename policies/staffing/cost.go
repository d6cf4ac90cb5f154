package staffing

import "github.com/plansim/plansim/processes/maintenance"

const hoursPerWeek = 7 * 24

// peopleOnDuty gives for a team of each group the people that it puts on duty, on average over the week.
func peopleOnDuty(groups []maintenance.Group) []float64 {
	people := make([]float64, len(groups))
	for i, group := range groups {
		if group.Staffed {
			people[i] = float64(group.TeamSize) * (group.Hours / hoursPerWeek)
		}
	}
	return people
}

// hourlyWages gives for a team of each group its wages for an hour, on average over the week.
func hourlyWages(groups []maintenance.Group) []float64 {
	wages := peopleOnDuty(groups)
	for i, group := range groups {
		wages[i] *= group.Wage
	}
	return wages
}

// prices are what the searches minimise: wages where there are any, and else paid time.
func (n *network) prices() []float64 {
	if n.HasWages() {
		return hourlyWages(n.groups)
	}
	return peopleOnDuty(n.groups)
}

func costOf(teams []int, prices []float64) (cost float64) {
	for i, count := range teams {
		cost += float64(count) * prices[i]
	}
	return cost
}

// people counts those in so many teams of each group, whenever they work.
func people(groups []maintenance.Group, teams []int) (people int) {
	for i, count := range teams {
		if groups[i].Staffed {
			people += count * groups[i].TeamSize
		}
	}
	return people
}

// hasShifts reports whether any group is a shift. Those come last.
func hasShifts(groups []maintenance.Group) bool { return groups[len(groups)-1].Shift >= 0 }
