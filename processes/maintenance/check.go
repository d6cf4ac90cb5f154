package maintenance

import (
	"fmt"
	"math"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/input"
)

const (
	maxStages           = 200
	maxPools            = 200
	maxClasses          = 20
	maxShifts           = 200
	maxPeriods          = 10_000
	maxRequests         = 1_000_000_000
	fewestForAutoWarmup = 100
	// shareSlack forgives the rounding in shares such as 0.1 + 0.2 + 0.7.
	shareSlack = 1e-9
)

// Check reports what is wrong between the parameters, and fills in what follows from them.
// Each must already be within the range that its field's tag gives.
func (p *Params) Check(report *input.Report) {
	if !names.Limit(report, "stage", len(p.Stages), maxStages) || !names.Limit(report, "pool", len(p.Pools), maxPools) {
		return
	}
	before := len(report.Errors)
	p.checkNames(report)
	p.checkRoutes(report)
	routable := len(report.Errors) == before
	if !p.checkClasses(report) {
		return
	}
	if p.Trace != nil && !p.readTrace(report) {
		return
	}
	p.checkDemand(report)
	p.checkArrivals(report)
	p.checkStaff(report)
	p.checkEfforts(report)
	if routable {
		p.checkExits(report)
	}
	if len(report.Errors) == before {
		p.checkClock(report)
	}
}

func (p *Params) stageKey(stage int, key string) string {
	return queues.StageKey(stage, p.Stages[stage].Name, key)
}

func (p *Params) classKey(class int, key string) string {
	return "class." + p.Classes[class].Name + "." + key
}

// checkNames holds stages, pools and classes to names of their own, since metrics are named after all three.
func (p *Params) checkNames(report *input.Report) {
	kinds := "stage and class"
	if len(p.Pools) > 0 {
		kinds = "stage, pool and class"
	}
	taken := map[string]bool{}
	claim := func(list string, index int, name string) {
		if taken[name] || strings.TrimSpace(name) == "" {
			key := fmt.Sprintf("%s.%d.name", list, index+1)
			report.Errorf(key, "is %q; each %s needs a name of its own", name, kinds)
		}
		taken[name] = true
	}
	for i := range p.Stages {
		if p.Stages[i].Name == "" {
			p.Stages[i].Name = queues.DefaultName(i)
		}
		claim("stage", i, p.Stages[i].Name)
	}
	for i, pool := range p.Pools {
		claim("pool", i, pool.Name)
	}
	for i, class := range p.Classes {
		claim("class", i, class.Name)
	}
}

// checkClasses reports whether they are within their limit.
func (p *Params) checkClasses(report *input.Report) bool {
	if !names.Limit(report, "class", len(p.Classes), maxClasses) {
		return false
	}
	total := 0.0
	for _, class := range p.Classes {
		total += class.Share
	}
	if len(p.Classes) > 0 && math.Abs(total-1) > shareSlack {
		report.Errorf("class", "the shares sum to %.10g; they must sum to 1", total)
	}
	return true
}

func (p *Params) checkDemand(report *input.Report) {
	p.demand = nil
	switch {
	case p.Demand == nil && p.Repeat:
		report.Errorf("repeat", "is true, but there is no demand to repeat; give one, or leave this out")
	case p.Demand == nil || !names.Limit(report, "demand", len(p.Demand), maxPeriods):
	case p.Arrivals != nil:
		report.Errorf("demand", "takes the place of arrivals; give only one of them")
	case p.arrivalsInDemand() == 0:
		report.Errorf("demand",
			"brings no requests; give it a period with a rate above 0, as in { hours = 8, rate = 1.5 }")
	default:
		demand, err := p.demandSchedule()
		if err != nil {
			report.Errorf("demand", "has a period too short to tell apart from the others; leave it out (%v)", err)
		}
		p.demand = demand
	}
}

func (p *Params) demandSchedule() (*engine.Schedule[float64], error) {
	spans, end := make([]engine.Span[float64], len(p.Demand)), 0.0
	for i, period := range p.Demand {
		spans[i] = engine.Span[float64]{From: end, To: end + period.Hours, Value: period.Rate}
		end += period.Hours
	}
	if p.Repeat {
		return engine.NewSchedule(end, spans...)
	}
	return engine.NewSchedule(0, spans...)
}

func (p *Params) checkArrivals(report *input.Report) {
	demandEnds := p.Demand != nil && !p.Repeat
	if p.Requests == nil && !demandEnds && !p.Open {
		report.Errorf("requests", "missing; give the number of requests that arrive, or a trace to replay")
		return
	}
	requests := p.ExpectedRequests()
	if demandEnds && p.recording == nil {
		brought := p.arrivalsInDemand() * p.meanBatch()
		if requests > brought && brought > 0 {
			report.Warnf("requests",
				"is %.0f, but the demand ends after about %.4g; leave this out, or set repeat = true",
				requests, brought)
		}
		requests = min(requests, brought)
	}
	switch {
	case p.Demand != nil && p.demand == nil: // which has been reported
	case requests == 0 && p.Backlog == 0 && !p.Open:
		report.Errorf("requests", "is 0 and there is no backlog, so there is nothing to do")
	case demandEnds && requests > maxRequests:
		report.Errorf("demand", "brings about %.4g requests; the limit is %d", requests, maxRequests)
	case p.Warmup == AutoWarmup && requests < fewestForAutoWarmup:
		report.Errorf("warmup", `"auto" needs %d requests or more to see a steady state, and there are %.0f`,
			fewestForAutoWarmup, math.Floor(requests))
	case p.Warmup > 0 && float64(p.Warmup) >= requests:
		report.Errorf("warmup", "is %d but must be less than requests, %.0f, or nothing is left to measure",
			p.Warmup, math.Floor(requests))
	}
	if p.Arrivals == nil && p.Demand == nil && p.recording == nil && p.Requests != nil && *p.Requests > 0 {
		report.Errorf("arrivals", `missing; give the time between arrivals, such as { dist = "exponential", mean = 5 }`)
	}
	if p.BacklogEffort != nil && p.Backlog == 0 {
		report.Warnf("backlog_effort", "has no effect, since there is no backlog")
	}
	if constant, ok := p.Batch.(random.Constant); ok && constant.Value != queues.BatchSize(constant.Value) {
		report.Errorf("batch", "must be a whole number of 1 or more, or a distribution, not %v", constant.Value)
	}
}

// checkEfforts makes sure that every request has an effort wherever it can go.
func (p *Params) checkEfforts(report *input.Report) {
	if !p.drawsRoutes() {
		return
	}
	reached := make([][]bool, p.distinctClasses())
	for class := range reached {
		reached[class] = p.WorkingFor(class)
	}
	for i := range p.Stages {
		name := p.Stages[i].Name
		var lacking []int
		anyHas := false
		for class := range reached {
			has := p.EffortOf(class, i) != nil
			if !has && reached[class][i] {
				lacking = append(lacking, class)
			}
			anyHas = anyHas || has
		}
		if !anyHas {
			report.Errorf(p.stageKey(i, "effort"), "missing; give a number or a distribution of person-hours%s",
				p.orColumns())
			continue
		}
		for _, class := range lacking {
			report.Errorf(p.classKey(class, "effort"), "has none for %q, which the class can reach; "+
				"add one here, give the stage an effort, or route the class past it", name)
		}
	}
}
