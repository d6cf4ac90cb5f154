package network

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/cmd/internal/stagelog"
)

// A shift is teams that are on duty for the same hours of some days.
type shift struct {
	from, to float64
	teams    int
	days     []string
}

func (s shift) String() string {
	days := ""
	if len(s.days) < len(dayNames) {
		days = `, days = ["` + strings.Join(s.days, `", "`) + `"]`
	}
	return fmt.Sprintf("{ from = %s, to = %s, teams = %d%s }", number(s.from), number(s.to), s.teams, days)
}

// teamHours are those of a week.
func (s shift) teamHours() float64 {
	length := s.to - s.from
	if length <= 0 {
		length += day
	}
	return length * float64(s.teams*len(s.days))
}

// shiftsOf reads the first week of a simulated log's changes of staff. It returns nil unless they cover it.
func shiftsOf(changes []stagelog.Staffing) (shifts []shift) {
	if len(changes) < 2 || changes[0].Time > 0 || changes[len(changes)-1].Time < week {
		return nil
	}
	for i, change := range changes[:len(changes)-1] {
		end := min(changes[i+1].Time, week)
		for from := change.Time; from < end && change.Teams > 0; {
			d := math.Floor(from / day)
			to := min(end, (d+1)*day)
			next := shift{from - d*day, to - d*day, change.Teams, []string{dayNames[int(d)]}}
			alike := slices.IndexFunc(shifts, func(s shift) bool {
				return math.Abs(s.from-next.from) < instant && math.Abs(s.to-next.to) < instant && s.teams == next.teams
			})
			if alike < 0 {
				shifts = append(shifts, next)
			} else {
				shifts[alike].days = append(shifts[alike].days, next.days...)
			}
			from = to
		}
	}
	return shifts
}

// setShifts follows the log's own if it has them, and otherwise the pool's hours.
func (p *pool) setShifts(logged []shift) {
	p.shifts = logged
	if logged != nil {
		p.teams = slices.MaxFunc(logged, func(a, b shift) int { return a.teams - b.teams }).teams
		p.basis = "at the most, by the shifts in the log"
	} else if p.hours != always {
		p.shifts = []shift{{float64(p.hours.from), float64(p.hours.to()), p.teams, p.hours.dayList()}}
	}
}

// personHours are those of a week.
func (p *pool) personHours() float64 {
	if p.shifts == nil {
		return week * float64(p.teams*p.teamSize)
	}
	hours := 0.0
	for _, s := range p.shifts {
		hours += s.teamHours()
	}
	return hours * float64(p.teamSize)
}
