package maintenance

import (
	"math"
	"slices"

	"github.com/plansim/plansim/engine"
)

// A station is the teams of a stage or a pool, with their queue. That of a delay has a team for
// every request, of no people.
type station struct {
	run *Run
	// plain says that work, once begun, ends after its hours, and that nobody needs to be told.
	plain     bool
	teams     int // on duty
	free      int // teams less those that serve or hold a request; with sharing, less only those that hold one
	holding   int // teams that are blocked
	inService []*request
	line      line

	name      string
	group     int
	teamSize  int
	wage      float64
	mostTeams int // at any time of the week

	paid, paidUntil float64 // in team-hours, and up to when
	told            int     // the people serving, as OnServing last heard

	sharing  *sharing // nil unless that is the discipline
	preempts bool

	shifts     []Shift
	shiftTeams []int
	stopRota   func()
	shiftEnded bool // and the surplus has yet to be paused
	pauseTimer engine.Timer
	pauseNow   func()
}

func (st *station) reset(run *Run, group int) {
	p := run.params
	staff := p.staffAt(group)
	*st = station{
		run: run, name: staff.Name, group: group, paidUntil: run.start, inService: st.inService[:0], line: st.line,
	}
	if !p.hasStaff(group) {
		staff = Pool{Discipline: FIFO}
		if p.Stages[group].Delay != nil {
			st.teams, st.free, st.mostTeams = math.MaxInt, math.MaxInt, math.MaxInt
		}
	}
	st.teamSize, st.shifts, st.preempts = staff.TeamSize, staff.Shifts, staff.Discipline == Preemptive
	if staff.Wage != nil {
		st.wage = *staff.Wage
	}
	st.line.reset(run.source, st.name, staff.Discipline)
	if staff.Discipline == Sharing {
		st.sharing = newSharing(st)
	} else if st.preempts || st.shifts != nil {
		st.line.ranked, st.pauseNow = true, st.pauseSurplus
	}
	st.plain = st.sharing == nil && st.pauseNow == nil && run.instants == nil && run.options.OnServing == nil
}

func (st *station) allowGivingUp() {
	st.plain, st.line.ranked = false, true
	st.run.patience = *st.run.source.Stream("patience")
}

// stop leaves no event of the station on the simulation.
func (st *station) stop() {
	if st.stopRota != nil {
		st.stopRota()
	}
	st.pauseTimer.Cancel()
}

// setTeams interrupts nobody: a team that is let go finishes its request.
func (st *station) setTeams(teams int) {
	st.pay()
	st.free += teams - st.teams
	st.teams = teams
	if st.sharing != nil {
		st.sharing.retime()
	}
	st.startWaiting()
}

// startWaiting gives work to the free teams.
func (st *station) startWaiting() {
	for st.free > 0 && st.line.length > 0 {
		st.start(st.line.next())
	}
	if st.run.options.OnServing != nil {
		st.tellServing()
	}
}

// receive is for a station that is not plain.
func (st *station) receive(r *request) {
	patience := r.stage.visitOf(r).patience
	if patience != nil {
		r.patiences++
	}
	if st.free > 0 && st.line.length == 0 {
		if st.pauseNow != nil {
			st.line.givePlace(r)
		}
		st.start(r)
	} else {
		if patience != nil {
			r.stage.startPatience(r, patience)
		}
		st.enqueue(r)
		if st.preempts && r.class < len(st.run.params.Classes)-1 && st.teams > 0 && st.servesLessUrgent(r) {
			st.pauseSoon()
		}
	}
	st.startWaiting()
}

func (st *station) enqueue(r *request) {
	if st.run.sim.Tracing() {
		st.run.log(&queued, r, r.stage, float64(st.line.length))
	}
	st.line.join(r)
	if st.mostTeams == 0 {
		st.run.failIfStranded()
	}
}

// start begins or resumes work on a request that is not in the line.
func (st *station) start(r *request) {
	sim, s := st.run.sim, r.stage
	wait := s.waiting.leave(r.since, sim.Now())
	r.wait += wait
	if r.counted {
		s.wait += wait
		if !r.paused {
			s.visits++
		}
	}
	s.busy += r.hours
	r.since, r.serving = sim.Now(), len(st.inService)
	st.inService = append(st.inService, r)
	if sim.Tracing() {
		st.run.logStart(r)
	}
	if st.plain {
		st.free--
		sim.After(r.hours, r.finish)
	} else {
		st.timeWork(r)
	}
}

// timeWork has the work end in a way that can still change.
func (st *station) timeWork(r *request) {
	timers, run := r.needTimers(), st.run
	r.paused = false
	if timers.patience.Cancel() {
		r.stage.impatient--
	}
	timers.forget()
	if st.sharing != nil {
		st.sharing.add(r)
		return
	}
	st.free--
	timers.work.StartUntil(run.sim, run.align(run.sim.Now()+r.hours), r.finish)
}

func (st *station) takeOutOfService(r *request) {
	others := len(st.inService) - 1
	last := st.inService[others]
	st.inService[r.serving], last.serving = last, r.serving
	st.inService = st.inService[:others]
}

// release frees the team of a request that is done.
func (st *station) release(r *request) {
	if st.free < 0 { // a team that was let go leaves now
		st.pay()
	}
	st.takeOutOfService(r)
	if st.sharing != nil {
		st.sharing.retime()
	} else {
		st.free++
	}
}

// hoursWorked is how much of its hours a request in service has had since it began or resumed.
func (st *station) hoursWorked(r *request, now float64) float64 {
	if st.sharing != nil {
		return now - r.since - st.sharing.slowdown(r, now)
	}
	return now - r.since
}

// teamsAtWork leaves out those that are blocked.
func (st *station) teamsAtWork() int {
	if st.sharing != nil {
		return min(len(st.inService), max(st.free, 0))
	}
	return len(st.inService)
}

// teamsOnPay counts those that were let go and still have a request, but not those whose shift is
// over. With sharing no team has a request to itself, so it goes at once.
func (st *station) teamsOnPay() int {
	if st.shifts != nil || st.sharing != nil {
		return max(st.teams, st.teamsAtWork())
	}
	return max(st.teams, st.teamsAtWork()+st.holding)
}

// pay must come before any change in the number of teams on pay.
func (st *station) pay() {
	now := st.run.sim.Now()
	st.paid, st.paidUntil = st.paidBy(now), now
}

func (st *station) paidBy(now float64) float64 {
	return st.paid + (now-st.paidUntil)*float64(st.teamsOnPay())
}

func (st *station) tellServing() {
	people := min(st.teamsAtWork()+st.holding, st.teamsOnPay()) * st.teamSize
	if people != st.told {
		st.told = people
		st.run.options.OnServing(st.group, people)
	}
}

// setRota has so many teams work each shift from now on.
func (st *station) setRota(teams []int) error {
	if st.stopRota != nil && slices.Equal(teams, st.shiftTeams) {
		return nil
	}
	rota, err := newRota(st.shifts, teams)
	if err != nil {
		return err
	}
	if st.stopRota != nil {
		st.stopRota()
	}
	st.shiftTeams, st.mostTeams = slices.Clone(teams), rota.Max()
	restaffing := true // the first call is no shift's end
	st.stopRota = rota.FollowSince(st.run.sim, st.run.calendarStart(), shiftPriority, func(onDuty int) {
		st.changeShift(onDuty, !restaffing && onDuty < st.teams)
		restaffing = false
	})
	return nil
}

func (st *station) changeShift(onDuty int, shiftEnded bool) {
	sim := st.run.sim
	if sim.Now() > st.run.clockLimit {
		st.run.failForClock()
	}
	if sim.Tracing() {
		st.run.logShift(st, onDuty)
	}
	st.setTeams(onDuty)
	if shiftEnded {
		st.sendSurplusHome()
	}
}
