package maintenance

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
)

const (
	maxStages           = 200
	maxClasses          = 20
	fewestForAutoWarmup = 100
	// shareSlack forgives the rounding in shares such as 0.1 + 0.2 + 0.7.
	shareSlack = 1e-9
)

// Check reports what is wrong between the parameters, and fills in what follows from them.
// Each must already be within the range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	if !names.Limit(report, "stage", len(p.Stages), maxStages) {
		return
	}
	before := len(report.Errors)
	p.checkNames(report)
	p.checkEntry(report)
	for i := range p.Stages {
		p.checkNext(report, i)
	}
	routable := len(report.Errors) == before
	p.checkClasses(report)
	if p.Trace != nil && !p.readTrace(report) {
		return
	}
	p.checkArrivals(report)
	if p.checkStages(report); routable {
		p.checkExits(report)
	}
}

func (p *Params) stageKey(stage int, key string) string {
	return queues.StageKey(stage, p.Stages[stage].Name, key)
}

// checkNames holds stages and classes to names of their own, since metrics are named after both.
func (p *Params) checkNames(report *input.Report) {
	taken := map[string]bool{}
	claim := func(key, name string) {
		if taken[name] || strings.TrimSpace(name) == "" {
			report.Errorf(key, "is %q; each stage and class needs a name of its own", name)
		}
		taken[name] = true
	}
	for i := range p.Stages {
		if p.Stages[i].Name == "" {
			p.Stages[i].Name = queues.DefaultName(i)
		}
		claim(fmt.Sprintf("stage.%d.name", i+1), p.Stages[i].Name)
	}
	for i, class := range p.Classes {
		claim(fmt.Sprintf("class.%d.name", i+1), class.Name)
	}
}

func (p *Params) checkEntry(report *input.Report) {
	p.Entry = make([]float64, len(p.Stages))
	last := -1
	for i, stage := range p.Stages {
		if stage.Entry != nil {
			p.Entry[i], last = *stage.Entry, i
		}
	}
	if total := floats.Sum(p.Entry); last < 0 {
		p.Entry[0] = 1
	} else if math.Abs(total-1) > shareSlack {
		report.Errorf(p.stageKey(last, "entry"), "the stages' entry shares sum to %.10g; they must sum to 1", total)
	}
}

func (p *Params) checkNext(report *input.Report, from int) {
	names := make([]string, len(p.Stages))
	for i := range p.Stages {
		names[i] = p.Stages[i].Name
	}
	stage := &p.Stages[from]
	stage.Onward = make([]float64, len(p.Stages))
	for _, name := range slices.Sorted(maps.Keys(stage.Next)) {
		if to := slices.Index(names, name); to >= 0 {
			stage.Onward[to] = stage.Next[name]
		} else {
			report.Errorf(p.stageKey(from, "next."+name), "there is no such stage; %s", spelling.Suggest(name, names))
		}
	}
	if total := floats.Sum(stage.Onward); total > 1+shareSlack {
		report.Errorf(p.stageKey(from, "next"), "the shares sum to %.10g; they may sum to 1 at most, and the rest leave", total)
	}
}

func (p *Params) checkClasses(report *input.Report) {
	total := 0.0
	for _, class := range p.Classes {
		total += class.Share
	}
	if n := len(p.Classes); names.Limit(report, "class", n, maxClasses) && n > 0 && math.Abs(total-1) > shareSlack {
		report.Errorf("class", "the shares sum to %.10g; they must sum to 1", total)
	}
	for i := range p.Stages {
		if p.Stages[i].Discipline == ByPriority && len(p.Classes) == 0 {
			report.Errorf(p.stageKey(i, "discipline"), `"priority" needs classes, the most urgent first, as in `+
				`class = [{ name = "urgent", share = 0.2 }, { name = "routine", share = 0.8 }]`)
		}
	}
}

func (p *Params) checkArrivals(report *input.Report) {
	if p.Requests == nil {
		report.Errorf("requests", "missing; give the number of requests that arrive, or a trace to replay")
		return
	}
	switch {
	case p.Total() == 0:
		report.Errorf("requests", "is 0 and there is no backlog, so there is nothing to do")
	case p.Warmup == AutoWarmup && *p.Requests < fewestForAutoWarmup:
		report.Errorf("warmup", `"auto" needs %d requests or more to see a steady state, and there are %d`, fewestForAutoWarmup, *p.Requests)
	case p.Warmup > 0 && p.Warmup >= *p.Requests:
		report.Errorf("warmup", "is %d but must be less than requests, %d, or nothing is left to measure", p.Warmup, *p.Requests)
	}
	if p.Arrivals == nil && p.recording == nil && *p.Requests > 0 {
		report.Errorf("arrivals", `missing; give the time between arrivals, such as { dist = "exponential", mean = 5 }`)
	}
	if constant, ok := p.Batch.(random.Constant); ok && constant.Value != queues.BatchSize(constant.Value) {
		report.Errorf("batch", "must be a whole number of 1 or more, or a distribution, not %v", constant.Value)
	}
}

func (p *Params) checkStages(report *input.Report) {
	working := p.Working()
	for i := range p.Stages {
		switch stage := &p.Stages[i]; {
		case !working[i]:
			report.Warnf(p.stageKey(i, ""), "no request ever comes here; name it in another stage's next, or give it an entry share")
		case stage.Teams == 0:
			report.Errorf(p.stageKey(i, "teams"), "is 0, but the stage gets work that would never be done; give it at least 1")
		case stage.Teams > stage.Room():
			report.Warnf(p.stageKey(i, "capacity"), "is %d and counts requests in service, so some of the %d teams can never work", stage.Room(), stage.Teams)
		}
		if p.Stages[i].Effort == nil && !p.recording.hasRoutes() {
			report.Errorf(p.stageKey(i, "effort"), "missing; give a number or a distribution of person-hours%s", p.orColumns())
		}
	}
}

// checkExits names a loop in which requests would circle for ever.
func (p *Params) checkExits(report *input.Report) {
	exits := func(i int) bool { return floats.Sum(p.Stages[i].Onward) < 1-shareSlack }
	var smallest []int
	for i, isReached := range p.reached(p.Entry) {
		var ahead []int
		for j, isAhead := range p.reached(p.Stages[i].Onward) {
			if isAhead {
				ahead = append(ahead, j)
			}
		}
		if isReached && !exits(i) && !slices.ContainsFunc(ahead, exits) && (smallest == nil || len(ahead) < len(smallest)) {
			smallest = ahead
		}
	}
	if smallest == nil {
		return
	}
	var names []string
	for _, i := range smallest {
		names = append(names, strconv.Quote(p.Stages[i].Name))
	}
	report.Errorf(p.stageKey(smallest[len(smallest)-1], "next"), "no request can ever leave the loop through %s; "+
		"make some stage's shares sum to less than 1, and the rest leave", strings.Join(names, ", "))
}

// Working tells which stages get work.
func (p *Params) Working() []bool {
	if !p.recording.hasRoutes() {
		return p.reached(p.Entry)
	}
	working := make([]bool, len(p.Stages))
	for i, efforts := range p.recording.efforts {
		working[i] = slices.Max(efforts) > 0
	}
	return working
}
