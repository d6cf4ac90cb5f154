package maintenance

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/processes/input"
)

const (
	// clockRange is how far the clock may run, in units of the work's length. The work then keeps about four digits.
	clockRange = 1e12
	// longestRota bounds the time that goes on changing shifts.
	longestRota = 1e10
)

// checkClock finds out whether rounding could break ties, and refuses a project so long that it would swallow the work.
func (p *Params) checkClock(report *input.Report) {
	p.findTies()
	work := p.typicalHours()
	p.clockLimit = math.Inf(1)
	if work > 0 {
		p.clockLimit = work * clockRange
	}
	reason := fmt.Sprintf("rounding would swallow work of %.3g hours", work)
	if p.ties.shiftChanges != nil && p.clockLimit > longestRota {
		p.clockLimit, reason = longestRota, "there are too many shifts to simulate"
	}
	if key, hours := p.lastArrival(); hours > p.clockLimit {
		report.Errorf(key, "would take the clock to about %.3g hours, and past %.3g %s; "+
			"bring the arrivals closer together, or simulate fewer", hours, p.clockLimit, reason)
	}
}

func (run *Run) failForClock() {
	run.sim.Fail(fmt.Errorf("the clock has passed %.3g hours, the limit for this project's efforts and shifts; "+
		"truncate the distribution that took it there, or simulate fewer requests", run.clockLimit))
}

// typicalHours is the mean time of a class's longest stage, for the class where that is shortest but not 0.
func (p *Params) typicalHours() (shortest float64) {
	for class := range p.distinctClasses() {
		longest := 0.0
		for i, isReached := range p.WorkingFor(class) {
			if p.recording != nil && p.recording.efforts[i] != nil {
				efforts := p.recording.efforts[i]
				longest = max(longest, stat.Mean(efforts, nil)/p.Stages[i].Speed())
			} else if effort := p.EffortOf(class, i); isReached && effort != nil {
				longest = max(longest, effort.Mean()/p.Stages[i].Speed())
			}
		}
		if longest > 0 && (shortest == 0 || longest < shortest) {
			shortest = longest
		}
	}
	return shortest
}

// lastArrival estimates when the last request comes, and says which key decides that.
func (p *Params) lastArrival() (key string, hours float64) {
	if p.recording != nil {
		return "trace", slices.Max(p.recording.arrivals)
	}
	requests := p.ExpectedRequests()
	if requests == 0 || math.IsInf(requests, 1) {
		return "", 0
	}
	batches := max(requests/p.meanBatch(), 1)
	if p.demand != nil {
		rounds := batches / p.arrivalsInDemand()
		if !p.Repeat {
			rounds = min(rounds, 1)
		}
		return "demand", rounds * p.hoursOfDemand()
	}
	gap := p.Arrivals.Mean()
	if batches*gap > p.clockLimit { // a heavy tail owes its mean to gaps that a short project hardly ever has
		gap = min(gap, p.Arrivals.Quantile(1-1/(batches+1)))
	}
	return "arrivals", batches * gap
}
