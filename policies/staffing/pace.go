package staffing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// A pacer staffs each stage to get through its remaining work by the deadline, less a reserve. It needs
// no simulation at a review, so whole projects can be run under it by the thousand.
type pacer struct {
	*network
	every      float64
	arrivalsBy func(time float64) float64
	// What the file expects, with all classes together.
	entry   []float64
	routing [][]float64
	service []moments // in hours
}

func (n *network) newPacer(every float64) *pacer {
	count := len(n.Stages)
	p := &pacer{network: n, every: every, entry: make([]float64, count), service: make([]moments, count)}
	if n.Demand != nil {
		p.arrivalsBy = n.arrivalsBy()
	}
	for stage := range n.Stages {
		onward, square := make([]float64, count), 0.0
		for _, k := range n.kinds {
			part := k.share
			if n.visits[stage] > 0 {
				part *= k.visits[stage] / n.visits[stage]
			}
			own := k.service[stage]
			floats.AddScaled(onward, part, k.routing[stage])
			p.entry[stage] += k.share * k.entry[stage]
			p.service[stage].mean += part * own.mean
			square += part * own.mean * own.mean * (1 + own.scv)
		}
		if mean := p.service[stage].mean; mean > 0 {
			p.service[stage].scv = max(square/mean/mean-1, 0)
		}
		p.routing = append(p.routing, onward)
	}
	return p
}

// A forecast is the rest of a project as it looks at a review. Its lists are by stage.
type forecast struct {
	toCome, soon   float64 // requests that are yet to arrive, and those by the next review
	entry, present []float64
	routing        [][]float64
	hours          []float64 // of a visit
	done           []float64 // the visits' worth of work that those underway are likely to have behind them
}

func (p *pacer) forecast(status *maintenance.Status) *forecast {
	count := len(p.Stages)
	f := &forecast{present: make([]float64, count), hours: make([]float64, count), routing: make([][]float64, count)}
	f.done = make([]float64, count)
	f.toCome, f.soon = p.arrivals(status)
	f.entry = reestimateEntry(p.entry, status)
	for i, seen := range status.Stages {
		f.present[i] = float64(seen.Waiting + len(seen.Underway) + seen.Blocked)
		f.routing[i] = reshare(p.routing[i], seen.Onward, seen.Done)
		speed := p.Stages[i].Speed()
		expected := moments{p.service[i].mean * speed, p.service[i].scv}
		effort := max(refitMean(expected, seen.Done, seen.Effort, seen.Underway, 1e-3), 1e-100)
		f.hours[i] = effort / speed
		for _, spent := range seen.Underway {
			f.done[i] += (1 - min(expected.scv, 1)) * min(spent/effort, 1) // as in refitMean
		}
	}
	return f
}

func (p *pacer) arrivals(status *maintenance.Status) (toCome, soon float64) {
	toCome = math.Inf(1)
	if p.Requests != nil {
		toCome = float64(max(0, *p.Requests-status.Arrived))
	}
	switch {
	case toCome == 0 || (p.Demand == nil && p.Arrivals == nil):
		return 0, 0
	case p.Demand == nil:
		sinceLast := []float64{status.Now - status.LastArrival}
		gap := refitMean(momentsOf(p.Arrivals), status.Batches, status.LastArrival, sinceLast, 1e-3)
		soon = p.every / gap * p.meanBatch
	default: // the demand keeps its shape, at the level that has been seen
		expected := p.arrivalsBy(status.Now)
		level := (1 + float64(status.Batches)) / (1 + expected) * p.meanBatch
		soon = level * (p.arrivalsBy(status.Now+p.every) - expected)
		if !p.Repeat {
			toCome = min(toCome, level*max(p.demandArrivals()-expected, 0))
		}
	}
	toCome = min(toCome, math.MaxInt32)
	return toCome, min(soon, toCome)
}

// teams staffs each group. The reserve grows with the caution, and so do the teams that stand by for
// requests that may come.
func (p *pacer) teams(status *maintenance.Status, caution float64) []int {
	f := p.forecast(status)
	// Teams that stand by cost more than a reserve of time does, so they come later.
	reserve, standby := math.Sinh(caution), max(caution, 0)*caution/20
	timeLeft := f.timeLeft(*p.Deadline-status.Now, reserve)
	needed := f.needed(timeLeft)
	for stage := range p.Stages {
		if p.Stages[stage].Delay != nil {
			needed[stage] = math.Inf(1)
		}
	}
	useful := f.useful(needed, p.every, standby)
	neededAt, usefulAt := make([]float64, len(p.stations)), make([]float64, len(p.stations))
	for stage := range p.Stages {
		// While there is time, a short queue is kept, so that a team that finishes finds more to do.
		leisure := min(max(timeLeft[stage]/p.every-1, 0), 1)
		useful[stage] -= leisure * math.Sqrt(useful[stage])
		station := p.GroupOf(stage)
		neededAt[station] += needed[stage]
		usefulAt[station] += min(useful[stage], float64(p.Stages[stage].Room()))
	}
	teams := make([]int, len(p.groups))
	for i := range p.stations {
		switch {
		case neededAt[i] == 0: // should work come after all, the next review sees it
		case p.stations[i].shifts != nil:
			p.scaleRota(teams, i, neededAt[i], usefulAt[i])
		case p.groups[i].Staffed:
			teams[i] = wholeTeams(neededAt[i], usefulAt[i])
		}
	}
	return teams
}

// wholeTeams rounds what is needed to the nearest. Rounding up would be a hidden reserve, which the
// tuning would count on, and which is gone if the project takes many more teams than was expected.
func wholeTeams(needed, useful float64) int {
	return int(min(max(min(math.Round(needed), math.Ceil(useful-1e-9)), 1), queues.MaxTeams))
}

// scaleRota keeps the proportions of the file's shifts. Work piles up while nobody is on duty, so the
// fewer hours they cover, the more teams can be of use.
func (p *pacer) scaleRota(teams []int, station int, needed, useful float64) {
	shifts, onDuty := p.stations[station].shifts, 0.0
	for _, shift := range shifts {
		onDuty += float64(p.groups[shift].Teams) * p.groups[shift].Hours / hoursPerWeek
	}
	for _, shift := range shifts {
		given := float64(p.groups[shift].Teams)
		if onDuty == 0 { // no work was expected here
			teams[shift] = 1
		} else if given > 0 {
			teams[shift] = wholeTeams(needed*given/onDuty, useful*given/onDuty)
		}
	}
}

// timeLeft is what each stage has of the time to the deadline, after a reserve of so many times the
// hours that a request needs from there on.
func (f *forecast) timeLeft(toDeadline, reserve float64) []float64 {
	left := f.hoursAhead()
	for i, ahead := range left {
		left[i] = max(toDeadline-reserve*ahead, 0)
	}
	return left
}

// needed is the teams that get through each stage's work in its time. It is +Inf where none is left.
func (f *forecast) needed(timeLeft []float64) []float64 {
	needed := f.visitsLeft()
	for i, visits := range needed {
		if visits > 0 {
			needed[i] = max(visits-f.done[i], 1e-9) * f.hours[i] / timeLeft[i]
		}
	}
	return needed
}

// The traffic equations are solved here by sweeps, which is many times quicker than by elimination. One
// is exact if no request goes back to an earlier stage, and the next review mends what the last one leaves.
const mostSweeps = 100

// visitsLeft is how many visits each stage has yet to end.
func (f *forecast) visitsLeft() []float64 {
	return f.sweep(false, func(stage int, visits []float64) float64 {
		inflow := f.present[stage] + f.toCome*f.entry[stage]
		for from, shares := range f.routing {
			inflow += visits[from] * shares[stage]
		}
		return inflow
	})
}

// hoursAhead is the service that a request still needs as it comes to each stage.
func (f *forecast) hoursAhead() []float64 {
	return f.sweep(true, func(stage int, ahead []float64) float64 {
		return f.hours[stage] + floats.Dot(f.routing[stage], ahead)
	})
}

// sweep solves for each stage an equation that is linear in the values of all.
func (f *forecast) sweep(backwards bool, equation func(stage int, values []float64) float64) []float64 {
	values := make([]float64, len(f.hours))
	for round, settled := 0, false; round < mostSweeps && !settled; round++ {
		settled = true
		for stage := range values {
			if backwards {
				stage = len(values) - 1 - stage
			}
			change := (equation(stage, values) - values[stage]) / max(1-f.routing[stage][stage], 1e-9)
			values[stage] += change
			settled = settled && change <= 1e-3*values[stage]
		}
	}
	return values
}

// useful is the most teams that each stage could keep busy until the next review, if requests flowed like a
// fluid through the teams that are needed. So many standard deviations of the newcomers are added.
func (f *forecast) useful(needed []float64, period, deviations float64) []float64 {
	const steps = 4
	count, step := len(f.hours), period/steps
	useful, present := slices.Clone(f.present), slices.Clone(f.present)
	newcomers, inflow, staying := make([]float64, count), make([]float64, count), make([]float64, count)
	for i, hours := range f.hours {
		staying[i] = math.Exp(-step / hours)
	}
	for range steps {
		floats.AddScaled(inflow, f.soon/steps, f.entry)
		for i, hours := range f.hours {
			arrivedAndStaying := inflow[i] * min(hours/step*(1-staying[i]), 1)
			outflow := present[i]*(1-staying[i]) + inflow[i] - arrivedAndStaying
			outflow = min(outflow, max(math.Round(needed[i]), 1)*step/hours)
			present[i] += inflow[i] - outflow
			newcomers[i] = newcomers[i]*staying[i] + arrivedAndStaying
			inflow[i] = 0
			floats.AddScaled(inflow, outflow, f.routing[i])
			useful[i] = max(useful[i], present[i]+deviations*math.Sqrt(newcomers[i]))
		}
	}
	return useful
}
