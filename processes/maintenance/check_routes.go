package maintenance

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

// A routeReader turns shares by name of stage into shares by index.
type routeReader struct {
	stages []string
	report *input.Report
}

// find returns -1 for an unknown stage.
func (r routeReader) find(key, name string) int {
	stage := slices.Index(r.stages, name)
	if stage < 0 {
		r.report.Errorf(key+"."+name, "there is no such stage; %s", spelling.Suggest(name, r.stages))
	}
	return stage
}

func (r routeReader) shares(key string, byName map[string]float64) []float64 {
	shares := make([]float64, len(r.stages))
	for _, name := range names.Sorted(byName) {
		if stage := r.find(key, name); stage >= 0 {
			shares[stage] = byName[name]
		}
	}
	return shares
}

func (r routeReader) onward(key string, byName map[string]float64) []float64 {
	shares := r.shares(key, byName)
	if total := floats.Sum(shares); total > 1+shareSlack {
		r.report.Errorf(key, "the shares sum to %.10g; they may sum to 1 at most, and the rest leave", total)
	}
	return shares
}

func (p *Params) checkRoutes(report *input.Report) {
	reader := routeReader{make([]string, len(p.Stages)), report}
	for i := range p.Stages {
		reader.stages[i] = p.Stages[i].Name
	}
	p.checkEntry(report)
	for i := range p.Stages {
		p.Stages[i].Onward = reader.onward(p.stageKey(i, "next"), p.Stages[i].Next)
	}
	p.classRoutes = make([]classRoute, len(p.Classes))
	for i := range p.Classes {
		p.classRoutes[i] = p.checkClassRoute(reader, i)
	}
}

func (p *Params) checkEntry(report *input.Report) {
	p.Entry = make([]float64, len(p.Stages))
	last := -1
	for i := range p.Stages {
		if share := p.Stages[i].Entry; share != nil {
			p.Entry[i], last = *share, i
		}
	}
	if total := floats.Sum(p.Entry); last < 0 {
		p.Entry[0] = 1
	} else if math.Abs(total-1) > shareSlack {
		report.Errorf(p.stageKey(last, "entry"), "the stages' entry shares sum to %.10g; they must sum to 1", total)
	}
}

func (p *Params) checkClassRoute(reader routeReader, index int) (route classRoute) {
	class := &p.Classes[index]
	if class.Effort != nil {
		for _, name := range names.Sorted(*class.Effort) {
			reader.find(p.classKey(index, "effort"), name)
		}
	}
	if class.Entry != nil {
		key, before := p.classKey(index, "entry"), len(reader.report.Errors)
		route.entry = reader.shares(key, *class.Entry)
		if total := floats.Sum(route.entry); math.Abs(total-1) > shareSlack && len(reader.report.Errors) == before {
			reader.report.Errorf(key, "the shares sum to %.10g; they must sum to 1", total)
		}
	}
	if class.Next != nil {
		key := p.classKey(index, "next")
		route.onward = make([][]float64, len(p.Stages))
		for _, name := range names.Sorted(*class.Next) {
			if from := reader.find(key, name); from >= 0 {
				route.onward[from] = reader.onward(key+"."+name, (*class.Next)[name])
			}
		}
	}
	return route
}

// checkExits names a loop in which requests would circle for ever.
func (p *Params) checkExits(report *input.Report) {
	for class := range p.distinctClasses() {
		loop := p.closedLoop(class)
		if loop == nil {
			continue
		}
		key, who := p.stageKey(loop[len(loop)-1], "next"), "no request"
		var quoted []string
		for _, i := range loop {
			quoted = append(quoted, strconv.Quote(p.Stages[i].Name))
			if p.class(class).Next != nil && p.classRoutes[class].onward[i] != nil {
				key, who = p.classKey(class, "next."+p.Stages[i].Name), "no request of this class"
			}
		}
		report.Errorf(key, "%s can ever leave the loop through %s; "+
			"make some stage's shares sum to less than 1, and the rest leave", who, strings.Join(quoted, ", "))
		return
	}
}

// closedLoop returns the fewest stages that a class can enter and never leave, or nil.
func (p *Params) closedLoop(class int) (smallest []int) {
	// First find the stages that have a way out, working back from the exits.
	hasWayOut := make([]bool, len(p.Stages))
	var mark func(stage int)
	mark = func(stage int) {
		hasWayOut[stage] = true
		for from := range p.Stages {
			if !hasWayOut[from] && p.OnwardOf(class, from)[stage] > 0 {
				mark(from)
			}
		}
	}
	for i := range p.Stages {
		if !hasWayOut[i] && floats.Sum(p.OnwardOf(class, i)) < 1-shareSlack {
			mark(i)
		}
	}
	for i, isReached := range p.WorkingFor(class) {
		if !isReached || hasWayOut[i] {
			continue
		}
		var ahead []int
		for j, isAhead := range p.reached(class, p.OnwardOf(class, i)) {
			if isAhead {
				ahead = append(ahead, j)
			}
		}
		if smallest == nil || len(ahead) < len(smallest) {
			smallest = ahead
		}
	}
	return smallest
}
