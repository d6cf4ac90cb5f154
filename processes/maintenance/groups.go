package maintenance

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/plansim/plansim/engine"
)

const (
	hoursPerDay  = 24
	hoursPerWeek = 7 * hoursPerDay
)

var weekdays = []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}

// A Group is the teams that a policy staffs with one number: those of a stage, a pool or a shift.
type Group struct {
	// Name is that of the stage or pool. A shift's adds its own name or position, as in "desk.2".
	Name string
	// Stage or Pool is the index of the one that it belongs to, and Shift its index there. The others are -1.
	Stage, Pool, Shift int
	// Staffed is false if its number is ignored: for a delay, a stage in a pool, and one that has shifts.
	Staffed  bool
	Teams    int // as the parameters give them; 0 unless it is Staffed
	TeamSize int
	Wage     float64 // per person-hour; 0 if none is given
	Hours    float64 // on duty in a week
}

// Groups lists what a policy staffs: every stage, then every pool, then every shift of the stages
// and of the pools.
func (p *Params) Groups() []Group {
	groups := make([]Group, 0, len(p.Stages)+len(p.Pools))
	var shifts []Group
	for i := range cap(groups) {
		staff := p.staffAt(i)
		whole := Group{Name: staff.Name, Stage: i, Pool: -1, Shift: -1, TeamSize: staff.TeamSize, Hours: hoursPerWeek}
		if i >= len(p.Stages) {
			whole.Stage, whole.Pool = -1, i-len(p.Stages)
		}
		if staff.Wage != nil {
			whole.Wage = *staff.Wage
		}
		for j, shift := range staff.Shifts {
			part := whole
			part.Name += "." + shift.label(j)
			part.Shift, part.Staffed, part.Teams, part.Hours = j, true, shift.Teams, shift.hoursPerWeek()
			shifts = append(shifts, part)
		}
		if p.hasStaff(i) && staff.Shifts == nil {
			whole.Staffed, whole.Teams = true, staff.Teams
		}
		groups = append(groups, whole)
	}
	return append(groups, shifts...)
}

// Teams lists the teams of each of the [Params.Groups]. Without pools and shifts, those are the stages.
func (p *Params) Teams() []int {
	groups := p.Groups()
	teams := make([]int, len(groups))
	for i, group := range groups {
		teams[i] = group.Teams
	}
	return teams
}

// GroupOf returns the index among the [Params.Groups] of a stage's pool, or else of the stage itself.
func (p *Params) GroupOf(stage int) int {
	if name := p.Stages[stage].Pool; name != "" {
		return len(p.Stages) + slices.IndexFunc(p.Pools, func(pool Pool) bool { return pool.Name == name })
	}
	return stage
}

// staffAt describes the people of a stage or pool, by its index among the groups.
func (p *Params) staffAt(group int) Pool {
	if group >= len(p.Stages) {
		return p.Pools[group-len(p.Stages)]
	}
	s := &p.Stages[group]
	return Pool{
		Name: s.Name, Teams: s.Teams, Shifts: s.Shifts, TeamSize: s.TeamSize, Wage: s.Wage, Discipline: s.Discipline,
	}
}

// hasStaff reports whether a stage or pool has people of its own.
func (p *Params) hasStaff(group int) bool {
	return group >= len(p.Stages) || (p.Stages[group].Pool == "" && p.Stages[group].Delay == nil)
}

func (s *Shift) label(index int) string { return cmp.Or(s.Name, strconv.Itoa(index+1)) }

// spans returns when the shift is on duty in a week, with so many teams.
func (s *Shift) spans(teams int) []engine.Span[int] {
	var spans []engine.Span[int]
	add := func(day int, from, to float64) {
		// Each day's part is a span of its own, so that shifts that meet at an hour meet exactly.
		if from < to {
			midnight := float64(day % len(weekdays) * hoursPerDay)
			spans = append(spans, engine.Span[int]{From: midnight + from, To: midnight + to, Value: teams})
		}
	}
	for day, name := range weekdays {
		switch {
		case s.Days != nil && !slices.Contains(s.Days, name):
		case s.From < s.To:
			add(day, s.From, s.To)
		default:
			add(day, s.From, hoursPerDay)
			add(day+1, 0, s.To)
		}
	}
	return slices.DeleteFunc(spans, func(span engine.Span[int]) bool { return span.From == span.To })
}

func (s *Shift) hoursPerWeek() (hours float64) {
	for _, span := range s.spans(1) {
		hours += span.To - span.From
	}
	return hours
}

// newRota returns the teams on duty through the week, with so many on each shift.
func newRota(shifts []Shift, teams []int) (*engine.Schedule[int], error) {
	var spans []engine.Span[int]
	for i := range shifts {
		spans = append(spans, shifts[i].spans(teams[i])...)
	}
	return engine.NewSchedule(hoursPerWeek, spans...)
}
