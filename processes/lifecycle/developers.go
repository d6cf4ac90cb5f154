package lifecycle

import (
	"errors"

	"github.com/plansim/plansim/engine"
)

// rounding is the share by which two times or amounts may differ and count as the same.
const rounding = 1e-10

// errLent interrupts the team when the number of developers at the desk changes.
var errLent = errors.New("support has taken or returned developers")

// The developers are the people whom the releases and the support share. Whatever the team does, it
// does with those who are free, so this is the one place where a ticket delays a release.
type developers struct {
	sim   *engine.Simulation
	size  float64 // S; 0 outside the releases
	taken float64 // Q

	lentHours, countedUntil float64

	team      engine.Handle
	isWorking bool
}

// lent is those of the release's developers who serve tickets.
func (d *developers) lent() float64 { return min(d.taken, d.size) }

// freeShare is f.
func (d *developers) freeShare() float64 {
	if d.size == 0 {
		return 1
	}
	return (d.size - d.lent()) / d.size
}

func (d *developers) countLent() {
	d.lentHours += d.lent() * (d.sim.Now() - d.countedUntil)
	d.countedUntil = d.sim.Now()
}

// beginRelease gives the release its developers, and endRelease returns the person-hours that it lent.
func (d *developers) beginRelease(team *engine.Process, size float64) {
	d.team, d.size, d.lentHours, d.countedUntil = team.Handle(), size, 0, d.sim.Now()
}

func (d *developers) endRelease() (lentHours float64) {
	d.countLent()
	d.size = 0
	return d.lentHours
}

// lend has so many more people serve tickets, or fewer.
func (d *developers) lend(people float64) {
	d.countLent()
	d.taken += people
	if d.isWorking {
		d.isWorking = false
		d.team.Interrupt(errLent)
	}
}

// work has the free developers do what would take all of them so many hours, but stops them at a
// time. It returns the hours that are done, and whether those are all.
func (d *developers) work(p *engine.Process, hours, until float64) (done float64, isAll bool) {
	for done < hours {
		start, share := p.Now(), d.freeShare()
		end := start + (hours-done)/share
		d.isWorking = true
		slept := p.SleepUntil(min(end, until))
		d.isWorking = false
		_, interrupted := p.TakeInterrupt() // also one that came just as the sleep ended
		if slept && end <= until*(1+rounding) {
			break
		}
		done += share * (p.Now() - start)
		if slept || !interrupted {
			return done, false
		}
	}
	return hours, true
}
