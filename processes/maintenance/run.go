package maintenance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/reuse"
	"github.com/plansim/plansim/internal/spelling"
)

// Options are what [Start] takes beside the parameters. The zero Options will do.
type Options struct {
	// Warmup, if above 0, replaces that of the parameters.
	Warmup int
	// Pending is work that is already at each stage.
	Pending []Pending
	// Elapsed is how many hours of the shifts' week and of the demand have passed at the start.
	Elapsed float64
	// Percentiles asks for those of the outcome, which take some time.
	Percentiles bool
	// Context is given to a [Restaffer]. By default it never ends.
	Context context.Context

	// OnDeparture is told of each request that leaves, in the warm-up too. It may call Submit and Close.
	OnDeparture func(Departure)
	// OnServing is told of each change in the people of a stage or pool who are serving or holding a request.
	// The group is an index among the [Params.Groups], and starts with nobody serving. It must not call the Run.
	OnServing func(group, people int)
}

// A Fate is how a request leaves.
type Fate int

// The fates.
const (
	Completed Fate = iota
	Lost           // it found a stage full
	GaveUp         // its patience ran out
)

// A Departure is a request that leaves.
type Departure struct {
	// Request is the ID of a submitted request. The others count from 0: those pending, the backlog, the arrivals.
	Request   int
	Submitted bool
	Class     int // its index; 0 without classes
	Fate      Fate
	// Response is the hours since it arrived, and Wait the part of those that it waited.
	Response, Wait float64
}

// A Request is one that comes from outside, through [Run.Submit].
type Request struct {
	// ID picks its random draws, so that it is the same request whenever it comes. Give each its own.
	ID int
	// Class is the name of its class. If it is empty, the class is drawn by the shares.
	Class string
}

// A Run is a project that has started.
type Run struct {
	sim      *engine.Simulation
	params   *Params
	options  Options
	stages   []stage
	stations []station // by group; that of a stage in a pool is idle
	arrivals arrivals
	reviews  *reviews  // nil unless the policy is a Restaffer
	instants *instants // nil unless rounding could break ties
	spare    *request  // linked through behind

	source            random.Source
	later             random.Stream // the parent of the requests' own streams
	outsiders         random.Stream // likewise for those that are submitted
	patience, scratch random.Stream

	start, end      float64
	clockLimit      float64
	present         int
	counting        bool // the warm-up is over
	open, over      bool
	stopsSimulation bool
	finished        *engine.Event[struct{}] // made on demand

	departures departures
	window     window
}

// spareRuns are reused, since allocating one would take as long as simulating a short project.
var spareRuns = sync.Pool{New: func() any {
	run := &Run{}
	run.arrivals.arrive = run.arrive
	return run
}}

// Start begins a project at the simulation's present time, which is the project's time 0. The parameters
// must have passed Check. The project fails the simulation if it cannot go on, as in a deadlock.
func Start(sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options) (*Run, error) {
	return start(sim, source, params, policy, &options, params.Open)
}

func start(
	sim *engine.Simulation, source random.Source, params *Params, policy Policy, options *Options, open bool,
) (*Run, error) {
	if len(options.Pending) > len(params.Stages) {
		return nil, fmt.Errorf("there is work pending at %d stages of %d", len(options.Pending), len(params.Stages))
	}
	if !(options.Elapsed >= 0 && options.Elapsed <= math.MaxFloat64) {
		return nil, fmt.Errorf("the hours elapsed must be finite and zero or more, not %v", options.Elapsed)
	}
	run := spareRuns.Get().(*Run)
	run.reset(sim, source, params, options)
	run.open = open
	if open {
		run.outsiders = *source.Stream("submitted")
	}
	if err := run.staff(policy.Teams()); err != nil {
		return nil, err
	}
	if restaffer, ok := policy.(Restaffer); ok {
		run.reviews = newReviews(run, restaffer)
	}
	if sim.Sampling() {
		run.publish()
	}
	run.beginArrivals()
	return run, nil
}

func (run *Run) reset(sim *engine.Simulation, source random.Source, params *Params, options *Options) {
	run.sim, run.source, run.params, run.options = sim, source, params, *options
	if options.Warmup <= 0 {
		run.options.Warmup = params.Warmup
	}
	run.start, run.present, run.counting = sim.Now(), 0, run.options.Warmup <= 0
	run.over, run.stopsSimulation, run.clockLimit = false, false, cmp.Or(params.clockLimit, math.Inf(1))
	run.finished, run.reviews, run.window = nil, nil, window{}
	run.later = *source.Stream("request")
	run.instants = newInstants(params, run.start, run.calendarStart())
	run.arrivals.reset(params, source)
	run.departures.reset(params, options.Percentiles)

	run.stations = reuse.Resized(run.stations, len(params.Stages)+len(params.Pools))
	for i := range run.stations {
		run.stations[i].reset(run, i)
	}
	run.stages = reuse.Resized(run.stages, len(params.Stages))
	for i := range run.stages {
		run.stages[i].reset(run, i)
	}
}

// calendarStart is the time on the simulation's clock at which the first week and the demand began.
func (run *Run) calendarStart() float64 { return run.start - run.options.Elapsed }

// Finished happens when no request is left and none can come.
func (run *Run) Finished() engine.Awaitable {
	if run.finished == nil {
		run.finished = engine.NewEvent[struct{}](run.sim, "the end of the maintenance project")
		if run.over {
			run.finished.Trigger(struct{}{})
		}
	}
	return run.finished
}

// Recycle lets a later project use what this one no longer needs of its memory. The Run must not be used again.
func (run *Run) Recycle() {
	heir := run
	if !run.over { // its events may still happen, but they do not touch the requests that have left
		heir = spareRuns.Get().(*Run)
		heir.spare, run.spare = run.spare, nil
	}
	spareRuns.Put(heir)
}

// InSystem returns how many requests have come and not yet left.
func (run *Run) InSystem() int { return run.present }

// Submit has a request arrive now. The project must be open.
func (run *Run) Submit(outside Request) error {
	if !run.open {
		return errors.New("the project takes no requests from outside; set Params.Open, and submit before Close")
	}
	classes := run.params.Classes
	class := slices.IndexFunc(classes, func(c Class) bool { return c.Name == outside.Class })
	if class < 0 && outside.Class != "" {
		names := make([]string, len(classes))
		for i := range classes {
			names[i] = classes[i].Name
		}
		return fmt.Errorf("there is no class %q; %s", outside.Class, spelling.Suggest(outside.Class, names))
	}
	run.admitSubmitted(outside.ID, class)
	return nil
}

// Close ends all arrivals, the project's own too. The project finishes when the last request has left.
func (run *Run) Close() {
	if run.open || !run.arrivals.over {
		run.open = false
		run.arrivals.timer.Cancel()
		run.endArrivals()
	}
}

// staff gives each group its teams.
func (run *Run) staff(teams []int) error {
	params := run.params
	groups := len(run.stations)
	for i := range run.stations {
		groups += len(run.stations[i].shifts)
	}
	if len(teams) == len(params.Stages) && groups > len(teams) {
		teams = slices.Concat(teams, params.Teams()[len(teams):])
	}
	if len(teams) != groups || slices.Min(teams) < 0 {
		what := fmt.Sprintf("%d stages; assumes must keep the stages", groups)
		if groups > len(params.Stages) {
			what = fmt.Sprintf("%d stages, pools and shifts; assumes must keep them", groups)
		}
		return fmt.Errorf("the policy gives the teams %v to a project of %s", teams, what)
	}
	if run.sim.Tracing() {
		run.logStaffing(teams)
	}
	onShifts := teams[len(run.stations):]
	for i := range run.stations {
		switch st := &run.stations[i]; {
		case st.shifts != nil:
			if err := st.setRota(onShifts[:len(st.shifts)]); err != nil {
				return err
			}
			onShifts = onShifts[len(st.shifts):]
		case params.hasStaff(i):
			st.mostTeams = teams[i]
			st.setTeams(teams[i])
		}
	}
	return nil
}

// failIfStranded ends the run if some request waits for a team or a place that will never come.
func (run *Run) failIfStranded() {
	if run.reviews != nil && !run.reviews.over {
		return
	}
	for i := range run.stages {
		s := &run.stages[i]
		stranded := s.waiting.count - s.impatient
		if s.station.sharing != nil {
			stranded = s.present - s.blocked.count - s.impatient
		}
		if s.station.mostTeams == 0 && stranded > 0 {
			run.sim.Fail(fmt.Errorf("stage %q has work that is never done, since the policy gives it no team", s.name))
		}
	}
	run.failIfDeadlocked()
}

// finish leaves no event of the project on the simulation.
func (run *Run) finish() {
	run.over, run.end = true, run.sim.Now()
	if run.reviews != nil {
		run.reviews.timer.Cancel()
	}
	for i := range run.stations {
		run.stations[i].stop()
	}
	if run.finished != nil {
		run.finished.Trigger(struct{}{})
	}
	if run.stopsSimulation {
		run.sim.Stop()
	}
}

// now is the simulation's time, or the end of a project that is over.
func (run *Run) now() float64 {
	if run.over {
		return run.end
	}
	return run.sim.Now()
}
