package stagelog

import (
	"math"
	"slices"

	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/engine/eventlog"
)

// A phase is what an event does to its activity or its case.
type phase uint8

const (
	finished phase = iota
	queued
	started
	paused
	resumed
	aborted
	arrived
	departed
	lost
	ignored
)

func (p phase) isOfStage() bool { return p < arrived }

// phaseNames are plansim's own events, and the transitions of the standard lifecycle of XES.
var phaseNames = map[string]phase{
	string(eventlog.Arrival): arrived, string(eventlog.Queue): queued, string(eventlog.Start): started,
	string(eventlog.Pause): paused, string(eventlog.Resume): resumed, string(eventlog.Finish): finished,
	string(eventlog.Departure): departed, string(eventlog.Loss): lost, "giveup": lost,
	string(eventlog.Block): ignored, string(eventlog.Decision): ignored, string(eventlog.Change): ignored,

	"schedule": queued, "assign": queued, "reassign": ignored, "suspend": paused, "complete": finished,
	"withdraw": aborted, "ateabort": aborted, "piabort": aborted, "autoskip": aborted, "manualskip": aborted,
	"started": started, "begin": started, "completed": finished, "finished": finished, "end": finished,
}

// phases takes a row with no lifecycle, or one that is not known, for the end of its activity.
func (r *eventReader) phases() func(row int) phase {
	const mostNames = 1000
	cell, known := r.table.Cells(r.lifecycle), map[string]phase{}
	return func(row int) phase {
		p, isKnown := known[cell(row)]
		if !isKnown && len(known) < mostNames {
			p = phaseNames[vocabulary.Plain(cell(row))]
			known[cell(row)] = p
		}
		return p
	}
}

// addActivities pairs the starts of a case's activities with their ends.
func addActivities(c *Case, events []event) {
	ready := c.Created            // when the latest activity ended
	underWay := map[int32][]int{} // by stage: the visits that have not ended, oldest first
	for _, e := range events {
		if !e.phase.isOfStage() {
			c.leave(e)
			continue
		}
		i := c.visitOf(e, underWay[e.stage])
		if i < 0 && (e.phase == aborted || e.phase == paused) {
			continue
		} else if i < 0 {
			i = len(c.Visits)
			entered := min(ready, e.begin())
			c.Visits = append(c.Visits, Visit{Stage: e.stage, Resource: None, Entered: entered, Ended: math.Inf(1)})
			underWay[e.stage] = append(underWay[e.stage], i)
		}
		v := &c.Visits[i]
		v.record(e)
		if v.IsOver() {
			ready = max(ready, v.Ended)
			underWay[e.stage] = slices.DeleteFunc(underWay[e.stage], func(other int) bool { return other == i })
		}
	}
	c.dropUnendedVisits()
}

// visitOf returns the visit that an event carries on, or -1 if it begins a new one.
func (c *Case) visitOf(e event, underWay []int) int {
	const mostAtOnce = 100 // Beyond that, starts are taken to repeat one another.
	if len(underWay) == 0 || (!math.IsNaN(e.start) && len(underWay) < mostAtOnce) {
		return -1
	}
	if last := underWay[len(underWay)-1]; e.phase == started || e.phase == queued {
		if work := c.Visits[last].Work; work == nil || !isRunning(work) || len(underWay) >= mostAtOnce {
			return last
		}
		return -1
	}
	return underWay[0]
}

func isRunning(work []Span) bool { return len(work) > 0 && math.IsInf(work[len(work)-1].To, 1) }

func (v *Visit) record(e event) {
	if e.resource != None && (v.Resource == None || e.phase != queued) {
		v.Resource = e.resource
	}
	if begins := !math.IsNaN(e.start) || e.phase == started || e.phase == resumed; begins && !isRunning(v.Work) {
		v.Work = append(v.Work, Span{e.begin(), math.Inf(1)})
	}
	if math.IsNaN(e.time) || e.phase == queued || e.phase == started || e.phase == resumed {
		return
	}
	if isRunning(v.Work) {
		v.Work[len(v.Work)-1].To = e.time
	}
	if e.phase != paused {
		v.Ended = e.time
	}
}

func (c *Case) leave(e event) {
	switch e.phase {
	case departed:
		c.Closed, c.Outcome = e.time, tickets.Done
	case lost:
		c.Closed, c.Outcome = e.time, tickets.Declined
	default:
	}
}

// dropUnendedVisits drops the visits whose end the log lacks, though the case went on to end others.
func (c *Case) dropUnendedVisits() {
	lastOver := -1
	for i, v := range c.Visits {
		if v.IsOver() {
			lastOver = i
		}
	}
	earlier := slices.DeleteFunc(c.Visits[:lastOver+1], func(v Visit) bool { return !v.IsOver() })
	c.Visits = append(earlier, c.Visits[lastOver+1:]...)
}

// findOpenCases decides for a log that does not say when a case is complete. One is open if it is in
// the middle of an activity, or if most of those that were silent for as long after its last activity went on.
func (b *builder) findOpenCases() {
	gaps := b.gapsAfterStages()
	outcomes := make([]tickets.Outcome, len(gaps))
	for stage, name := range b.stages.names {
		outcomes[stage] = tickets.OutcomeOf(name)
	}
	type silence struct {
		*Case
		stage  int32
		since  float64
		wentOn int // the cases that went on after a longer one
	}
	var silences []silence
	exits := make([]int, len(gaps))
	for i := range b.Cases {
		c := &b.Cases[i]
		if c.Outcome != tickets.Open || len(c.Visits) == 0 || !c.Visits[len(c.Visits)-1].IsOver() {
			continue
		}
		s := silence{Case: c, stage: c.Visits[len(c.Visits)-1].Stage, since: c.Created}
		for _, v := range c.Visits {
			s.since = max(s.since, v.Ended)
		}
		shorter, _ := slices.BinarySearch(gaps[s.stage], b.Now-s.since)
		s.wentOn = len(gaps[s.stage]) - shorter
		if 20*s.wentOn <= len(gaps[s.stage]) {
			exits[s.stage]++
		}
		silences = append(silences, s)
	}
	for _, s := range silences {
		if s.wentOn <= exits[s.stage] || outcomes[s.stage].IsClosed() {
			s.Closed, s.Outcome = s.since, max(tickets.Done, outcomes[s.stage])
		}
	}
}

// gapsAfterStages has for each stage the times from its end to a case's next event, ascending.
func (b *builder) gapsAfterStages() [][]float64 {
	gaps := make([][]float64, len(b.stages.names))
	for _, c := range b.Cases {
		for i := 1; i < len(c.Visits); i++ {
			before, next := c.Visits[i-1], min(c.Visits[i].Ended, b.Now)
			if work := c.Visits[i].Work; work != nil {
				next = work[0].From
			}
			if before.IsOver() {
				gaps[before.Stage] = append(gaps[before.Stage], next-before.Ended)
			}
		}
	}
	for _, list := range gaps {
		slices.Sort(list)
	}
	return gaps
}
