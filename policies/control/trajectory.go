package control

import (
	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/allocation"
)

// An Activity is what the team does in a phase.
type Activity string

// The activities.
const (
	Build Activity = "build"
	Both  Activity = "build and debug"
	Debug Activity = "debug"
)

// A Phase is a part of a plan in which the share changes smoothly or not at all.
type Phase struct {
	Activity   Activity `json:"activity"`
	From       float64  `json:"from"`
	Until      float64  `json:"until"`
	FirstShare float64  `json:"first_share"`
	LastShare  float64  `json:"last_share"`
	Built      float64  `json:"built"`  // at its end
	Faults     float64  `json:"faults"` // at its end
}

// Curves are a plan over time. The time of a switch is listed twice, since the share jumps.
type Curves struct {
	Time   []float64 `json:"t"`
	Share  []float64 `json:"u"`
	Built  []float64 `json:"n"`
	Faults []float64 `json:"m"`
}

// A segment gives the state through a phase: by time when debugging, and else by modules built.
type segment struct {
	activity Activity
	from, to float64
	time     func(float64) float64 // that of the state, which takes longer to work out in full
	at       func(float64) state
}

// A trajectory is a project's state at the start, and its segments in order.
type trajectory struct {
	start    state
	segments []segment
}

// then adds a segment, unless it is empty.
func (c trajectory) then(next segment) trajectory {
	if next.to > next.from {
		c.segments = append(c.segments, next)
	}
	return c
}

func (c trajectory) end() state {
	if len(c.segments) == 0 {
		return c.start
	}
	last := c.segments[len(c.segments)-1]
	return last.at(last.to)
}

func (c trajectory) phases() []Phase {
	phases := make([]Phase, len(c.segments))
	for i, part := range c.segments {
		first, last := part.at(part.from), part.at(part.to)
		phases[i] = Phase{part.activity, first.time, last.time, first.share, last.share, last.built, last.faults}
	}
	return phases
}

func (c trajectory) curves() Curves {
	const steps = 32 // in each segment
	var curves Curves
	for _, part := range c.segments {
		for i := range steps + 1 {
			done := float64(i) / steps
			at := part.at((1-done)*part.from + done*part.to)
			curves.Time, curves.Share = append(curves.Time, at.time), append(curves.Share, at.share)
			curves.Built, curves.Faults = append(curves.Built, at.built), append(curves.Faults, at.faults)
		}
	}
	return curves
}

// at returns the state at a time. At a switch it has the share that follows.
func (c trajectory) at(time float64) state {
	for _, part := range c.segments {
		if time < part.time(part.to)*(1-allocation.Rounding) {
			return part.at(numeric.FirstWhere(part.from, part.to, func(x float64) bool { return part.time(x) >= time }))
		}
	}
	return c.end()
}
