package network

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/internal/numeric"
)

// fullLoad stands for people who were never idle and yet kept up.
const fullLoad = 0.95

// fit finds the pool's hours and people, and for each of its visits the effort and the idle wait.
func (p *pool) fit(n *Network) {
	staffing := n.log.Staffing[n.groupOf(p)]
	logged := shiftsOf(staffing)
	p.hours = always
	if logged == nil && len(staffing) != 1 {
		p.hours = p.findHours(n.log.Step)
	}
	clock := p.hours.clock(n.cases[0].Created)
	spells := p.spells(clock, n.log.Now)
	all := newWorkload(spells)
	hasPeople := len(n.log.Resources) > 0 && !n.log.AreGroups
	switch {
	case n.log.IsSimulated:
		p.takeLoggedEfforts(spells, all)
		if len(staffing) == 1 && staffing[0].Teams > 0 {
			p.teams, p.basis = staffing[0].Teams, "as logged"
		}
	case hasPeople:
		p.shareByPerson(spells)
	default:
		p.teams, p.basis = all.peak(), "the most cases that were worked on at once"
		work := all.sharedAmong(cmp.Or(n.options.People, p.teams))
		for _, s := range spells {
			s.time += work(s)
		}
	}
	effort, length := 0.0, 0.0
	for _, s := range p.stages {
		for _, v := range s.visits {
			effort += v.time
		}
	}
	for _, s := range spells {
		length += s.length
	}
	onDuty := n.observedHours() * p.hours.perWeek() / week
	if fewest := int(math.Ceil(effort / onDuty / fullLoad)); hasPeople && fewest > p.teams {
		p.teams, p.basis = fewest, "the fewest who could have done the work"
	}
	if n.options.People > 0 {
		p.teams, p.teamSize, p.basis, logged = n.options.People, 1, "from --people", nil
	}
	p.setShifts(logged)
	p.load = effort / (n.observedHours() / week * p.personHours())
	if !n.log.IsSimulated {
		if p.stages[0].evidence == held || effort < 0.8*length {
			p.discipline = sharing
		}
		p.findIdleWaits(spells, all, clock, max(n.log.Step, 0.1*effort/float64(max(1, len(spells)))))
	}
}

func (p *pool) findHours(step float64) workingHours {
	var count weekCount
	for _, s := range p.stages {
		for _, v := range s.visits {
			if len(v.Work) > 0 {
				count.add(v.Work[0].From + instant)
			}
			if v.IsOver() && step < day { // Work that ends at five was done before five.
				count.add(v.Ended - instant)
			} else if v.IsOver() {
				count.add(v.Ended + instant)
			}
		}
	}
	return count.workingHours(step)
}

// spells lists the pool's work, by person and then by its end.
func (p *pool) spells(clock dutyClock, now float64) []spell {
	visits := 0
	for _, s := range p.stages {
		visits += len(s.visits)
	}
	spells := make([]spell, 0, visits)
	add := func(v *visit, from, to float64) { // at first in hours of the calendar
		spells = append(spells, spell{visit: v, person: v.Resource, from: from, to: max(from, min(to, now))})
	}
	for _, s := range p.stages {
		for _, v := range s.visits {
			if s.evidence != measured && (s.evidence == held || v.IsOver()) {
				add(v, v.Entered, v.Ended)
				continue
			}
			for _, work := range v.Work {
				add(v, work.From, work.To)
			}
		}
	}
	slices.SortFunc(spells, func(a, b spell) int {
		if a.person != b.person {
			return cmp.Compare(a.person, b.person)
		}
		return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.from, b.from))
	})
	if p.stages[0].evidence == sinceFree {
		for i := 1; i < len(spells); i++ {
			if s := &spells[i]; s.person == spells[i-1].person && s.person != stagelog.None {
				s.from = max(s.from, spells[i-1].to)
			}
		}
	}
	mostOvertime := float64(day-p.hours.length) / 2
	for i, s := range spells {
		from, to := clock.at(s.from), clock.at(s.to)
		spells[i] = spell{s.visit, s.person, from, to, to - from}
		if p.stages[0].evidence == measured && (s.to-s.from)-(to-from) < mostOvertime {
			spells[i].length = s.to - s.from
		}
	}
	return spells
}

// shareByPerson splits a person's time among the cases that they had at once. Each counts towards the
// pool's size from their first work to their last.
func (p *pool) shareByPerson(spells []spell) {
	first, last, present := math.Inf(1), math.Inf(-1), 0.0
	people := 0
	for len(spells) > 0 {
		count := sort.Search(len(spells), func(i int) bool { return spells[i].person > spells[0].person })
		own, hands := spells[:count], 1
		if own[0].person == stagelog.None {
			hands = count
		}
		load := newWorkload(own)
		work := load.sharedAmong(hands)
		for _, s := range own {
			s.time += work(s)
		}
		if times := load.times; len(times) > 0 && own[0].person != stagelog.None {
			first, last = min(first, times[0]), max(last, times[len(times)-1])
			present += times[len(times)-1] - times[0]
			people++
		}
		spells = spells[count:]
	}
	p.teams, p.basis = 1, "the log names nobody who took any time"
	if people > 0 {
		p.teams = max(1, int(math.Round(present/(last-first))))
		p.basis = fmt.Sprintf("the mean number between their first work and their last, of %d whom the log names",
			people)
	}
}

// takeLoggedEfforts reads a simulated log, which has each effort. The pace of the work tells the size of
// a team, and whether the teams share their time.
func (p *pool) takeLoggedEfforts(spells []spell, all workload) {
	const rounding, mostTeamSize = 0.02, 100_000
	lengths := map[*visit]float64{}
	for _, s := range spells {
		lengths[s.visit] += s.length
	}
	pace, effort, length := 0.0, 0.0, 0.0
	for _, s := range p.stages {
		for _, v := range s.visits {
			v.time = v.Effort
			if v.IsOver() && lengths[v] > 1e-3 {
				pace, effort, length = max(pace, v.Effort/lengths[v]), effort+v.Effort, length+lengths[v]
			}
		}
	}
	p.teams, p.basis = all.peak(), "the most requests that were worked on at once"
	p.teamSize = max(1, int(math.Round(min(pace, mostTeamSize))))
	if hours := effort / float64(p.teamSize); hours < (1-rounding)*length {
		p.discipline, p.basis = sharing, "the fewest who would have done the work in the time that it took"
		p.teams = 1 + sort.Search(p.teams, func(i int) bool { return all.busyHours(i+1) >= (1-rounding)*hours })
	}
}

// findIdleWaits finds the time that the pool's being busy does not explain. A case that waited while
// somebody was free cannot have been ready. Nor does the pool explain work that went more slowly than
// it would have if all its people had shared it.
func (p *pool) findIdleWaits(spells []spell, all workload, clock dutyClock, shortestBreak float64) {
	lastIdle, pooled := all.lastIdle(p.teams, shortestBreak), all.sharedAmong(p.teams)
	stretch := week / p.hours.perWeek()
	for _, s := range spells {
		s.idle += stretch * pooled(s)
		s.began = min(s.began, s.from)
	}
	for _, s := range p.stages {
		for _, v := range s.visits {
			v.idle = max(0, v.idle-stretch*v.time)
			if math.IsInf(v.began, 1) {
				continue
			}
			if ready := lastIdle(v.began); ready > clock.at(v.Entered) {
				v.idle += clock.calendar(ready) - v.Entered
			}
			for i := 1; i < len(v.Work); i++ { // The work was put aside.
				v.idle += stretch * max(0, clock.at(v.Work[i].From)-clock.at(v.Work[i-1].To))
			}
		}
		if p.hours != always {
			s.allowForNights(clock)
		}
	}
}

// allowForNights shortens the idle waits. A simulated one may end off duty and wait for the morning too,
// which those of the log already include.
func (s *stage) allowForNights(clock dutyClock) {
	const mostTried = 500
	step := 1 + len(s.visits)/mostTried
	until := func(factor float64, shift int) (total float64) {
		for i := 0; i < len(s.visits); i += step {
			other := s.visits[(i+shift*step)%len(s.visits)]
			total += clock.nextOnDuty(s.visits[i].Entered+factor*other.idle) - s.visits[i].Entered
		}
		return total
	}
	logged, shuffle := until(1, 0), len(s.visits)/step/2
	factor := numeric.FirstWhere(0.1, 1, func(factor float64) bool { return until(factor, shuffle) >= logged })
	for _, v := range s.visits {
		v.idle *= factor
	}
}
