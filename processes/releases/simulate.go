package releases

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// An Outcome is how one project went.
type Outcome struct {
	NPV     float64
	Slipped float64 // features delivered later than first planned, or never
}

// Day d ends at time d. Its costs accrue, then they are paid, and then a period may begin.
const (
	accrue engine.Priority = iota
	pay
	manage
)

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	pr := newProject(sim, source, params, policy)
	sim.Spawn("manager", func(p *engine.Process) {
		if pr.err = pr.manage(ctx, p); pr.err != nil {
			sim.Stop()
		}
	})
	sim.Spawn("calendar", pr.accrueDaily)
	sim.Spawn("business", func(p *engine.Process) { pr.payOn(p, params.PayDays, &pr.business) })
	if pr.promise != nil {
		sim.Spawn("software", func(p *engine.Process) { pr.payOn(p, params.Development.PayDays, &pr.software) })
	}
	err := sim.Run(ctx)
	return pr.outcome, cmp.Or(err, pr.err)
}

type project struct {
	*Params
	sim     *engine.Simulation
	source  random.Source
	policy  Policy
	promise [][]string
	status  Status

	trueSize           []float64
	business, software account
	outcome            Outcome
	err                error
}

type account struct{ perDay, owed float64 }

func newProject(sim *engine.Simulation, source random.Source, params *Params, policy Policy) *project {
	n := len(params.Features)
	pr := &project{
		Params: params, sim: sim, source: source, policy: policy, promise: policy.Promise(), trueSize: make([]float64, n),
		status: Status{
			Project: params, Delivered: make([]bool, n), Spent: make([]float64, n),
			Bought: map[string]bool{}, Demand: make([]float64, len(params.demanded)),
		},
	}
	sizes := source.Sub("size")
	for i, f := range params.Features {
		pr.trueSize[i] = f.Size * noise(sizes, f.Name, 0, params.SizeNoise)
	}
	for _, name := range params.Built {
		i := params.FeatureIndex(name)
		pr.status.Delivered[i] = true
		for _, resource := range params.Features[i].Resources {
			pr.status.Bought[resource] = true
		}
	}
	return pr
}

// noise is a lognormal factor with mean 1, which depends on whose it is and on nothing else.
func noise(source random.Source, name string, period int, cv float64) float64 {
	if cv == 0 {
		return 1
	}
	stream := source.Stream(name).Fork(period)
	return random.LognormalWithMean(1, cv).Sample(&stream)
}

func (pr *project) accrueDaily(p *engine.Process) {
	p.SetPriority(accrue)
	for range pr.Horizon {
		p.Sleep(1)
		pr.business.owed += pr.business.perDay
		pr.software.owed += pr.software.perDay
	}
}

func (pr *project) payOn(p *engine.Process, days []int, a *account) {
	p.SetPriority(pay)
	for _, day := range days {
		p.SleepUntil(float64(day))
		if pr.sim.Tracing() {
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
		pr.software.perDay = pr.Velocity(release)*team.CostPerPoint + points*team.OperationsCost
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
	pr.software.perDay = points * team.OperationsCost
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
	operations, err := pr.policy.Operate(ctx, &pr.status)
	if err != nil {
		return err
	}
	if pr.business.perDay, err = dailyCost(&pr.status, operations); err != nil {
		return fmt.Errorf("the services chosen for period %d cannot run: %w", period+1, err)
	}
	if pr.sim.Tracing() {
		var names []string
		for _, operation := range operations {
			names = append(names, pr.Services[operation.Service].Name)
		}
		pr.sim.Notef("runs %s for %.2f a day", strings.Join(names, ", "), pr.business.perDay)
	}
	return nil
}

// develop works through a release's scope, one feature at a time, until it or the time runs out.
// Nobody looks at the status before the release ends, so a finished feature counts as delivered.
func (pr *project) develop(ctx context.Context, p *engine.Process, end float64) error {
	scope, err := pr.openRelease(ctx, p.Now()+1)
	if err != nil {
		return err
	}
	status, start := &pr.status, p.Now()
	capacity := pr.Capacity(status.Period) * noise(pr.source, "productivity", status.Period, pr.ProductivityNoise)
	for used := 0.0; ; {
		next := slices.IndexFunc(scope, pr.isReady)
		if next < 0 {
			return nil
		}
		i := scope[next]
		left := pr.trueSize[i] - status.Spent[i]
		if used+left > Room(capacity) {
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
func (pr *project) openRelease(ctx context.Context, firstDay float64) (scope []int, err error) {
	names, err := pr.policy.Scope(ctx, &pr.status)
	if err != nil {
		return nil, err
	}
	if pr.sim.Tracing() {
		pr.sim.Notef("starts release %d with %s", pr.status.Period+1, cmp.Or(strings.Join(names, ", "), "nothing to build"))
	}
	for _, name := range names {
		i := pr.FeatureIndex(name)
		if i < 0 {
			return nil, fmt.Errorf("the policy builds %q, which the project's backlog does not have", name)
		}
		scope = append(scope, i)
		for _, resource := range pr.Features[i].Resources {
			if !pr.status.Bought[resource] {
				pr.status.Bought[resource] = true
				if pr.spend(pr.Resources[resource], firstDay); pr.sim.Tracing() {
					pr.sim.Notef("buys %s for %.2f", resource, pr.Resources[resource])
				}
			}
		}
	}
	return scope, nil
}

func (pr *project) isReady(feature int) bool {
	isMissing := func(name string) bool { return !pr.status.Delivered[pr.FeatureIndex(name)] }
	return !pr.status.Delivered[feature] && !slices.ContainsFunc(pr.Features[feature].After, isMissing)
}
