package maintenance

import (
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

// shortestShift keeps an hour of work from taking ages of changing shifts. It is in hours a week.
const shortestShift = 1.0 / 60

// groupKey is stageKey for a stage or a pool, by its index among the groups.
func (p *Params) groupKey(group int, key string) string {
	if group < len(p.Stages) {
		return p.stageKey(group, key)
	}
	return strings.TrimSuffix("pool."+p.Pools[group-len(p.Stages)].Name+"."+key, ".")
}

// checkStaff looks at who serves each stage.
func (p *Params) checkStaff(report *input.Report) {
	working := append(p.Working(), make([]bool, len(p.Pools))...)
	for i := range p.Stages {
		stage := &p.Stages[i]
		stage.poolTeamSize = 0
		switch {
		case stage.Delay != nil:
			p.checkDelay(report, i)
		case stage.Pool != "" && p.checkPooled(report, i) && working[i]:
			working[p.GroupOf(i)] = true
		}
		if !working[i] {
			report.Warnf(p.stageKey(i, ""),
				"no request ever comes here; name it in another stage's next, or give it an entry share")
		}
		if stage.WhenFull == Block && stage.Capacity == nil {
			report.Warnf(p.stageKey(i, "when_full"), "has no effect, since a stage without a capacity is never full")
		}
	}
	for group, getsWork := range working {
		if group >= len(p.Stages) && !getsWork {
			report.Warnf(p.groupKey(group, ""), "gets no work, and is paid all the same; name it as some stage's pool")
		}
		if p.hasStaff(group) {
			p.checkTeams(report, group, getsWork)
		}
	}
	p.checkWages(report)
}

// staffKeys lists the keys about its own people that a stage has, as far as their defaults let that be told.
func (s *Stage) staffKeys() (keys []string) {
	for key, isGiven := range map[string]bool{
		"teams":      s.Teams > 1,
		"shifts":     s.Shifts != nil,
		"team_size":  s.TeamSize > 1,
		"wage":       s.Wage != nil,
		"discipline": s.Discipline != FIFO && s.Discipline != "",
	} {
		if isGiven {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

func (p *Params) checkDelay(report *input.Report, index int) {
	stage := &p.Stages[index]
	keys := stage.staffKeys()
	if stage.Pool != "" {
		keys = append(keys, "pool")
	}
	if stage.Effort != nil {
		keys = append(keys, "effort")
	}
	if stage.Patience != nil {
		keys = append(keys, "patience")
	}
	for _, key := range keys {
		report.Errorf(p.stageKey(index, key), "does not go with a delay, which needs nobody and has no queue; "+
			"leave it out, or make the work a stage of its own")
	}
}

// checkPooled reports whether the stage's pool exists.
func (p *Params) checkPooled(report *input.Report, index int) bool {
	stage := &p.Stages[index]
	for _, key := range stage.staffKeys() {
		report.Errorf(p.stageKey(index, key), "belongs to the pool, since a stage in a pool has no teams of its own; "+
			"move it to the pool %q", stage.Pool)
	}
	known := make([]string, len(p.Pools))
	for i, pool := range p.Pools {
		known[i] = pool.Name
	}
	pool := slices.Index(known, stage.Pool)
	switch {
	case pool >= 0:
		stage.poolTeamSize = p.Pools[pool].TeamSize
	case len(known) == 0:
		report.Errorf(p.stageKey(index, "pool"), "there is no such pool; add one to the parameters, as in "+
			"pool = [{ name = %q, teams = 3 }]", stage.Pool)
	default:
		report.Errorf(p.stageKey(index, "pool"), "there is no such pool; %s", spelling.Suggest(stage.Pool, known))
	}
	return pool >= 0
}

func (p *Params) checkTeams(report *input.Report, group int, getsWork bool) {
	staff, kind := p.staffAt(group), "stage"
	if group >= len(p.Stages) {
		kind = "pool"
	}
	if (staff.Discipline == ByPriority || staff.Discipline == Preemptive) && len(p.Classes) == 0 {
		report.Errorf(p.groupKey(group, "discipline"), `%q needs classes, the most urgent first, as in `+
			`class = [{ name = "urgent", share = 0.2 }, { name = "routine", share = 0.8 }]`, staff.Discipline)
	}
	switch {
	case staff.Shifts != nil:
		p.checkShifts(report, group, getsWork)
	case !getsWork:
	case staff.Teams == 0:
		report.Errorf(p.groupKey(group, "teams"),
			"is 0, but the %s gets work that would never be done; give it at least 1", kind)
	case group < len(p.Stages) && staff.Teams > p.Stages[group].Room():
		report.Warnf(p.groupKey(group, "capacity"),
			"is %d and counts requests in service, so some of the %d teams can never work",
			p.Stages[group].Room(), staff.Teams)
	}
}

func (p *Params) checkShifts(report *input.Report, group int, getsWork bool) {
	staff, key := p.staffAt(group), p.groupKey(group, "shifts")
	if staff.Teams > 1 {
		report.Errorf(p.groupKey(group, "teams"), "does not go with shifts; give each shift its teams")
	}
	if !names.Limit(report, key, len(staff.Shifts), maxShifts) {
		return
	}
	teamHours, taken := 0.0, map[string]bool{}
	for i, shift := range staff.Shifts {
		label := shift.label(i)
		if taken[label] {
			report.Errorf(key, "has two shifts named %q; give each a name of its own", label)
		}
		taken[label] = true
		hours := shift.hoursPerWeek()
		if hours < shortestShift {
			report.Errorf(key+"."+label, "is on duty for less than a minute a week; give it more hours, "+
				`and days such as ["mon", "tue"], or leave days out for all`)
			getsWork = false // one message will do
		}
		teamHours += hours * float64(shift.Teams)
	}
	if teamHours == 0 && getsWork {
		report.Errorf(key, "has nobody on duty at any time, so its work would never be done; "+
			"give it a shift with a team, as in { from = 9, to = 17, teams = 1 }")
	}
}

// checkWages warns of people who would seem to work for nothing.
func (p *Params) checkWages(report *input.Report) {
	if !p.HasWages() {
		return
	}
	for group := range len(p.Stages) + len(p.Pools) {
		if p.hasStaff(group) && p.staffAt(group).Wage == nil {
			report.Warnf(p.groupKey(group, ""), "has no wage, though others have, so its people cost nothing; "+
				"give it one, or wage = 0")
		}
	}
}

// HasWages reports whether some stage or pool has a wage.
func (p *Params) HasWages() bool {
	for group := range len(p.Stages) + len(p.Pools) {
		if p.staffAt(group).Wage != nil {
			return true
		}
	}
	return false
}
