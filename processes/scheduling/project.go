package scheduling

import (
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/reuse"
)

// A fuse times an event with one draw, however its chance changes from slice to slice. It
// starts at 1/U and shrinks by each chance of no event, so it falls below 1 in a slice with
// just that slice's chance.
type fuse float64

func newFuse(dice *random.Stream) fuse { return fuse(1 / (1 - dice.Float64())) }

func (f *fuse) blows(chance float64) bool {
	*f *= fuse(1 - chance)
	return *f < 1
}

// A Project samples phases. It needs no engine, so that a policy can try out futures of its own.
type Project struct {
	Status
	params *Params
	open   Set
	spent  float64
	next   Assignment

	// Each component has luck of its own, so a hard component is hard for every team, and
	// its second problem spreads alike under every policy.
	fuses  []fuses
	dice   []random.Stream
	thrown Set // the components whose dice were used since the origin

	origin origin
}

type fuses struct{ completion, problem fuse }

// An origin is a project as Resume left it.
type origin struct {
	Status
	open  Set
	fuses []fuses
	dice  []random.Stream
}

// Events are what ended a phase. All are empty if the deadline did.
type Events struct {
	Completed Set
	Reworked  Set // completed earlier, and now rid of their rework
	Found     Set // where problems were found
	Changed   Set // what the redesign gave rework
}

// NewProject returns a project before its first phase. Resume must give it its luck.
func NewProject(params *Params) *Project {
	pr := new(Project)
	pr.begin(params)
	return pr
}

// begin puts the project before its first phase, in the memory that it has.
func (pr *Project) begin(params *Params) {
	n, teams := len(params.Components), len(params.Teams)
	pr.params, pr.next = params, reuse.Zeroed(pr.next, teams)
	pr.Status = Status{Work: reuse.Zeroed(pr.Work, n), Ready: params.Ready(1<<n - 1), Previous: reuse.Zeroed(pr.Previous, teams)}
	for team := range pr.Previous {
		pr.Previous[team] = Idle
	}
	pr.fuses, pr.origin.fuses = reuse.Zeroed(pr.fuses, n), reuse.Zeroed(pr.origin.fuses, n)
	pr.dice, pr.origin.dice = reuse.Zeroed(pr.dice, n), reuse.Zeroed(pr.origin.dice, n)
}

// Resume puts the project where the status says, with nothing spent, and draws all that chance
// will do to it from there on. It keeps neither argument.
func (pr *Project) Resume(from *Status, luck *random.Stream) {
	o := &pr.origin
	o.Status = Status{from.Elapsed, append(o.Work[:0], from.Work...), from.Ready, append(o.Previous[:0], from.Previous...)}
	o.open, pr.thrown = 0, 0
	for c, work := range o.Work {
		if !work.Closed() {
			o.open = o.open.With(c)
		}
		if work.Progress != Complete {
			o.dice[c], pr.thrown = luck.Fork(c), pr.thrown.With(c)
			o.fuses[c] = fuses{newFuse(&o.dice[c]), newFuse(&o.dice[c])}
		}
	}
	pr.Rewind()
}

// Rewind goes back to the last Resume, so that other decisions can meet the same luck.
func (pr *Project) Rewind() {
	o := &pr.origin
	pr.Elapsed, pr.Ready, pr.open, pr.spent = o.Elapsed, o.Ready, o.open, 0
	copy(pr.Work, o.Work)
	copy(pr.Previous, o.Previous)
	copy(pr.fuses, o.fuses)
	for c := range pr.thrown.All() {
		pr.dice[c] = o.dice[c]
	}
	pr.thrown = 0
}

// Over reports whether the project is finished or cancelled.
func (pr *Project) Over() bool { return pr.open == 0 || pr.Elapsed >= pr.params.Deadline }

// Finish plays the remaining phases under a policy that is trusted to keep the rules.
func (pr *Project) Finish(policy Policy) Outcome {
	for !pr.Over() {
		policy.Assign(&pr.Status, pr.next)
		pr.Phase(pr.next)
	}
	return pr.outcome()
}

func (pr *Project) outcome() Outcome {
	outcome := Outcome{Cost: pr.spent, Duration: pr.Elapsed, OnTime: pr.open == 0}
	if !outcome.OnTime {
		outcome.Cost += pr.params.CancellationPenalty
	}
	return outcome
}

// Phase plays one phase under an assignment that the status admits.
func (pr *Project) Phase(assignment Assignment) Events {
	start := pr.Elapsed
	events := pr.work(assignment)
	pr.open &^= events.Completed | events.Reworked
	if events.Found != 0 {
		events.Changed = pr.redesign(events.Found)
		pr.open, pr.thrown = pr.open|events.Changed, pr.thrown|events.Found
	}
	pr.spent += float64(pr.Elapsed-start) * pr.params.SliceCost(assignment)
	pr.Ready = pr.params.Ready(pr.open)
	copy(pr.Previous, assignment)
	return events
}

// work plays slices until one ends the phase.
func (pr *Project) work(assignment Assignment) Events {
	var completed, reworked, found Set
	works := pr.Work
	parts, fuses := pr.params.parts[:len(works)], pr.fuses[:len(works)]
	for ; completed|reworked|found == 0 && pr.Elapsed < pr.params.Deadline; pr.Elapsed++ {
		for team, c := range assignment {
			if c == Idle {
				continue
			}
			work := &works[c]
			if work.Rework > 0 {
				if work.Rework--; work.Closed() {
					reworked = reworked.With(c)
				}
				continue
			}
			odds := parts[c].Odds(team, work.Progress)
			work.Progress++
			if fuses[c].completion.blows(odds.Done) {
				work.Progress, completed = Complete, completed.With(c)
			} else if fuses[c].problem.blows(odds.Problem) {
				fuses[c].problem, found = newFuse(&pr.dice[c]), found.With(c)
			}
		}
	}
	return Events{Completed: completed, Reworked: reworked, Found: found}
}

// redesign makes one revision for all the problems, and returns the components that got rework.
func (pr *Project) redesign(found Set) (changed Set) {
	if impacts := pr.params.Impacts(found); impacts != nil {
		return pr.changeByTable(impacts, &pr.dice[found.First()], 0)
	}
	for finder := range found.All() {
		dice := &pr.dice[finder]
		if impacts := pr.params.Impacts(only(finder)); impacts != nil {
			changed = pr.changeByTable(impacts, dice, changed)
			continue
		}
		for _, link := range pr.params.parts[finder].Coupled {
			if hit, size := dice.Bernoulli(link.Chance), dice.Float64(); hit {
				changed = pr.change(link.Component, size, changed)
			}
		}
	}
	return changed
}

func (pr *Project) changeByTable(impacts []Impact, dice *random.Stream, changed Set) Set {
	row := 0
	for u := dice.Float64(); row < len(impacts)-1 && u >= impacts[row].Chance; row++ {
		u -= impacts[row].Chance
	}
	for c := range impacts[row].Changes.All() {
		changed = pr.change(c, dice.Float64(), changed)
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
