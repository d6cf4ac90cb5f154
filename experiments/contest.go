package experiments

import (
	"math"
	"slices"
	"time"

	"github.com/plansim/plansim/analytics/stats"
)

// A contest is one cell being simulated. All its decisions are made as replications are
// folded, in order, so they do not depend on workers, waves or restarts.
type contest struct {
	*Experiment
	index    int // of the cell
	policies []*solved
	tally    *cellTally // nil before the first replication and after the last

	done     int
	over     bool
	lastOf   []int // by policy: its last replication if it was eliminated, else 0
	nextLook int   // the count at which precision is judged next
	precise  bool

	played int           // rounds simulated by this run
	busy   time.Duration // that workers spent on them

	selection    *stats.Selection
	observations []float64
	selected     *Selection
}

func (e *Experiment) newContest(index int, policies []*solved) *contest {
	c := &contest{Experiment: e, index: index, policies: policies, lastOf: make([]int, len(policies))}
	if e.precision != nil {
		c.nextLook = e.leastReplications()
	}
	if goal := e.selectionGoal; goal != nil {
		c.selection = stats.NewSelection(len(policies), goal.FirstStage, goal.Indifference, goal.Confidence, c.jump(goal.Metric))
		c.observations = make([]float64, len(policies))
	}
	return c
}

// jump is the largest rare outcome of a metric that the model or any policy knows of.
func (c *contest) jump(name string) float64 {
	metrics := c.cells[c.index].metrics
	metric := metrics[metricIndex(metrics, name)]
	if metric.YesNo {
		return 1
	}
	jump := metric.Jump
	for _, policy := range c.policies {
		jump = max(jump, policy.Predictions[name].Jump)
	}
	return jump
}

func (e *Experiment) mostForPrecision() int { return max(e.precision.MaxReplications, e.replications) }

// leastReplications is how many a policy gets at the least, unless [select] eliminates it.
func (e *Experiment) leastReplications() int {
	if e.precision == nil {
		return e.replications
	}
	return min(max(e.replications, firstLook), e.mostForPrecision())
}

// target is how many replications are worth simulating before the contest is looked at again.
func (c *contest) target() int {
	if c.selection != nil {
		// Losers are simulated until the wave ends, so waves must be short beside what is done.
		return min(max(c.selectionGoal.FirstStage, c.done+c.done/4+8), max(c.selectionGoal.MaxReplications, c.done+1))
	}
	return max(c.replications, c.nextLook)
}

// add tallies the next replication. It blanks the values of the policies that are out.
func (c *contest) add(values []float64) {
	metrics := c.cells[c.index].metrics
	if c.tally == nil {
		c.tally = newCellTally(metrics, len(c.policies))
	}
	for j, last := range c.lastOf {
		if last > 0 {
			blank(values[j*len(metrics) : (j+1)*len(metrics)])
		}
	}
	c.tally.add(values)
	if c.selection != nil {
		c.screen(metrics, values, c.done+1)
	}
}

// advance counts rounds that have been tallied, and decides whether they are enough.
func (c *contest) advance(rounds int) {
	metrics := c.cells[c.index].metrics
	c.done += rounds
	if c.done == c.nextLook {
		if c.precise = c.isPrecise(metrics); !c.precise && c.done < c.mostForPrecision() {
			c.nextLook = min(c.done+(c.done+7)/8, c.mostForPrecision())
		}
	}
	c.over = c.done >= max(c.replications, c.nextLook) && c.selection == nil
}

// lacks reports whether a stored round has no values of a policy that is needed.
func (c *contest) lacks(values []float64) bool {
	metrics := c.cells[c.index].metrics
	required := slices.IndexFunc(metrics, func(m Metric) bool { return !m.Optional })
	for j, last := range c.lastOf {
		if last == 0 && required >= 0 && math.IsNaN(values[j*len(metrics)+required]) {
			return true
		}
	}
	return false
}

func blank(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

// screen gives the selection one more replication, and ends it if one policy is left.
func (c *contest) screen(metrics []Metric, values []float64, number int) {
	goal := c.selectionGoal
	m, before, complete := metricIndex(metrics, goal.Metric), c.selection.Survivors(), true
	for _, j := range before {
		if c.observations[j] = values[j*len(metrics)+m]; metrics[m].Better == Lower {
			c.observations[j] *= -1
		}
		complete = complete && !math.IsNaN(c.observations[j])
	}
	if complete {
		c.selection.Add(c.observations)
	}
	left := c.selection.Survivors()
	for _, j := range before {
		if len(left) < len(before) && !slices.Contains(left, j) {
			c.lastOf[j] = number
		}
	}
	if len(left) > 1 && number < goal.MaxReplications {
		return
	}
	names := c.cells[c.index].policyNames()
	c.selected = &Selection{Metric: goal.Metric, Indifference: goal.Indifference, Confidence: goal.Confidence,
		Best: names[c.selection.Leader()], Decided: len(left) == 1, Replications: number, Eliminated: map[string]int{}}
	for j, last := range c.lastOf {
		if last > 0 {
			c.selected.Eliminated[names[j]] = last
		}
	}
	if c.selection = nil; c.precision != nil {
		c.nextLook = max(c.nextLook, number) // the last look may be long past
	}
}

// isPrecise reports whether every policy that is still simulated has a narrow enough interval.
func (c *contest) isPrecise(metrics []Metric) bool {
	goal := c.precision
	m, jump := metricIndex(metrics, goal.Metric), c.jump(goal.Metric)
	for j, policy := range c.policies {
		if c.lastOf[j] > 0 {
			continue
		}
		sample := c.tally.sample(j, m)
		limit := goal.Absolute + goal.Relative*math.Abs(sample.Mean())
		theory := stats.Expectation{Jump: jump}
		if prediction := policy.Predictions[goal.Metric]; prediction.Certain && prediction.Basis == Exact {
			theory = stats.Expectation{Certain: true}
		}
		within := c.done >= fewestTrusted && sample.IsWithin(limit, confidence, theory)
		if metrics[m].YesNo {
			low, high := sample.WilsonInterval(confidence)
			within = (high-low)/2 <= limit
		}
		if !within {
			return false
		}
	}
	return true
}

// conclude adds the simulated side to the cell's results.
func (c *contest) conclude(scenario *ScenarioResult, alpha float64) {
	c.tally.conclude(scenario, c.policies, alpha)
	if scenario.Selection = c.selected; c.selected != nil {
		scenario.Winner = nil // its means would be over different replications
	}
	if goal := c.precision; goal != nil {
		scenario.Precision = &Precision{Metric: goal.Metric, Relative: goal.Relative, Absolute: goal.Absolute, Reached: c.precise, Replications: c.done}
	}
	c.tally = nil
}
