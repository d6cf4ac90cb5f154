package maintenance

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/queues"
)

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	return Continue(ctx, sim, source, params, policy, nil)
}

// Continue is Simulate for a project that already has work pending at each stage, as a
// manager who looks ahead from a review finds it.
func Continue(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy, pending []Pending) (Outcome, error) {
	measured, ok := policy.(queues.Measured)
	if ok {
		own := *params
		own.Warmup, params, policy = measured.Warmup, &own, measured.Staffer
	}
	pr := openProject(sim, source, params)
	defer spareProjects.Put(pr)
	pr.observe = measured.Observe
	return pr.run(ctx, policy, pending)
}

func (pr *project) run(ctx context.Context, policy Policy, pending []Pending) (Outcome, error) {
	if err := pr.staff(policy.Teams()); err != nil {
		return Outcome{}, err
	}
	if restaffer, ok := policy.(Restaffer); ok {
		pr.reviews = newReviews(ctx, pr, restaffer)
	}
	for i, work := range pending {
		pr.stages[i].takeOver(work)
	}
	for range pr.Backlog {
		pr.admit()
	}
	pr.afterArrival()
	if err := pr.sim.Run(ctx); err != nil {
		return Outcome{}, err
	}
	return pr.conclude()
}

type project struct {
	*Params
	sim                                                     *engine.Simulation
	gaps, batches, entries, classDraws, firstEfforts, later random.Stream
	stages                                                  []stage
	entry, classes                                          choice
	reviews                                                 *reviews
	observe                                                 func(arrival int, response float64)
	arrive                                                  func()
	spare                                                   *request // linked through behind

	admitted    int // requests so far, of any origin
	present     int
	arrived     int
	requests    int // that are to arrive
	batchCount  int
	lastArrival float64
	nextGap     float64 // drawn one ahead, so that the queue of events need not wait for the draw
	counting    bool    // the warm-up is over
	lost        int
	served      totals
	byClass     []totals // nil without classes
}

// spareProjects are reused, since allocating one would take as long as simulating a short one.
var spareProjects = sync.Pool{New: func() any {
	pr := &project{}
	pr.arrive = pr.onArrival
	return pr
}}

func openProject(sim *engine.Simulation, source random.Source, params *Params) *project {
	pr := spareProjects.Get().(*project)
	*pr = project{
		Params: params, sim: sim, counting: params.Warmup <= 0, entry: newChoice(params.Entry), requests: *params.Requests,
		gaps: *source.Stream("arrivals"), firstEfforts: *source.Stream("first effort"), later: *source.Stream("request"),
		stages: slices.Grow(pr.stages[:0], len(params.Stages))[:len(params.Stages)], arrive: pr.arrive, spare: pr.spare,
	}
	if params.Arrivals != nil {
		pr.nextGap = params.Arrivals.Sample(&pr.gaps)
	}
	if params.Batch != nil {
		pr.batches = *source.Stream("batch")
	}
	if !pr.entry.certain {
		pr.entries = *source.Stream("entry")
	}
	for i := range pr.stages {
		pr.stages[i].open(pr, i, source)
	}
	if len(params.Classes) > 0 {
		shares := make([]float64, len(params.Classes))
		for i, class := range params.Classes {
			shares[i] = class.Share
		}
		pr.classes, pr.classDraws, pr.byClass = newChoice(shares), *source.Stream("class"), make([]totals, len(shares))
	}
	return pr
}

func (pr *project) staff(teams []int) error {
	if len(teams) != len(pr.stages) || slices.Min(teams) < 0 {
		return fmt.Errorf("the policy gives the teams %v to a project of %d stages; assumes must keep the stages", teams, len(pr.stages))
	}
	for i := range pr.stages {
		pr.stages[i].setTeams(teams[i])
	}
	return nil
}

func (pr *project) onArrival() {
	pr.batchCount++
	pr.lastArrival = pr.sim.Now()
	last := pr.arrived + 1
	if pr.Batch != nil && pr.recording == nil {
		last = pr.arrived + int(min(queues.BatchSize(pr.Batch.Sample(&pr.batches)), float64(pr.requests-pr.arrived), maxPresent+1))
	}
	for pr.arrived < last {
		if !pr.counting && pr.arrived == pr.Warmup {
			pr.endWarmup()
		}
		pr.arrived++
		pr.admit()
	}
	pr.afterArrival()
}

func (pr *project) endWarmup() {
	pr.counting = true
	for i := range pr.stages {
		pr.stages[i].warmedUp = pr.stages[i].usageToDate()
	}
}

func (pr *project) afterArrival() {
	if pr.reviews != nil {
		pr.reviews.beginIfDue()
	}
	switch {
	case pr.arrived == pr.requests:
		for i := range pr.stages {
			pr.stages[i].lastArrival = pr.stages[i].usageToDate()
		}
		pr.stopIfDone()
	case pr.recording != nil:
		pr.sim.At(pr.recording.arrivals[pr.arrived], pr.arrive)
	default:
		pr.sim.After(pr.nextGap, pr.arrive)
		pr.nextGap = pr.Arrivals.Sample(&pr.gaps)
	}
}

// admit brings in the next request.
func (pr *project) admit() {
	r := pr.newRequest()
	first := pr.entry.last
	if pr.recording.hasRoutes() {
		first = pr.recording.stageAfter(r.number, -1)
	} else if !pr.entry.certain {
		first = pr.entry.pick(&pr.entries)
	}
	if first < 0 {
		pr.leave(r)
		return
	}
	s := &pr.stages[first]
	s.entered++
	s.receive(r, &pr.firstEfforts)
}

func (pr *project) leave(r *request) {
	if r.counted {
		response := pr.sim.Now() - r.arrival
		if pr.served.add(response, r.wait); pr.byClass != nil {
			pr.byClass[r.class].add(response, r.wait)
		}
		if pr.observe != nil && r.number >= pr.Backlog {
			pr.observe(r.number-pr.Backlog, response)
		}
	}
	if pr.sim.Tracing() {
		pr.sim.Notef("request %d leaves after %.2f hours, of which it waited %.2f", r.number+1, pr.sim.Now()-r.arrival, r.wait)
	}
	pr.retire(r)
}

func (pr *project) retire(r *request) {
	r.behind, pr.spare = pr.spare, r
	pr.present--
	pr.stopIfDone()
}

// stopIfDone keeps reviews from running on after the project.
func (pr *project) stopIfDone() {
	if pr.present == 0 && pr.arrived == pr.requests {
		pr.sim.Stop()
	}
}
