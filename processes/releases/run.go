package releases

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/reuse"
	"github.com/plansim/plansim/processes/internal/ledger"
)

// An Outcome is how one project went.
type Outcome struct {
	NPV     float64
	Slipped int // features delivered later than first planned, or never
}

// Options fit a project into a larger model. Each may be left out.
type Options struct {
	// Context is passed to the policy.
	Context context.Context
	// DayLength is a day in the simulation's units of time, such as 8 on a clock of working hours. It is 1 by default.
	DayLength float64
	// Team does the work of each release in place of the model's own team. It must return by the
	// release's end. It is not called if the policy has no software project.
	Team func(p *engine.Process, release *Release) error

	// OnDelivery is called when a release ends, for each feature that was finished in it. Features
	// go by their place in Params.Features, and releases count from 0.
	OnDelivery func(feature, release int)
	// OnPayment is called after each payment, be it for services, software or a resource.
	OnPayment func(amount float64)
	// OnFailure is called with what ends the project early.
	OnFailure func(error)
}

// A Run is one project on a simulation.
type Run struct {
	runState
	status     Status
	trueSize   []float64
	queue      []int // the release's scope and then the features ahead, most urgent first
	begun      []bool
	demands    []float64 // of all periods, one after another
	finished   []int     // in this release
	operations []Operation
	running    []bool    // by service, composite ones included
	traffic    []traffic // by flow

	// The bodies of its processes are made once, since making them allocates.
	managerBody, businessBody, softwareBody func(*engine.Process)
}

// runState is the part of a Run that each replication starts afresh.
type runState struct {
	params  *Params
	options Options
	sim     *engine.Simulation
	source  random.Source
	policy  Policy
	promise [][]string

	manager, businessPayer, softwarePayer engine.Handle

	release            Release
	scopeSize          int // the features at the head of the queue that are the scope
	passed             int // those at its head that are finished
	inHand             int // the feature that the team works on, or -1
	pointsDelivered    float64
	ledger             ledger.Ledger
	business, software ledger.Account
	slipped            int
	err                error
}

// Start begins a project at the simulation's present time, from which its days count. The
// parameters must have passed Check.
func Start(
	sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) (*Run, error) {
	r := spareRuns.Get().(*Run)
	if err := r.start(sim, source, params, policy, options); err != nil {
		return nil, err
	}
	return r, nil
}

// Finished is done once the last release has ended and the last payment is made, or the project has failed.
func (r *Run) Finished() engine.Awaitable {
	return engine.AllOf(r.manager, r.businessPayer, r.softwarePayer)
}

// Outcome tells how the project has gone so far.
func (r *Run) Outcome() Outcome { return Outcome{NPV: r.ledger.NPV, Slipped: r.slipped} }

// PaidSoFar is the NPV without the purchases that are due at the end of the present day.
func (r *Run) PaidSoFar() float64 { return r.ledger.PaidBy(r.sim.Now()) }

// Err returns what ended the project early: an error of the policy or the team, or services that cannot run.
func (r *Run) Err() error { return r.err }

// Recycle lets a later project use the memory of this one, if it has finished. The Run must not be used again.
func (r *Run) Recycle() {
	if r.manager.Done() && r.businessPayer.Done() && r.softwarePayer.Done() {
		spareRuns.Put(r)
	}
}

// spareRuns lets a replication use the memory of an earlier one on the same processor.
var spareRuns = sync.Pool{New: func() any { return newRun() }}

// Simulate starts one project and runs the simulation. The parameters must have passed Check.
func Simulate(
	ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy,
) (Outcome, error) {
	r := spareRuns.Get().(*Run)
	if err := r.start(sim, source, params, policy, Options{Context: ctx}); err != nil {
		return Outcome{}, err
	}
	err := cmp.Or(sim.Run(ctx), r.err)
	if err != nil {
		return Outcome{}, err // its processes may live on, so the run is not spare
	}
	defer spareRuns.Put(r)
	return r.Outcome(), nil
}

func newRun() *Run {
	r := &Run{status: Status{Bought: map[string]bool{}}}
	paidBusiness := func(amount float64) { r.reportPayment(&paid, "business", amount) }
	paidSoftware := func(amount float64) { r.reportPayment(&paid, "software", amount) }
	r.businessBody = func(p *engine.Process) { r.ledger.PayOn(p, r.params.PayDays, &r.business, paidBusiness) }
	r.softwareBody = func(p *engine.Process) {
		r.ledger.PayOn(p, r.params.Development.PayDays, &r.software, paidSoftware)
	}
	r.managerBody = func(p *engine.Process) {
		r.err = r.manage(p)
		if r.err == nil {
			return
		}
		r.businessPayer.Cancel()
		r.softwarePayer.Cancel()
		if r.options.OnFailure != nil {
			r.options.OnFailure(r.err)
		}
	}
	return r
}

func (r *Run) start(
	sim *engine.Simulation, source random.Source, params *Params, policy Policy, options Options,
) error {
	switch {
	case params == nil || params.serviceIndex == nil:
		return errors.New("the parameters have not passed Check")
	case policy == nil:
		return errors.New("the policy is nil")
	case !(options.DayLength >= 0) || math.IsInf(options.DayLength, 1):
		return fmt.Errorf("DayLength is %v; give a finite number above 0, or leave it out", options.DayLength)
	}
	if options.Context == nil {
		options.Context = context.Background()
	}
	r.runState = runState{
		params: params, options: options, sim: sim, source: source, policy: policy, promise: policy.Promise(),
		ledger: ledger.Ledger{
			Start: sim.Now(), DayLength: cmp.Or(options.DayLength, 1), DiscountRate: params.DiscountRate,
		},
	}
	r.resetBusiness()
	r.resetBacklog()
	if sim.Sampling() {
		r.publishSeries()
	}
	r.manager = sim.Spawn("manager", r.managerBody)
	r.businessPayer = sim.Spawn("business", r.businessBody)
	if r.promise != nil {
		r.softwarePayer = sim.Spawn("software", r.softwareBody)
	}
	return nil
}

func (r *Run) resetBusiness() {
	p := r.params
	r.status.Project = p
	r.status.PastDemand = r.status.PastDemand[:0]
	r.demands = reuse.Resized(r.demands, len(p.demanded)*(len(p.ReleaseDays)+1))
	r.running = reuse.Zeroed(r.running, len(p.Services))
	r.traffic = reuse.Zeroed(r.traffic, len(p.flows))
	r.operations = reuse.Resized(r.operations, len(p.Services))
}

// resetBacklog draws the features' true sizes, and enters what is built already.
func (r *Run) resetBacklog() {
	p, status := r.params, &r.status
	status.Delivered = reuse.Zeroed(status.Delivered, len(p.Features))
	status.Spent = reuse.Zeroed(status.Spent, len(p.Features))
	r.begun = reuse.Zeroed(r.begun, len(p.Features))
	r.trueSize = reuse.Resized(r.trueSize, len(p.Features))
	sizes := r.source.Sub("size")
	for i := range p.Features {
		r.trueSize[i] = p.Features[i].Size * noise(sizes, p.Features[i].Name, 0, p.SizeNoise)
	}
	clear(status.Bought)
	for _, name := range p.Built {
		i := p.FeatureIndex(name)
		status.Delivered[i] = true
		for _, resource := range p.Features[i].Resources {
			status.Bought[resource] = true
		}
	}
}

// noise is a lognormal factor with mean 1. It depends only on the name and the period, so every
// policy meets the same one.
func noise(source random.Source, name string, period int, cv float64) float64 {
	if cv == 0 {
		return 1
	}
	stream, variance := source.Stream(name).Fork(period), math.Log1p(cv*cv)
	return math.Exp(math.Sqrt(variance)*stream.Norm() - variance/2)
}
