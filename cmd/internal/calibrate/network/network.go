// Package network explains a history with stages as a network of queues, and writes that as an
// experiment. docs/maintainers/data-files.md has the method.
package network

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/internal/wording"
)

const (
	fewestCases, fewestClosed = 5, 3
	// maxStages leaves a file that can be read, and room for a delay before each.
	maxStages  = 60
	maxBacklog = 1_000_000
)

// Options are what the user knows and the log does not.
type Options struct {
	// People, unless 0, are one pool that does all the work.
	People       int
	KeepDeclined bool
	// Design adds the errors of the estimates to the experiment.
	Design bool
}

// A Network is what a log says of a process.
type Network struct {
	log     *stagelog.Log
	options Options
	cases   []stagelog.Case // those that count, with their visits to the stages that are kept
	open    int

	stages   []*stage // in the order in which cases tend to reach them
	byIndex  []*stage // by their index in the log; nil for one that is left out
	pools    []*pool
	classes  []*class
	routes   routes
	arrivals arrivals
	check    comparison
	doubts   []string
}

// An evidence is what the log shows of the work at a stage.
type evidence int

const (
	// noWork makes the stage a delay.
	noWork evidence = iota
	// measured work has its start and its end.
	measured
	// sinceFree work has an end and a person, who is taken to have begun as soon as both were free.
	sinceFree
	// held work is the whole stay, in which people's time is shared among the cases that they hold.
	held
)

type stage struct {
	name, logged string // in the experiment, and in the log
	place        int    // among the network's stages
	evidence     evidence
	visits       []*visit
	pool         *pool
	// time is the effort, or the delay.
	time calibrate.Spread
	// before is a delay in front of a stage with work. Its mean is 0 if there is none.
	before     calibrate.Spread
	beforeName string
}

// A visit is one of the log's, with what is worked out for it.
type visit struct {
	*stagelog.Visit
	class int32
	// time is the effort or the delay so far, and idle the wait that busy people do not explain.
	time, idle float64
	// began is when work on it did, on its pool's clock, or +Inf.
	began float64
}

// Fit also simulates the network, to set it beside the log. It fails if the log is too thin.
func Fit(ctx context.Context, log *stagelog.Log, options Options) (*Network, error) {
	n := &Network{log: log, options: options}
	n.chooseCases()
	if closed := len(n.cases) - n.open; len(n.cases) < fewestCases || closed < fewestClosed {
		return nil, fmt.Errorf("it takes %d cases that pass through a stage, %d of them closed, "+
			"and there are %d and %d; "+
			"export a longer history, or give --stages none", fewestCases, fewestClosed, len(n.cases), closed)
	} else if n.open > maxBacklog {
		return nil, fmt.Errorf("%d cases are open, and the limit is %d; export one team's", n.open, maxBacklog)
	}
	n.gatherVisits()
	if err := n.fitArrivals(); err != nil {
		return nil, err
	}
	n.findPools()
	for _, p := range n.pools {
		p.fit(n)
	}
	n.fitTimes(ctx)
	n.routes = n.countRoutes(anyClass)
	n.fitClasses(ctx)
	n.findPriorities()
	n.chooseNames()
	if err := n.compare(ctx); err != nil {
		return nil, err
	}
	return n, ctx.Err()
}

// Doubts are what the user should hear of even without reading the experiment.
func (n *Network) Doubts() []string { return n.doubts }

func (n *Network) doubt(format string, args ...any) {
	n.doubts = append(n.doubts, fmt.Sprintf(format, args...))
}

// chooseCases sets the declined ones apart, and keeps the commonest stages that some case has left.
func (n *Network) chooseCases() {
	const few = 20
	left := make([]int, len(n.log.Stages))
	declined := 0
	n.cases = make([]stagelog.Case, 0, len(n.log.Cases))
	for _, c := range n.log.Cases {
		if c.Outcome == tickets.Declined && !n.options.KeepDeclined {
			declined++
			continue
		}
		n.cases = append(n.cases, c)
		for _, v := range c.Visits {
			if v.IsOver() {
				left[v.Stage]++
			}
		}
	}
	if declined > 0 && n.log.IsSimulated {
		n.doubt("set apart %s that were lost or gave up; the network has neither capacities nor patience",
			cases(declined))
	} else if declined > 0 {
		n.doubt("set apart %s closed without the work, as by Won't Do or Duplicate; --keep-declined counts them in",
			wording.Count(declined, "declined case,", "declined cases,"))
	}
	n.keepStages(left)

	all := len(n.cases)
	n.cases = slices.DeleteFunc(n.cases, func(c stagelog.Case) bool {
		return len(c.Visits) == 0 && c.Outcome != tickets.Open
	})
	if all > len(n.cases) {
		n.doubt("left out %s that closed without passing through a stage", cases(all-len(n.cases)))
	}
	for _, c := range n.cases {
		if c.Outcome == tickets.Open {
			n.open++
		}
	}
	if closed := len(n.cases) - n.open; closed < few {
		n.doubt("the network rests on only %s, so its numbers are rough",
			wording.Count(closed, "closed case", "closed cases"))
	}
}

// keepStages takes the number of finished visits to each. The time at a stage that is left out
// goes to the case's next visit.
func (n *Network) keepStages(left []int) {
	n.byIndex = make([]*stage, len(left))
	commonest := make([]int, len(left))
	for i := range commonest {
		commonest[i] = i
	}
	slices.SortStableFunc(commonest, func(a, b int) int { return left[b] - left[a] })
	var rare []string
	for rank, i := range commonest {
		if left[i] > 0 && rank < maxStages {
			n.byIndex[i] = &stage{logged: n.log.Stages[i]}
		} else if left[i] > 0 {
			rare = append(rare, n.log.Stages[i])
		}
	}
	if rare != nil {
		n.doubt("kept the %d commonest stages, and left out %s", maxStages, vocabulary.Listed(rare))
	}
	isLeftOut := func(v stagelog.Visit) bool { return n.byIndex[v.Stage] == nil }
	for i, c := range n.cases {
		if !slices.ContainsFunc(c.Visits, isLeftOut) {
			continue
		}
		n.cases[i].Visits = nil
		entered := math.Inf(1)
		for _, v := range c.Visits {
			entered = min(entered, v.Entered)
			if !isLeftOut(v) {
				v.Entered, entered = entered, math.Inf(1)
				n.cases[i].Visits = append(n.cases[i].Visits, v)
			}
		}
	}
}

// gatherVisits also orders the stages by how early in its way a case first reaches them.
func (n *Network) gatherVisits() {
	type reach struct{ steps, cases, lastCase int }
	reaches, count := make([]reach, len(n.byIndex)), 0
	for _, c := range n.cases {
		count += len(c.Visits)
	}
	visits := make([]visit, 0, count)
	for i, c := range n.cases {
		for step := range c.Visits {
			v := &c.Visits[step]
			visits = append(visits, visit{Visit: v, class: c.Class, began: math.Inf(1)})
			s := n.byIndex[v.Stage]
			s.visits = append(s.visits, &visits[len(visits)-1])
			if r := &reaches[v.Stage]; r.lastCase != i+1 {
				*r = reach{r.steps + step, r.cases + 1, i + 1}
			}
		}
	}
	meanStep := func(s *stage) float64 {
		r := reaches[s.visits[0].Stage]
		return float64(r.steps) / float64(r.cases)
	}
	n.stages = slices.DeleteFunc(slices.Clone(n.byIndex), func(s *stage) bool { return s == nil })
	slices.SortStableFunc(n.stages, func(a, b *stage) int { return cmp.Compare(meanStep(a), meanStep(b)) })
	for place, s := range n.stages {
		s.place, s.evidence = place, n.evidenceAt(s)
	}
}

func (n *Network) evidenceAt(s *stage) evidence {
	over, worked, named := 0, 0, 0
	for _, v := range s.visits {
		if !v.IsOver() {
			continue
		}
		over++
		if len(v.Work) > 0 && (v.Work[0].To > v.Work[0].From || n.log.IsSimulated) {
			worked++
		}
		if v.Resource != stagelog.None {
			named++
		}
	}
	isNamed := 2*named >= over
	switch {
	case n.log.Kind == stagelog.Work:
		// Where others have a name on them, time without one needs nobody.
		if 2*worked >= over && (isNamed || (len(n.log.Resources) == 0 && !n.log.IsSimulated)) {
			return measured
		}
	case n.log.Kind == stagelog.Completions && isNamed && !n.log.AreGroups:
		return sinceFree
	case n.log.Kind == stagelog.Statuses && isRestingStatus(s.logged):
	case n.options.People > 0, isNamed && !n.log.AreGroups:
		return held
	}
	return noWork
}

func isRestingStatus(name string) bool {
	status := vocabulary.StatusOf(name)
	return vocabulary.NamesWaiting(name) || (status != "" && status != vocabulary.Working)
}

func cases(count int) string { return wording.Count(count, "case", "cases") }
