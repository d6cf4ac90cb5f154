package maintenance

// MostOnDuty returns the most people who are on duty at once at each stage and then at each pool, with
// so many teams for each of the [Params.Groups]. Groups past the end of the list keep the parameters' teams.
func (p *Params) MostOnDuty(teams []int) []int {
	all := p.Teams()
	copy(all, teams)
	people := make([]int, len(p.Stages)+len(p.Pools))
	onShifts := all[len(people):]
	for group := range people {
		staff := p.staffAt(group)
		switch {
		case staff.Shifts != nil:
			if rota, err := newRota(staff.Shifts, onShifts); err == nil { // a run reports the error
				people[group] = rota.Max() * staff.TeamSize
			}
			onShifts = onShifts[len(staff.Shifts):]
		case p.hasStaff(group):
			people[group] = all[group] * staff.TeamSize
		}
	}
	return people
}
