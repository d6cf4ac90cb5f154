package scheduling

import "github.com/plansim/plansim/engine/random"

// Luck holds all that chance will do to a project. Each component has its own, so a hard
// component is hard for every team, and its second problem spreads alike under every policy.
type Luck []componentLuck

type componentLuck struct {
	completion, problem fuse
	dice                random.Stream
}

// A fuse times an event with one draw, however its chance changes from slice to slice. It
// starts at 1/U and shrinks by each chance of no event, so it falls below 1 in a slice with
// just that slice's chance.
type fuse float64

func newFuse(dice *random.Stream) fuse { return fuse(1 / (1 - dice.Float64())) }

func (f *fuse) blows(chance float64) bool {
	*f *= fuse(1 - chance)
	return *f < 1
}

// Draw replaces the luck with that which the stream stands for.
func (l Luck) Draw(stream *random.Stream) {
	for c := range l {
		own := &l[c]
		own.dice = stream.Fork(c)
		own.completion, own.problem = newFuse(&own.dice), newFuse(&own.dice)
	}
}

// A Project samples phases. It needs no engine, so that a policy can try out futures of its own.
type Project struct {
	Status
	params *Params
	open   Set
	spent  float64
	luck   Luck
	next   Assignment
}

// Events are what ended a phase. All are empty if the deadline did.
type Events struct {
	Completed Set
	Reworked  Set // completed earlier, and now rid of their rework
	Found     Set // where problems were found
	Changed   Set // what the redesign gave rework
}

// An Outcome is how one project went.
type Outcome struct {
	Cost     float64 // with the penalty, if it was cancelled
	Duration int     // at most the deadline
	OnTime   bool
}

// NewProject returns a project that must be given its status and luck by Resume.
func NewProject(params *Params) *Project {
	return &Project{
		Status: *params.Start(), params: params,
		luck: make(Luck, len(params.Components)), next: make(Assignment, len(params.Teams)),
	}
}

// Resume puts the project where the status says, with nothing spent. It copies both arguments.
func (pr *Project) Resume(from *Status, luck Luck) {
	pr.Elapsed, pr.Ready, pr.open, pr.spent = from.Elapsed, from.Ready, 0, 0
	for c, work := range from.Work {
		if pr.Work[c] = work; !work.Closed() {
			pr.open = pr.open.With(c)
		}
	}
	copy(pr.Previous, from.Previous)
	copy(pr.luck, luck)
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
	var events Events
	start := pr.Elapsed
	for events.Completed|events.Reworked|events.Found == 0 && pr.Elapsed < pr.params.Deadline {
		pr.Elapsed++
		pr.slice(assignment, &events)
	}
	pr.open &^= events.Completed | events.Reworked
	if events.Found != 0 {
		events.Changed = pr.redesign(events.Found)
		pr.open |= events.Changed
	}
	pr.spent += float64(pr.Elapsed-start) * pr.params.SliceCost(assignment)
	pr.Ready = pr.params.Ready(pr.open)
	copy(pr.Previous, assignment)
	return events
}

func (pr *Project) slice(assignment Assignment, events *Events) {
	for team, c := range assignment {
		if c == Idle {
			continue
		}
		work, luck := &pr.Work[c], &pr.luck[c]
		if work.Rework > 0 {
			if work.Rework--; work.Closed() {
				events.Reworked = events.Reworked.With(c)
			}
			continue
		}
		odds := pr.params.parts[c].Odds(team, work.Progress)
		work.Progress++
		if luck.completion.blows(odds.Done) {
			work.Progress = Complete
			events.Completed = events.Completed.With(c)
		} else if luck.problem.blows(odds.Problem) {
			luck.problem = newFuse(&luck.dice)
			events.Found = events.Found.With(c)
		}
	}
}

// redesign makes one revision for all the problems, and returns the components that got rework.
func (pr *Project) redesign(found Set) (changed Set) {
	if impacts := pr.params.Impacts(found); impacts != nil {
		return pr.changeByTable(impacts, &pr.luck[found.First()].dice, 0)
	}
	for finder := range found.All() {
		dice := &pr.luck[finder].dice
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
