package staffing

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// The trials of a staffing come in looks, each of four times as many as before, until it is clear
// whether it keeps its bounds. Their work is counted in visits.
const (
	looks                      = 3
	visitsInFirstLook          = 2e5
	fewestInLook, mostInLook   = 6, 250
	confidenceOfLook           = 0.995
	usualTrialVisits           = 5e4
	mostTrialVisits            = 2e6
	fewestStaffingsUnderBounds = 20
)

// A bound is the most that the mean of some figure may be.
type bound struct {
	of    func(*maintenance.Outcome) float64 // NaN where there is nothing to measure
	limit float64
	// leeway is how far from the best a staffing may stay, if the limit is out of reach.
	leeway float64
}

// boundTrials judge staffings by the means of some figures. The first is the share of requests that
// are lost or give up.
type boundTrials struct {
	trials
	network   *network
	shortened bool
	bounds    []bound
	// tiebreak, if set, decides on a staffing that the last look leaves in doubt.
	tiebreak func(teams []int) bool

	thorough bool    // every look is taken
	visits   float64 // in one trial
	tried    map[string][]stats.Sample
}

// newBoundTrials refuses a project that is too large to try.
func (n *network) newBoundTrials(seed uint64, workers int, maxLost float64, bounds ...bound) (*boundTrials, error) {
	project := n.trialProject()
	shortened := project != n.Params
	if n.autoWarmup { // which is chosen only once the staffing is
		project = new(*project)
		project.Warmup = (project.Total() - project.Backlog) / 4
	}
	t := &boundTrials{
		trials:  trials{project: project, seed: seed, workers: workers},
		network: n, shortened: shortened, tried: map[string][]stats.Sample{},
		visits: float64(project.Total()) * max(1, floats.Sum(n.visits)),
	}
	if t.visits > mostTrialVisits {
		return nil, input.Errorf("", "one trial of a staffing would take %.3g visits to stages, and the limit is "+
			"%.3g; give fewer requests, or a shorter warmup or backlog", t.visits, mostTrialVisits)
	}
	requests := t.requests()
	lost := func(o *maintenance.Outcome) float64 { return min(float64(o.Lost)/requests+o.GaveUp, 1) }
	t.bounds = append([]bound{{of: lost, limit: maxLost}}, bounds...)
	return t, nil
}

// trialProject cuts a long run short, but leaves it long beside its start and its cycles.
func (n *network) trialProject() *maintenance.Params {
	if n.Requests == nil || n.rate == 0 || (n.Demand != nil && !n.Repeat) {
		return n.Params
	}
	hours := 20 * n.demandHours()
	if hasShifts(n.groups) {
		hours = max(hours, 20*hoursPerWeek)
	}
	for _, k := range n.kinds {
		hours = max(hours, 200*k.hoursInService())
	}
	enough := max(usualTrialVisits/max(1, floats.Sum(n.visits)), hours*n.rate, 4*float64(n.Warmup))
	// In a shorter run, a backlog would weigh too much or outlast the warm-up.
	enough = max(enough, 1000*float64(n.Backlog))
	if 2*enough > float64(*n.Requests) {
		return n.Params
	}
	shortened := *n.Params
	shortened.Requests = new(int(enough))
	return &shortened
}

// figures tries a staffing, unless it has been tried. They are nil if it fails outright.
func (t *boundTrials) figures(ctx context.Context, teams []int) []stats.Sample {
	key := shorthand(teams)
	if known, ok := t.tried[key]; ok {
		return known
	}
	t.tried[key] = nil
	if t.shortened && t.network.isOverloaded(teams) {
		return nil // a queue that grows without end would look too short
	}
	samples := make([]stats.Sample, len(t.bounds))
	fold := func(outcome *maintenance.Outcome) {
		for i, b := range t.bounds {
			if value := b.of(outcome); !math.IsNaN(value) {
				samples[i].Add(value)
			}
		}
	}
	done, count := 0, t.firstLook()
	for look := 0; look < looks && (look == 0 || t.thorough || t.isInDoubt(samples)); look++ {
		if !t.run(ctx, teamList(teams), done, count, fold) {
			return nil
		}
		done, count = count, 4*count
	}
	t.tried[key] = samples
	return samples
}

func (t *boundTrials) firstLook() int {
	return int(min(max(visitsInFirstLook/t.visits, fewestInLook), mostInLook))
}

// isOverloaded reports whether some station of a network that keeps all its requests cannot keep up.
func (n *network) isOverloaded(teams []int) bool {
	for i := range n.stations {
		if n.meanLoad(i, teams) >= 1-1e-12 {
			return n.onlyBlocks()
		}
	}
	return false
}

// isInDoubt reports whether no bound is clearly broken, and some is not clearly kept.
func (t *boundTrials) isInDoubt(samples []stats.Sample) (inDoubt bool) {
	for i, b := range t.bounds {
		if samples[i].N() < 2 {
			continue
		}
		low, high := samples[i].Interval(confidenceOfLook)
		if low > b.limit {
			return false
		}
		inDoubt = inDoubt || (high > b.limit && (i > 0 || b.limit < 1))
	}
	return inDoubt
}

// means are those of the figures, with 0 where there was nothing to measure and +Inf for a failure.
func (t *boundTrials) means(ctx context.Context, teams []int) []float64 {
	means := slices.Repeat([]float64{math.Inf(1)}, len(t.bounds))
	for i, sample := range t.figures(ctx, teams) {
		means[i] = 0
		if sample.N() > 0 {
			means[i] = sample.Mean()
		}
	}
	return means
}

func (t *boundTrials) keepsBounds(ctx context.Context, teams []int) bool {
	samples := t.figures(ctx, teams)
	if samples != nil && t.tiebreak != nil && t.isInDoubt(samples) {
		return t.tiebreak(teams)
	}
	return slices.EqualFunc(t.means(ctx, teams), t.bounds, func(mean float64, b bound) bool {
		return mean <= b.limit*(1+1e-10)
	})
}

// A boundResult is what a search under bounds found.
type boundResult struct {
	teams        []int
	means, best  []float64 // of the figures, and those of the most teams
	broken       []bool    // the bounds that no staffing keeps
	withinBudget bool
}

// search finds the cheapest staffing that keeps the bounds, or else comes near the best. It may spend
// so many visits, and starts near a staffing if one is given.
func (t *boundTrials) search(
	ctx context.Context, s *search, start []int, budget float64, say func(string, ...any),
) (boundResult, error) {
	s.throttle(t.bounds[0].limit, func(teams []int) float64 { return t.means(ctx, teams)[0] })
	found := boundResult{best: t.means(ctx, s.most), broken: make([]bool, len(t.bounds))}
	switch {
	case t.err != nil:
		return found, t.err
	case t.figures(ctx, s.most) == nil && t.deadlock != nil:
		return found, t.deadlock
	case t.figures(ctx, s.most) == nil:
		return found, input.Errorf("", "no staffing can keep up: even the most teams that may work are overloaded; "+
			"raise the capacity of the busiest stage, or lower its effort")
	}
	for i, best := range found.best {
		if b := &t.bounds[i]; best > b.limit*(1+1e-10) {
			found.broken[i], b.limit, t.tiebreak = true, max(best*closeEnough, best+b.leeway), nil
		}
	}
	allowed := max(int(budget/t.visits), fewestStaffingsUnderBounds*t.firstLook()) + t.spent
	s.mustStop = func() bool { return t.err != nil || t.spent >= allowed }
	s.judge = func(teams []int) bool {
		say("%d staffings tried", len(t.tried))
		return t.keepsBounds(ctx, teams) || t.err != nil
	}
	s.trustsBounds = !slices.Contains(s.feedsLosses, true)
	found.teams, found.withinBudget = s.cheapest(start)
	delete(t.tried, shorthand(found.teams))
	t.thorough = true // its figures are reported
	found.means = t.means(ctx, found.teams)
	return found, t.err
}

// plan returns the search's part of a plan, and the warnings about losses and work.
func (r *boundResult) plan(p *maintenance.Params, s *search, maxLost float64) (plan Search, warnings []string) {
	plan = Search{
		Roster: newRoster(p, r.teams), Feasible: !slices.Contains(r.broken, true),
		Exhaustive: r.withinBudget && s.trustsBounds,
	}
	warnings = warnOfLosses(r.means[0], maxLost)
	if r.broken[0] {
		warnings = append(warnings, lostAnyway(r.best[0]))
	}
	if !r.withinBudget {
		warnings = append(warnings, notExhaustive)
	}
	return plan, warnings
}
