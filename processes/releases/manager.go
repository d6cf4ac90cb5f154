package releases

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/internal/reuse"
	"github.com/plansim/plansim/processes/internal/ledger"
)

// manage takes the project through its releases, and into the time after the last.
func (r *Run) manage(p *engine.Process) error {
	p.SetPriority(ledger.PayPriority + 1) // a day's costs are paid before the next period begins
	params, team := r.params, &r.params.Development
	day, systemSize := 0, team.InitialSize
	for release, days := range params.ReleaseDays {
		if err := r.beginPeriod(release, day); err != nil {
			return err
		}
		r.software.SetRate(float64(day), params.velocity(release)*team.CostPerPoint+systemSize*team.OperationsCost)
		if r.promise != nil {
			if err := r.runRelease(p, day, day+days); err != nil {
				return err
			}
		}
		day += days
		p.SleepUntil(r.ledger.Time(day))
		systemSize += params.Capacity(release)
		if r.promise != nil {
			r.deliver(release)
		}
	}
	// A policy that assumes more releases than there are breaks its promise for those.
	for _, late := range r.promise[min(len(r.promise), len(params.ReleaseDays)):] {
		r.countSlips(late)
	}
	r.software.SetRate(float64(day), systemSize*team.OperationsCost)
	return r.beginPeriod(len(params.ReleaseDays), day)
}

// beginPeriod learns the period's demand, and runs the services that the policy chooses for it.
func (r *Run) beginPeriod(period, day int) error {
	params := r.params
	r.status.Period = period
	if period > 0 {
		r.status.PastDemand = append(r.status.PastDemand, r.status.Demand)
	}
	flows := len(params.demanded)
	r.status.Demand = r.demands[period*flows : (period+1)*flows]
	demands := r.source.Sub("demand")
	for i, flow := range params.demanded {
		r.status.Demand[i] = params.MeanDemand(flow, period) * noise(demands, flow, period, params.DemandNoise)
	}
	for i, old := range r.operations {
		r.operations[i] = Operation{Throughput: reuse.Zeroed(old.Throughput, len(params.Services[i].drivers))}
	}
	if err := r.policy.Operate(r.options.Context, &r.status, r.operations); err != nil {
		return err
	}
	cost, err := r.dailyCost()
	if err != nil {
		return fmt.Errorf("the services chosen for period %d cannot run: %w", period+1, err)
	}
	value := r.dailyValue()
	r.business.SetRate(float64(day), cost-value)
	if r.sim.Tracing() && params.hasValues {
		r.sim.Log(earned, eventlog.Entry{Value: value})
	}
	if r.sim.Tracing() && len(params.Services) > 0 {
		r.sim.Log(operated, eventlog.Entry{Resource: strings.Join(r.runningServices(), ", "), Value: cost})
	}
	return nil
}

func (r *Run) runningServices() (names []string) {
	for i, operation := range r.operations {
		if operation.Running {
			names = append(names, r.params.Services[i].Name)
		}
	}
	return names
}

// runRelease opens the release between the ends of two days, and has the team work on it.
func (r *Run) runRelease(p *engine.Process, from, to int) error {
	if err := r.chooseScope(); err != nil {
		return err
	}
	for _, feature := range r.queue[:r.scopeSize] {
		r.logFeature(&scoped, feature, float64(r.status.Period+1))
		r.buyResources(feature, from+1)
	}
	number := r.status.Period
	productivity := noise(r.source, "productivity", number, r.params.ProductivityNoise)
	r.finished, r.inHand = r.finished[:0], -1
	r.release = Release{
		Number: number, End: r.ledger.Time(to), Capacity: r.params.Capacity(number) * productivity, run: r,
	}
	if r.options.Team == nil {
		develop(p, &r.release)
		return nil
	}
	if err := r.options.Team(p, &r.release); err != nil {
		return err
	}
	if p.Now() > r.release.End {
		return fmt.Errorf("the team worked on release %d until %g, past its end at %g", number+1, p.Now(),
			r.release.End)
	}
	return nil
}

// chooseScope asks the policy for the release's features.
func (r *Run) chooseScope() error {
	r.queue, r.passed = r.queue[:0], 0
	ctx := r.options.Context
	var scope, ahead []string
	var err error
	if policy, ok := r.policy.(RankingPolicy); ok {
		scope, ahead, err = policy.ScopeAndAhead(ctx, &r.status)
	} else {
		scope, err = r.policy.Scope(ctx, &r.status)
	}
	if err := cmp.Or(err, r.enqueue(scope)); err != nil {
		return err
	}
	r.scopeSize = len(r.queue)
	if policy, ok := r.policy.(AheadPolicy); ok {
		ahead, err = policy.Ahead(ctx, &r.status)
	}
	return cmp.Or(err, r.enqueue(ahead))
}

func (r *Run) enqueue(names []string) error {
	for _, name := range names {
		feature := r.params.FeatureIndex(name)
		if feature < 0 {
			return fmt.Errorf("the policy builds %q, which the project's backlog does not have", name)
		}
		if !r.status.Delivered[feature] {
			r.queue = append(r.queue, feature)
		}
	}
	return nil
}

// buyResources pays for those that a feature needs and the project lacks.
func (r *Run) buyResources(feature, day int) {
	for _, resource := range r.params.Features[feature].Resources {
		if r.status.Bought[resource] {
			continue
		}
		r.status.Bought[resource] = true
		price := r.params.Resources[resource]
		r.ledger.Spend(price, day)
		r.reportPayment(&bought, resource, price)
	}
}

// deliver ends a release.
func (r *Run) deliver(release int) {
	r.putDown()
	for _, feature := range r.finished {
		size := r.params.Features[feature].Size
		r.pointsDelivered += size
		r.logFeature(&delivered, feature, size)
		if r.options.OnDelivery != nil {
			r.options.OnDelivery(feature, release)
		}
	}
	if release < len(r.promise) {
		r.countSlips(r.promise[release])
	}
}

func (r *Run) countSlips(due []string) {
	for _, name := range due {
		feature := r.params.FeatureIndex(name)
		if feature >= 0 && r.status.Delivered[feature] {
			continue
		}
		r.slipped++
		if r.sim.Tracing() {
			r.sim.Log(slipped, eventlog.Entry{Case: name})
		}
	}
}
