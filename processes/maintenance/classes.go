package maintenance

import (
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/queues"
)

// A classRoute is a class's Entry and Next by index of stage, with nil for what it leaves to the stages.
type classRoute struct {
	entry  []float64
	onward [][]float64
}

// class returns a class that replaces nothing if there is no such class.
func (p *Params) class(index int) *Class {
	if index < 0 || index >= len(p.Classes) {
		return &plainClass
	}
	return &p.Classes[index]
}

var plainClass Class

// ClassesDiffer reports whether some class has an effort, a route or a patience of its own.
func (p *Params) ClassesDiffer() bool {
	return slices.ContainsFunc(p.Classes, func(c Class) bool {
		return c.Effort != nil || c.Next != nil || c.Entry != nil || c.Patience != nil
	})
}

// EffortOf returns the effort of a class's visit to a stage, or the delay, or nil if there is neither.
// Here and in the like methods, an index that is no class's stands for a class that replaces nothing.
func (p *Params) EffortOf(class, stage int) random.Distribution {
	s := &p.Stages[stage]
	if own := p.class(class).Effort; own != nil && (*own)[s.Name] != nil {
		return (*own)[s.Name]
	}
	if s.Delay != nil {
		return s.Delay
	}
	return s.Effort
}

// OnwardOf returns the share of a class that goes on from a stage to each stage.
func (p *Params) OnwardOf(class, stage int) []float64 {
	if p.class(class).Next != nil && p.classRoutes[class].onward[stage] != nil {
		return p.classRoutes[class].onward[stage]
	}
	return p.Stages[stage].Onward
}

// EntryOf returns each stage's share of a class's arrivals.
func (p *Params) EntryOf(class int) []float64 {
	if p.class(class).Entry != nil {
		return p.classRoutes[class].entry
	}
	return p.Entry
}

// PatienceOf returns how long a class waits at a stage for work to begin, or nil if it never gives up there.
func (p *Params) PatienceOf(class, stage int) random.Distribution {
	s := &p.Stages[stage]
	if own := p.class(class).Patience; own != nil && s.Delay == nil {
		return own
	}
	return s.Patience
}

// TargetOf returns the hours within which a request of a class should have left, or nil.
func (p *Params) TargetOf(class int) *float64 {
	if own := p.class(class).Target; own != nil {
		return own
	}
	return p.Target
}

// WorkingFor tells which stages a class's routes can lead to.
func (p *Params) WorkingFor(class int) []bool { return p.reached(class, p.EntryOf(class)) }

// Working tells which stages get work.
func (p *Params) Working() []bool {
	working := make([]bool, len(p.Stages))
	if p.recording.hasRoutes() {
		for i, efforts := range p.recording.efforts {
			working[i] = slices.Max(efforts) > 0
		}
	}
	if p.drawsRoutes() {
		for class := range p.distinctClasses() {
			for i, isReached := range p.WorkingFor(class) {
				working[i] = working[i] || isReached
			}
		}
	}
	return working
}

// drawsRoutes reports whether any request goes by Entry and Next, and not as a trace has it.
func (p *Params) drawsRoutes() bool { return !p.recording.hasRoutes() || p.Open }

// distinctClasses is how many classes, from the first, have to be told apart.
func (p *Params) distinctClasses() int {
	if p.ClassesDiffer() {
		return len(p.Classes)
	}
	return 1
}

func (p *Params) reached(class int, start []float64) []bool {
	return queues.Reached(start, func(stage int) []float64 { return p.OnwardOf(class, stage) })
}

// HasTargets reports whether the project or some class has a target.
func (p *Params) HasTargets() bool {
	return p.Target != nil || slices.ContainsFunc(p.Classes, func(c Class) bool { return c.Target != nil })
}
