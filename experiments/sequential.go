package experiments

import (
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics"
	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

const (
	// fewestTrusted is the smallest sample whose spread and shape are taken at their word.
	fewestTrusted = 30
	// firstLook is the fewest replications on which a run stops for its precision, unless it must.
	firstLook = 100
)

// precisionGoal is the [precision] table.
type precisionGoal struct {
	Metric          string  `key:"metric"`
	Relative        float64 `key:"relative,optional" above:"0" max:"1"`
	Absolute        float64 `key:"absolute,optional" above:"0"`
	MaxReplications int     `key:"max_replications" min:"1" max:"1000000000" default:"1000000"`
}

// selectionGoal is the [select] table.
type selectionGoal struct {
	Metric          string  `key:"metric"`
	Indifference    float64 `key:"indifference" above:"0" doc:"the smallest difference that matters, in the metric's unit"`
	Confidence      float64 `key:"confidence" above:"0.5" max:"0.999999" default:"0.95"`
	FirstStage      int     `key:"first_stage" min:"2" max:"1000000" default:"30"`
	MaxReplications int     `key:"max_replications" min:"1" max:"1000000000" default:"1000000"`
}

// checkGoals holds the two tables against the cells, and settles the least number of replications.
func (l *loader) checkGoals(root *tree.Node, top *outline) {
	if root.Get("replications") == nil && (top.Precision != nil || top.Select != nil) {
		top.Replications = fewestTrusted
	}
	if goal := top.Precision; goal != nil {
		table := root.Get("precision")
		if (table.Get("relative") == nil) == (table.Get("absolute") == nil) && table.Kind == tree.Table {
			l.refuse(table.Origin, "precision", "takes one of relative, such as 0.01 for ±1%%, and absolute, in the metric's unit")
		}
		l.checkGoalMetric(table, "precision", false)
		l.checkGoalLimit(root, top, "precision", goal.MaxReplications)
	}
	if goal := top.Select; goal != nil {
		table := root.Get("select")
		if len(l.cells) > 0 && len(l.cells[0].policyList.Items) < 2 {
			l.refuse(table.Origin, "select", "needs two or more policies to choose among")
		}
		l.checkGoalMetric(table, "select", true)
		l.checkGoalLimit(root, top, "select", goal.MaxReplications)
	}
}

func (l *loader) checkGoalLimit(root *tree.Node, top *outline, section string, most int) {
	switch given := root.Get(section).Get("max_replications"); {
	case given == nil || most == 0 || most >= top.Replications:
	case root.Get("replications") == nil:
		top.Replications = most
	default:
		l.refuse(given.Origin, section+".max_replications", "is %d, but replications, which is the least number, is %d; lower that or raise this", most, top.Replications)
	}
}

func (l *loader) checkGoalMetric(table *tree.Node, section string, directed bool) {
	name := table.Get("metric")
	for _, c := range l.cells {
		if name == nil || name.Kind != tree.Text || c.metrics == nil {
			continue // the fault has been told
		}
		var names []string
		for _, metric := range c.metrics {
			names = append(names, metric.Name)
		}
		fault := bind.Fault{Origin: name.Origin, Key: section + ".metric"}
		if i := slices.Index(names, name.Text); i < 0 {
			fault.Message = fmt.Sprintf("there is no metric %.40q; %s", name.Text, spelling.Suggest(name.Text, names))
			l.errors.add(fault, c)
		} else if directed && c.metrics[i].Better == "" {
			fault.Message = fmt.Sprintf("neither more nor less of %q is better; choose a metric that has a direction", name.Text)
			l.errors.add(fault, c)
		}
	}
}

func metricIndex(metrics []Metric, name string) int {
	return slices.IndexFunc(metrics, func(m Metric) bool { return m.Name == name })
}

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

	selection    *analytics.Selection
	observations []float64
	selected     *Selected
}

func (e *Experiment) newContest(index int, policies []*solved) *contest {
	c := &contest{Experiment: e, index: index, policies: policies, lastOf: make([]int, len(policies))}
	if e.precision != nil {
		c.nextLook = min(max(e.replications, firstLook), c.mostForPrecision())
	}
	if goal := e.selectionGoal; goal != nil {
		c.selection = analytics.NewSelection(len(policies), goal.FirstStage, goal.Indifference, goal.Confidence, c.jump(goal.Metric))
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

func (c *contest) mostForPrecision() int { return max(c.precision.MaxReplications, c.replications) }

// target is how many replications are worth simulating before the contest is looked at again.
func (c *contest) target() int {
	if c.selection != nil {
		// Losers are simulated until the wave ends, so waves must be short beside what is done.
		return min(max(c.selectionGoal.FirstStage, c.done+c.done/4+8), max(c.selectionGoal.MaxReplications, c.done+1))
	}
	return max(c.replications, c.nextLook)
}

// add folds the next replication. It blanks the values of the policies that are out.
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
	c.done++
	if c.tally.add(values); c.selection != nil {
		c.screen(metrics, values)
	}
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
func (c *contest) screen(metrics []Metric, values []float64) {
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
			c.lastOf[j] = c.done
		}
	}
	if len(left) > 1 && c.done < goal.MaxReplications {
		return
	}
	names := c.cells[c.index].policyNames()
	c.selected = &Selected{Metric: goal.Metric, Indifference: goal.Indifference, Confidence: goal.Confidence,
		Best: names[c.selection.Leader()], Decided: len(left) == 1, Replications: c.done, Eliminated: map[string]int{}}
	for j, last := range c.lastOf {
		if last > 0 {
			c.selected.Eliminated[names[j]] = last
		}
	}
	if c.selection = nil; c.precision != nil {
		c.nextLook = max(c.nextLook, c.done) // the last look may be long past
	}
}

// isPrecise reports whether every policy that is still simulated has a narrow enough interval.
func (c *contest) isPrecise(metrics []Metric) bool {
	goal := c.precision
	m := metricIndex(metrics, goal.Metric)
	for j, policy := range c.policies {
		sample := &c.tally.samples[j*len(metrics)+m]
		limit := goal.Absolute + goal.Relative*math.Abs(sample.Mean())
		theory := analytics.Expectation{Jump: c.jump(goal.Metric)}
		if prediction := policy.Predictions[goal.Metric]; prediction.Certain && prediction.Basis == Exact {
			theory = analytics.Expectation{Certain: true}
		}
		within := c.done >= fewestTrusted && sample.IsWithin(limit, confidence, theory)
		if metrics[m].YesNo {
			low, high := sample.WilsonInterval(confidence)
			within = (high-low)/2 <= limit
		}
		if c.lastOf[j] == 0 && !within {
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
		scenario.Precision = &Precise{Metric: goal.Metric, Relative: goal.Relative, Absolute: goal.Absolute, Reached: c.precise, Replications: c.done}
	}
	c.tally = nil
}
