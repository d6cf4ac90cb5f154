package releases

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/reuse"
)

// An Outcome is how one project went.
type Outcome struct {
	NPV     float64
	Slipped int // features delivered later than first planned, or never
}

// Day d ends at time d. Its costs are paid before a period begins.
const (
	pay engine.Priority = iota
	manage
)

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	pr := spareProjects.Get().(*project)
	pr.run = run{Params: params, ctx: ctx, sim: sim, source: source, policy: policy, promise: policy.Promise()}
	pr.begin()
	sim.Spawn("manager", pr.manager)
	sim.Spawn("business", pr.businessPayer)
	if pr.promise != nil {
		sim.Spawn("software", pr.softwarePayer)
	}
	if err := cmp.Or(sim.Run(ctx), pr.err); err != nil {
		return Outcome{}, err // its processes may live on, so the project is not spare
	}
	defer spareProjects.Put(pr)
	return pr.outcome, nil
}

// A project is a run and the memory for it.
type project struct {
	run
	status     Status
	trueSize   []float64
	scope      []int
	operations []Operation
	running    []bool    // by service, composite ones included
	traffic    []traffic // by flow

	manager, businessPayer, softwarePayer func(*engine.Process)
}

type run struct {
	*Params
	ctx     context.Context
	sim     *engine.Simulation
	source  random.Source
	policy  Policy
	promise [][]string

	business, software account
	outcome            Outcome
	err                error
}

// spareProjects lets a replication use the memory of an earlier one on the same processor.
var spareProjects = sync.Pool{New: func() any {
	pr := &project{status: Status{Bought: map[string]bool{}}}
	pr.manager = func(p *engine.Process) {
		if pr.err = pr.manage(pr.ctx, p); pr.err != nil {
			pr.sim.Stop()
		}
	}
	pr.businessPayer = func(p *engine.Process) { pr.payOn(p, pr.PayDays, &pr.business) }
	pr.softwarePayer = func(p *engine.Process) { pr.payOn(p, pr.Development.PayDays, &pr.software) }
	return pr
}}

// An account gathers costs that accrue daily.
type account struct{ perDay, owed, since float64 }

// charge accrues the costs up to now, and sets those from now on.
func (a *account) charge(now, perDay float64) {
	*a = account{perDay, a.owed + a.perDay*(now-a.since), now}
}

func (pr *project) begin() {
	n, status := len(pr.Features), &pr.status
	status.Project, status.Demand = pr.Params, reuse.Zeroed(status.Demand, len(pr.demanded))
	status.Delivered, status.Spent, pr.trueSize = reuse.Zeroed(status.Delivered, n), reuse.Zeroed(status.Spent, n), reuse.Zeroed(pr.trueSize, n)
	pr.running, pr.traffic = reuse.Zeroed(pr.running, len(pr.Services)), reuse.Zeroed(pr.traffic, len(pr.flows))
	pr.operations = reuse.Resized(pr.operations, len(pr.Services))
	sizes := pr.source.Sub("size")
	for i := range pr.Features {
		pr.trueSize[i] = pr.Features[i].Size * noise(sizes, pr.Features[i].Name, 0, pr.SizeNoise)
	}
	clear(status.Bought)
	for _, name := range pr.Built {
		i := pr.FeatureIndex(name)
		status.Delivered[i] = true
		for _, resource := range pr.Features[i].Resources {
			status.Bought[resource] = true
		}
	}
}

// noise is a lognormal factor with mean 1, which depends on whose it is and on nothing else.
func noise(source random.Source, name string, period int, cv float64) float64 {
	if cv == 0 {
		return 1
	}
	stream, variance := source.Stream(name).Fork(period), math.Log1p(cv*cv)
	return math.Exp(math.Sqrt(variance)*stream.Norm() - variance/2)
}

func (pr *project) payOn(p *engine.Process, days []int, a *account) {
	p.SetPriority(pay)
	for _, day := range days {
		p.SleepUntil(float64(day))
		if a.charge(p.Now(), a.perDay); pr.sim.Tracing() {
			pr.sim.Notef("pays %.2f", a.owed)
		}
		pr.spend(a.owed, float64(day))
		a.owed = 0
	}
}

func (pr *project) spend(amount, day float64) {
	pr.outcome.NPV -= amount / math.Pow(1+pr.DiscountRate, day)
}

func (pr *project) manage(ctx context.Context, p *engine.Process) error {
	p.SetPriority(manage)
	team, points := &pr.Development, pr.Development.InitialSize
	for release, days := range pr.ReleaseDays {
		if err := pr.beginPeriod(ctx, release); err != nil {
			return err
		}
		pr.software.charge(p.Now(), pr.velocity(release)*team.CostPerPoint+points*team.OperationsCost)
		end := p.Now() + float64(days)
		if pr.promise != nil {
			if err := pr.develop(ctx, p, end); err != nil {
				return err
			}
		}
		p.SleepUntil(end)
		points += pr.Capacity(release)
		if release < len(pr.promise) {
			pr.countSlips(pr.promise[release])
		}
	}
	// A policy that assumes more releases than there are breaks its promise for those.
	for _, late := range pr.promise[min(len(pr.promise), len(pr.ReleaseDays)):] {
		pr.countSlips(late)
	}
	pr.software.charge(p.Now(), points*team.OperationsCost)
	return pr.beginPeriod(ctx, len(pr.ReleaseDays))
}

func (pr *project) countSlips(due []string) {
	for _, name := range due {
		if i := pr.FeatureIndex(name); i < 0 || !pr.status.Delivered[i] {
			pr.outcome.Slipped++
			if pr.sim.Tracing() {
				pr.sim.Notef("%s slips", name)
			}
		}
	}
}

// beginPeriod learns the period's demand, and runs the services that the policy chooses for it.
func (pr *project) beginPeriod(ctx context.Context, period int) error {
	pr.status.Period = period
	demands := pr.source.Sub("demand")
	for i, flow := range pr.demanded {
		pr.status.Demand[i] = pr.Demand[flow] * noise(demands, flow, period, pr.DemandNoise)
	}
	for i, old := range pr.operations {
		pr.operations[i] = Operation{Throughput: reuse.Zeroed(old.Throughput, len(pr.Services[i].drivers))}
	}
	if err := pr.policy.Operate(ctx, &pr.status, pr.operations); err != nil {
		return err
	}
	cost, err := pr.dailyCost()
	if err != nil {
		return fmt.Errorf("the services chosen for period %d cannot run: %w", period+1, err)
	}
	if pr.business.charge(pr.sim.Now(), cost); pr.sim.Tracing() {
		var names []string
		for i, operation := range pr.operations {
			if operation.Running {
				names = append(names, pr.Services[i].Name)
			}
		}
		pr.sim.Notef("runs %s for %.2f a day", strings.Join(names, ", "), pr.business.perDay)
	}
	return nil
}

// develop works through a release's scope, one feature at a time, until it or the time runs out.
// Nobody looks at the status before the release ends, so a finished feature counts as delivered.
func (pr *project) develop(ctx context.Context, p *engine.Process, end float64) error {
	if err := pr.openRelease(ctx, p.Now()+1); err != nil {
		return err
	}
	status, start := &pr.status, p.Now()
	capacity := pr.Capacity(status.Period) * noise(pr.source, "productivity", status.Period, pr.ProductivityNoise)
	for used := 0.0; ; {
		next := slices.IndexFunc(pr.scope, pr.isReady)
		if next < 0 {
			return nil
		}
		i := pr.scope[next]
		pr.scope = slices.Delete(pr.scope, next, next+1)
		left := pr.trueSize[i] - status.Spent[i]
		if used+left > business.Room(capacity) {
			status.Spent[i] += max(0, capacity-used)
			if p.SleepUntil(end); pr.sim.Tracing() {
				pr.sim.Notef("carries %s over with %.1f of %.1f points done", pr.Features[i].Name, status.Spent[i], pr.trueSize[i])
			}
			return nil
		}
		if used += left; left > 0 {
			p.SleepUntil(min(end, start+(end-start)*used/capacity))
		}
		status.Spent[i], status.Delivered[i] = pr.trueSize[i], true
		if pr.sim.Tracing() {
			pr.sim.Notef("finishes %s: %.1f points, estimated at %g", pr.Features[i].Name, pr.trueSize[i], pr.Features[i].Size)
		}
	}
}

// openRelease asks the policy for the scope, and buys the resources that it lacks.
func (pr *project) openRelease(ctx context.Context, firstDay float64) error {
	names, err := pr.policy.Scope(ctx, &pr.status)
	if err != nil {
		return err
	}
	pr.scope = pr.scope[:0]
	for _, name := range names {
		if i := pr.FeatureIndex(name); i < 0 {
			return fmt.Errorf("the policy builds %q, which the project's backlog does not have", name)
		} else if !pr.status.Delivered[i] {
			pr.scope = append(pr.scope, i)
		}
	}
	if pr.sim.Tracing() {
		names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return pr.status.Delivered[pr.FeatureIndex(name)] })
		pr.sim.Notef("starts release %d with %s", pr.status.Period+1, cmp.Or(strings.Join(names, ", "), "nothing to build"))
	}
	for _, i := range pr.scope {
		for _, resource := range pr.Features[i].Resources {
			if !pr.status.Bought[resource] {
				pr.status.Bought[resource] = true
				if pr.spend(pr.Resources[resource], firstDay); pr.sim.Tracing() {
					pr.sim.Notef("buys %s for %.2f", resource, pr.Resources[resource])
				}
			}
		}
	}
	return nil
}

func (pr *project) isReady(feature int) bool {
	isMissing := func(before int) bool { return !pr.status.Delivered[before] }
	return !pr.status.Delivered[feature] && !slices.ContainsFunc(pr.Features[feature].after, isMissing)
}
