package runner

import (
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

// A pointRun is one point being simulated. All its decisions are made as rounds are tallied,
// in order, so they do not depend on workers, passes or restarts.
type pointRun struct {
	point   *SolvedPoint
	tally   *tally // nil before the first round and after the last
	series  seriesTally
	outcome *Outcome // nil until it is over

	done         int
	eliminatedAt []int // by policy: its last replication if it was eliminated, else 0
	nextLook     int   // the count at which precision is judged next
	precise      bool

	noResult   bool // so there is no tally
	keepRounds bool
	rounds     []float64

	simulated int           // rounds that did not come from the store
	busy      time.Duration // that workers spent on them

	selection *selection // nil unless one is going on
	selected  *result.Selection
}

func newPointRun(point *SolvedPoint, job *Job) *pointRun {
	policies := len(point.Policies)
	p := &pointRun{
		point: point, noResult: job.NoResult, keepRounds: job.KeepRounds, eliminatedAt: make([]int, policies),
	}
	if point.Length.Precision != nil {
		p.nextLook = point.Length.Least()
	}
	if point.Length.Selection != nil {
		p.selection = newSelection(point)
	}
	return p
}

// jump is the largest rare outcome of a metric that the model or any policy knows of.
func (p *SolvedPoint) jump(name string) float64 {
	metric := p.Metrics[result.MetricIndex(p.Metrics, name)]
	if metric.YesNo {
		return 1
	}
	jump := metric.Jump
	for _, solved := range p.Solutions {
		jump = max(jump, solved.Predictions[name].Jump)
	}
	return jump
}

func (p *pointRun) isOver() bool { return p.outcome != nil }

// target is how many replications are worth simulating before the point is looked at again.
func (p *pointRun) target() int {
	if p.selection == nil {
		return max(p.point.Length.Replications, p.nextLook)
	}
	// Losers are simulated until the pass ends, so passes must be short beside what is done.
	goal := p.point.Length.Selection
	return min(max(goal.FirstStage, p.done+p.done/4+8), max(goal.MaxReplications, p.done+1))
}

// add tallies the next round. It blanks the values of the policies that are eliminated.
func (p *pointRun) add(values []float64) {
	if p.noResult {
		p.keep(values)
		return
	}
	width := len(p.point.Metrics)
	if p.tally == nil {
		p.tally = newTally(p.point)
	}
	for j, last := range p.eliminatedAt {
		if last > 0 {
			blank(values[j*width : (j+1)*width])
		}
	}
	p.tally.add(values)
	p.keep(values)
	if p.selection != nil {
		p.screen(values, p.done+1)
	}
}

// addBlock is add for a whole block that a worker has summed.
func (p *pointRun) addBlock(values []float64, sums *sums) {
	p.tally.addBlock(values, sums)
	p.keep(values)
}

func (p *pointRun) keep(values []float64) {
	if p.keepRounds {
		p.rounds = append(p.rounds, values...)
	}
}

// advance counts rounds that have been tallied, and reports whether they are enough.
func (p *pointRun) advance(rounds int) (enough bool) {
	length := p.point.Length
	p.done += rounds
	if p.done == p.nextLook {
		p.precise = p.isPrecise()
		if !p.precise && p.done < length.mostForPrecision() {
			p.nextLook = min(p.done+(p.done+7)/8, length.mostForPrecision())
		}
	}
	return p.done >= max(length.Replications, p.nextLook) && p.selection == nil
}

// lacksPolicy reports whether a stored round has no values of a policy that is needed.
func (p *pointRun) lacksPolicy(values []float64) bool {
	metrics := p.point.Metrics
	required := slices.IndexFunc(metrics, func(m result.Metric) bool { return !m.Optional })
	for j, last := range p.eliminatedAt {
		if last == 0 && required >= 0 && math.IsNaN(values[j*len(metrics)+required]) {
			return true
		}
	}
	return false
}

// screen gives the selection one more round, and ends it if no choice is left or its limit is reached.
func (p *pointRun) screen(values []float64, number int) {
	before := p.selection.survivors
	p.selection.add(values, number, p.tally)
	left := p.selection.survivors
	for _, j := range before {
		if len(left) < len(before) && len(left) > 0 && !slices.Contains(left, j) {
			p.eliminatedAt[j] = number
		}
	}
	if len(left) > 1 && number < p.point.Length.Selection.MaxReplications {
		return
	}
	p.selected, p.selection = p.selection.conclude(number, p.eliminatedAt), nil
	if p.point.Length.Precision != nil {
		p.nextLook = max(p.nextLook, number) // the last look may be long past
	}
}

// isPrecise reports whether every policy that is still simulated has a narrow enough interval.
func (p *pointRun) isPrecise() bool {
	goal := p.point.Length.Precision
	m, jump := result.MetricIndex(p.point.Metrics, goal.Metric), p.point.jump(goal.Metric)
	for j, solved := range p.point.Solutions {
		if p.eliminatedAt[j] > 0 {
			continue
		}
		sample := p.tally.sample(j, m)
		limit := goal.Absolute + goal.Relative*math.Abs(sample.Mean())
		theory := stats.Expectation{Jump: jump}
		if prediction := solved.Predictions[goal.Metric]; prediction.Certain && prediction.Basis == policies.Exact {
			theory = stats.Expectation{Certain: true}
		}
		within := p.done >= FewestTrusted && sample.IsWithin(limit, confidence, theory)
		if p.point.Metrics[m].YesNo {
			low, high := sample.WilsonInterval(confidence)
			within = (high-low)/2 <= limit
		}
		if !within {
			return false
		}
	}
	return true
}

// conclude makes the outcome, and frees the tally.
func (p *pointRun) conclude(alpha float64) {
	p.outcome = &Outcome{
		SolvedPoint: p.point, Replications: p.done, EliminatedAt: p.eliminatedAt, Busy: p.busy, Rounds: p.rounds,
	}
	if !p.noResult {
		p.outcome.Result = p.result(alpha)
	}
	p.tally, p.series = nil, nil
}

func (p *pointRun) result(alpha float64) result.ScenarioResult {
	scenario := p.point.Predicted()
	p.tally.conclude(&scenario, alpha)
	p.series.conclude(p.point, &scenario)
	scenario.Selection = p.selected
	if p.selected == nil { // or the means would be over different replications
		scenario.Winner = p.tally.winner(scenario.Policies)
	}
	if goal := p.point.Length.Precision; goal != nil {
		scenario.Precision = &result.Precision{
			Metric: goal.Metric, Relative: goal.Relative, Absolute: goal.Absolute,
			Reached: p.precise, Replications: p.done,
		}
	}
	return scenario
}
