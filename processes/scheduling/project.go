package scheduling

import (
	"fmt"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/reuse"
)

// A trigger times an event with one draw, however its chance changes from slice to slice. It
// starts at 1/U and is multiplied by each slice's chance of no event, so it falls below 1 in a
// slice with just that slice's chance.
type trigger float64

func newTrigger(stream *random.Stream) trigger { return trigger(1 / (1 - stream.Float64())) }

func (t *trigger) fires(chance float64) bool {
	*t *= trigger(1 - chance)
	return *t < 1
}

type triggers struct{ completion, problem trigger }

// A Project samples phases. It needs no engine, so that a policy can try out futures of its own,
// and another process can drive it slice by slice with [Project.Begin] and [Project.Slice].
type Project struct {
	Status
	params *Params
	open   Set // not closed
	held   Set // kept from being ready
	next   Assignment

	// A phase is priced as a whole, so that the cost has the same digits however it is played.
	spent       float64
	spentBefore float64 // the present phase
	phaseStart  int
	sliceCost   float64

	// Each component has its own random numbers, so a hard component is hard for every team,
	// and its second problem spreads alike under every policy.
	triggers []triggers
	streams  []random.Stream
	drawn    Set // the components whose streams were used since the origin

	origin origin
}

// An origin is a project as Resume left it.
type origin struct {
	Status
	open     Set
	triggers []triggers
	streams  []random.Stream
}

// Events are what ended a phase. All are empty if the deadline did.
type Events struct {
	Completed Set
	Reworked  Set // completed earlier, and now rid of their rework
	Found     Set // where problems were found
	Changed   Set // what the redesign gave rework
}

// EndPhase reports whether anything happened that ends a phase (§2.3).
func (e Events) EndPhase() bool { return e.Completed|e.Reworked|e.Found != 0 }

// NewProject returns a project before its first phase. Resume must give it its random numbers.
func NewProject(params *Params) *Project {
	pr := new(Project)
	pr.reset(params)
	return pr
}

// reset puts the project before its first phase, in the memory that it has.
func (pr *Project) reset(params *Params) {
	n, teams := len(params.Components), len(params.Teams)
	pr.params, pr.next = params, reuse.Zeroed(pr.next, teams)
	pr.Elapsed, pr.Ready = 0, params.Ready(1<<n-1)
	pr.Work, pr.Previous = reuse.Zeroed(pr.Work, n), reuse.Resized(pr.Previous, teams)
	for team := range pr.Previous {
		pr.Previous[team] = Idle
	}
	pr.LastTeam = reuse.Resized(pr.LastTeam, n)
	for c := range pr.LastTeam {
		pr.LastTeam[c] = Idle
	}
	pr.triggers, pr.origin.triggers = reuse.Zeroed(pr.triggers, n), reuse.Zeroed(pr.origin.triggers, n)
	pr.streams, pr.origin.streams = reuse.Zeroed(pr.streams, n), reuse.Zeroed(pr.origin.streams, n)
}

// Resume puts the project where the status says, with nothing spent, and draws all that chance
// will do to it from there on. It keeps neither argument. Without a LastTeam, it goes by Previous.
func (pr *Project) Resume(from *Status, luck *random.Stream) {
	o := &pr.origin
	o.Elapsed, o.Ready = from.Elapsed, from.Ready
	o.Work, o.Previous = append(o.Work[:0], from.Work...), append(o.Previous[:0], from.Previous...)
	o.LastTeam = append(o.LastTeam[:0], from.LastTeam...)
	for c := len(o.LastTeam); c < len(o.Work); c++ {
		o.LastTeam = append(o.LastTeam, slices.Index(o.Previous, c)) // which is Idle if no team has it
	}
	o.open, pr.drawn = 0, 0
	for c, work := range o.Work {
		if !work.Closed() {
			o.open = o.open.With(c)
		}
		if work.Progress != Complete {
			o.streams[c], pr.drawn = luck.Fork(c), pr.drawn.With(c)
			o.triggers[c] = triggers{newTrigger(&o.streams[c]), newTrigger(&o.streams[c])}
		}
	}
	pr.Rewind()
}

// Rewind goes back to the last Resume, so that other decisions can meet the same luck.
func (pr *Project) Rewind() {
	o := &pr.origin
	pr.Elapsed, pr.Ready, pr.open, pr.held, pr.spent = o.Elapsed, o.Ready, o.open, 0, 0
	copy(pr.Work, o.Work)
	copy(pr.Previous, o.Previous)
	copy(pr.LastTeam, o.LastTeam)
	copy(pr.triggers, o.triggers)
	for c := range pr.drawn.All() {
		pr.streams[c] = o.streams[c]
	}
	pr.drawn = 0
}

// Hold keeps these components from being ready, until the next Hold, Resume or Rewind. Call it
// between phases. If it leaves nothing ready, no phase can begin.
func (pr *Project) Hold(components Set) {
	pr.held = components
	pr.Ready = pr.params.Ready(pr.open) &^ components
}

// Over reports whether the project is finished or cancelled.
func (pr *Project) Over() bool { return pr.open == 0 || pr.Elapsed >= pr.params.Deadline }

// Finish plays the remaining phases under a policy that is trusted to keep the rules.
func (pr *Project) Finish(policy Policy) Outcome {
	for !pr.Over() {
		policy.Assign(&pr.Status, pr.next)
		pr.Phase(pr.next)
	}
	return pr.Outcome()
}

// Outcome returns how the project went since Resume. The penalty counts once the deadline is reached.
func (pr *Project) Outcome() Outcome {
	outcome := Outcome{Cost: pr.spent, Duration: pr.Elapsed, OnTime: pr.open == 0}
	if !outcome.OnTime && pr.Over() {
		outcome.Cost += pr.params.CancellationPenalty
	}
	return outcome
}

// Ask returns a policy's assignment for the next phase, or an error if the status does not admit it.
// The assignment is valid until a policy is next asked.
func (pr *Project) Ask(policy Policy) (Assignment, error) {
	policy.Assign(&pr.Status, pr.next)
	if !pr.Admits(pr.next) {
		return nil, fmt.Errorf("after %d slices the policy assigned %v, "+
			"but at least one team must work, each on its own one of %s", pr.Elapsed, pr.next, pr.params.list(pr.Ready))
	}
	return pr.next, nil
}

// Phase plays one phase under an assignment that the status admits.
func (pr *Project) Phase(assignment Assignment) Events {
	pr.Begin(assignment)
	return pr.playUntil(pr.params.Deadline)
}

// Begin begins a phase under an assignment that the status admits, which becomes Previous. It
// hands components over, and cuts short any phase that is under way.
func (pr *Project) Begin(assignment Assignment) {
	pr.spentBefore, pr.phaseStart, pr.sliceCost = pr.spent, pr.Elapsed, pr.params.SliceCost(assignment)
	for team, c := range assignment {
		pr.Previous[team] = c
		if c != Idle && pr.LastTeam[c] != team {
			pr.Work[c] = pr.params.TakeOver(c, pr.Work[c], pr.LastTeam[c], team)
			pr.LastTeam[c] = team
		}
	}
}

// Slice plays the next slice of the phase, unless the deadline is reached. If its events end the
// phase, call Begin before the next.
func (pr *Project) Slice() Events { return pr.playUntil(min(pr.Elapsed+1, pr.params.Deadline)) }

// playUntil plays slices until the phase ends or the given time is reached.
func (pr *Project) playUntil(end int) Events {
	var completed, reworked, found, changed Set
	works := pr.Work
	parts, triggers := pr.params.parts[:len(works)], pr.triggers[:len(works)]
	for ; completed|reworked|found == 0 && pr.Elapsed < end; pr.Elapsed++ {
		for team, c := range pr.Previous {
			if c == Idle {
				continue
			}
			work := &works[c]
			if work.Rework > 0 {
				work.Rework--
				if work.Closed() {
					reworked = reworked.With(c)
				}
				continue
			}
			odds := parts[c].Odds(team, work.Progress)
			work.Progress++
			if triggers[c].completion.fires(odds.Done) {
				work.Progress, completed = Complete, completed.With(c)
			} else if triggers[c].problem.fires(odds.Problem) {
				triggers[c].problem, found = newTrigger(&pr.streams[c]), found.With(c)
			}
		}
	}
	pr.open &^= completed | reworked
	if found != 0 {
		changed = pr.redesign(found)
		pr.open, pr.drawn = pr.open|changed, pr.drawn|found
	}
	pr.spent = pr.spentBefore + float64(pr.Elapsed-pr.phaseStart)*pr.sliceCost
	pr.Ready = pr.params.Ready(pr.open) &^ pr.held
	return Events{Completed: completed, Reworked: reworked, Found: found, Changed: changed}
}

// redesign makes one revision for all the problems, and returns the components that got rework.
func (pr *Project) redesign(found Set) (changed Set) {
	if impacts := pr.params.Impacts(found); impacts != nil {
		return pr.changeByTable(impacts, &pr.streams[found.First()], 0)
	}
	for finder := range found.All() {
		stream := &pr.streams[finder]
		if impacts := pr.params.Impacts(only(finder)); impacts != nil {
			changed = pr.changeByTable(impacts, stream, changed)
			continue
		}
		for _, link := range pr.params.parts[finder].Coupled {
			// The size is drawn even for a miss, so that later draws do not depend on the coupling.
			hit, size := stream.Bernoulli(link.Chance), stream.Float64()
			if hit {
				changed = pr.change(link.Component, size, changed)
			}
		}
	}
	return changed
}

func (pr *Project) changeByTable(impacts []Impact, stream *random.Stream, changed Set) Set {
	row := 0
	for u := stream.Float64(); row < len(impacts)-1 && u >= impacts[row].Chance; row++ {
		u -= impacts[row].Chance
	}
	for c := range impacts[row].Changes.All() {
		changed = pr.change(c, stream.Float64(), changed)
	}
	return changed
}

// change adds the rework that lies at the given quantile, unless this redesign already has.
func (pr *Project) change(c int, quantile float64, changed Set) Set {
	if changed.Has(c) || pr.Work[c].Progress == 0 {
		return changed
	}
	chances, extra := pr.params.parts[c].Rework, 0
	for ; extra < len(chances)-1 && quantile >= chances[extra]; extra++ {
		quantile -= chances[extra]
	}
	pr.Work[c].Rework += 1 + extra
	return changed.With(c)
}
