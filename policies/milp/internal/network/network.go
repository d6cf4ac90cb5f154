// Package network finds the cheapest way to run a business process for one day, given the
// services that may run.
//
// The tree falls into parts that share no flow. A part in which one demand sets every
// volume is solved by dynamic programming (stages.go), and any other by branch and bound
// over its one_of choices (branch.go).
package network

import (
	"context"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/releases"
)

// A Network is a tree of services in numbers. It does not change once it is made.
// Services go by their place in the parameters.
type Network struct {
	Root     int
	Tree     []int // the root and all below it, each before its parts
	Services []Service
	Atomic   set.Set // those under the root
	// Upgrades are sets of services that may be worth opening together: each atomic service,
	// and each way to run a choice whose alternatives have several parts.
	Upgrades []set.Set
	// Rows counts the constraints on flows. Row i below Demands says that the demand for
	// flow i is met. Each later one says that a flow balances.
	Rows, Demands int

	flows    []string // by row
	parts    []*part
	unserved []int     // demand rows that no service touches
	spare    sync.Pool // of choosers
}

// A Service is a node of the tree.
type Service struct {
	Parts      []int
	OneOf      bool
	Below      set.Set // the atomic services at or under it
	Fixed      float64 // cost per day
	Drivers    []business.Driver
	Activities []Activity // by driver
	// Exclusive is the same number for atomic services that are plain alternatives, of which
	// at most one can run.
	Exclusive int
}

// An Activity is one unit of throughput of a service's driver.
type Activity struct {
	Cost  float64
	Terms []Term
}

// A Term is what an activity adds to a row.
type Term struct {
	Row    int
	Amount float64
}

// A part is some subtrees that all run, and that share no flow with any other.
type part struct {
	tops   []int
	below  set.Set
	rows   []int
	stages []*stage // the first, as seen from each demand
}

// New translates checked parameters. Each value becomes a further choice: between a service that
// costs that much a day, and a free one. After the parameters' services come those two and the
// choice for each value, and last a new root.
func New(p *releases.Params, values []float64) *Network {
	n := &Network{Root: p.ServiceIndex(p.Root), Services: make([]Service, len(p.Services)), Demands: len(p.Demanded())}
	n.flows = slices.Clone(p.Demanded())
	flows := business.Flows{}
	if n.Root >= 0 {
		n.descend(p, n.Root, flows)
	}
	n.addValues(values)
	if n.Root < 0 {
		return n
	}
	for _, i := range slices.Backward(n.Tree) {
		s := &n.Services[i]
		for _, driver := range s.Drivers {
			s.Activities = append(s.Activities, n.newActivity(p, &p.Services[i], driver, flows))
		}
	}
	n.Rows, n.Atomic = len(n.flows), n.Services[n.Root].Below
	n.markExclusive(n.Root, n.Root)
	n.split()
	n.Upgrades = n.listUpgrades()
	return n
}

// descend takes in a service and all below it, and adds their flows.
func (n *Network) descend(p *releases.Params, service int, flows business.Flows) {
	n.Tree = append(n.Tree, service)
	given, s := &p.Services[service], &n.Services[service]
	s.OneOf = len(given.OneOf) > 0
	s.Fixed = given.CostPerDay
	s.Drivers = business.Drivers(given.OutputsPerInput, given.InputsPerOutput)
	flows.Add(s.Drivers)
	for _, name := range slices.Concat(given.AllOf, given.OneOf) {
		part := p.ServiceIndex(name)
		n.descend(p, part, flows)
		s.Parts = append(s.Parts, part)
	}
	n.findBelow(service)
}

func (n *Network) findBelow(service int) {
	var below set.Builder
	s := &n.Services[service]
	for _, part := range s.Parts {
		below.AddAll(&n.Services[part].Below)
	}
	if s.Parts == nil {
		below.Add(service)
	}
	s.Below = below.Set()
}

// addValues puts the business and a choice for each value under a new root.
func (n *Network) addValues(values []float64) {
	if len(values) == 0 {
		return
	}
	var parts []int
	if n.Root >= 0 {
		parts = append(parts, n.Root)
	}
	add := func(s Service) int {
		n.Services = append(n.Services, s)
		n.findBelow(len(n.Services) - 1)
		return len(n.Services) - 1
	}
	for _, value := range values {
		forgone, earner := add(Service{Fixed: value}), add(Service{})
		choice := add(Service{OneOf: true, Parts: []int{forgone, earner}})
		parts = append(parts, choice)
		n.Tree = append(n.Tree, choice, forgone, earner)
	}
	n.Root = add(Service{Parts: parts})
	n.Tree = slices.Insert(n.Tree, 0, n.Root)
}

func (n *Network) newActivity(
	p *releases.Params, s *releases.Service, driver business.Driver, flows business.Flows,
) (a Activity) {
	amounts := map[int]float64{}
	for _, move := range driver {
		a.Cost += move.Amount * s.CostPerUnit[move.Flow]
		for _, role := range names.Sorted(s.Time) {
			a.Cost += move.Amount * s.Time[role][move.Flow] * p.Roles[role]
		}
		if row := slices.Index(p.Demanded(), move.Flow); row >= 0 && flows.Serves(move) {
			amounts[row] += move.Amount
		}
		if !flows.Balances(move.Flow) {
			continue
		}
		if !slices.Contains(n.flows[n.Demands:], move.Flow) {
			n.flows = append(n.flows, move.Flow)
		}
		row := n.Demands + slices.Index(n.flows[n.Demands:], move.Flow)
		if move.Made {
			amounts[row] += move.Amount
		} else {
			amounts[row] -= move.Amount
		}
	}
	for _, row := range slices.Sorted(maps.Keys(amounts)) {
		if amounts[row] != 0 {
			a.Terms = append(a.Terms, Term{row, amounts[row]})
		}
	}
	return a
}

func (n *Network) markExclusive(service, exclusive int) {
	s := &n.Services[service]
	s.Exclusive = exclusive
	for _, part := range s.Parts {
		if !s.OneOf {
			exclusive = part
		}
		n.markExclusive(part, exclusive)
	}
}

// tops lists the highest services under one that are atomic or a choice.
func (n *Network) tops(service int) (tops []int) {
	s := &n.Services[service]
	if s.Parts == nil || (s.OneOf && len(s.Parts) > 1) {
		return []int{service}
	}
	for _, part := range s.Parts {
		tops = append(tops, n.tops(part)...)
	}
	return tops
}

// rowsOf lists the rows that some atomic services touch, in rising order.
func (n *Network) rowsOf(services set.Set) (rows []int) {
	for s := range services.All() {
		for _, a := range n.Services[s].Activities {
			for _, term := range a.Terms {
				rows = append(rows, term.Row)
			}
		}
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

func (n *Network) split() {
	tops, sharers := n.tops(n.Root), make([][]int, n.Rows)
	for _, top := range tops {
		for _, row := range n.rowsOf(n.Services[top].Below) {
			sharers[row] = append(sharers[row], top)
		}
	}
	for row := range n.Demands {
		if sharers[row] == nil {
			n.unserved = append(n.unserved, row)
		}
	}
	taken := make([]bool, len(n.Services))
	var join func(p *part, top int)
	join = func(p *part, top int) {
		if taken[top] {
			return
		}
		taken[top] = true
		p.tops = append(p.tops, top)
		p.below = p.below.Union(n.Services[top].Below)
		for _, row := range n.rowsOf(n.Services[top].Below) {
			for _, other := range sharers[row] {
				join(p, other)
			}
		}
	}
	for _, top := range tops {
		p := new(part)
		join(p, top)
		if p.tops != nil {
			p.rows = n.rowsOf(p.below)
			p.stages = n.stagesOf(p, sharers)
			n.parts = append(n.parts, p)
		}
	}
}

// configurations lists the sets of atomic services by which some services can all run,
// or nil if there are more than most.
func (n *Network) configurations(all []int, most int) []set.Set {
	combined := []set.Set{{}}
	for _, service := range all {
		own := n.configurationsOf(service, most)
		if own == nil || len(own)*len(combined) > most {
			return nil
		}
		var longer []set.Set
		for _, a := range combined {
			for _, b := range own {
				longer = append(longer, a.Union(b))
			}
		}
		combined = longer
	}
	return combined
}

func (n *Network) configurationsOf(service, most int) (all []set.Set) {
	s := &n.Services[service]
	switch {
	case s.Parts == nil:
		return []set.Set{s.Below}
	case !s.OneOf:
		return n.configurations(s.Parts, most)
	}
	for _, part := range s.Parts {
		own := n.configurationsOf(part, most)
		all = append(all, own...)
		if own == nil || len(all) > most {
			return nil
		}
	}
	return all
}

func (n *Network) listUpgrades() (upgrades []set.Set) {
	for s := range n.Atomic.All() {
		upgrades = append(upgrades, set.Of(s))
	}
	for _, top := range n.tops(n.Root) {
		upgrades = append(upgrades, n.configurationsOf(top, maxVariants)...)
	}
	return upgrades
}

// A Choice is a configuration and its cost for a day, which is +Inf if none was found.
type Choice struct {
	Cost     float64
	Services set.Set
	// Incomplete says that the search was cut short, so that a cheaper one may exist.
	Incomplete bool
}

// A Chooser solves a network for one demand at a time. It belongs to one goroutine.
type Chooser struct {
	*Network
	// Work counts the steps taken so far. A step is about a microsecond.
	Work float64

	demand     []float64
	surcharges []float64
	lines      []line
	picks      []pick
	table      tableau
	activities []Activity
	levels     []float64
}

// For returns a chooser for an amount of each demanded flow.
func (n *Network) For(demand []float64) *Chooser {
	c, ok := n.spare.Get().(*Chooser)
	if !ok {
		c = &Chooser{Network: n}
	}
	c.Work, c.demand = 0, demand
	return c
}

// SetDemand changes the amounts that the chooser serves.
func (c *Chooser) SetDemand(demand []float64) { c.demand = demand }

// Release lets a later For on the same processor use the chooser's memory.
func (c *Chooser) Release() { c.spare.Put(c) }

// Cheapest returns the cheapest configuration of the open services.
func (c *Chooser) Cheapest(ctx context.Context, open set.Set) Choice { return c.choose(ctx, open, nil) }

// AtLeast bounds from below what Cheapest would cost with surcharges added to the services' fixed
// costs, and returns the configuration that the bound rests on.
func (c *Chooser) AtLeast(ctx context.Context, open set.Set, surcharges []float64) Choice {
	return c.choose(ctx, open, surcharges)
}

func (c *Chooser) choose(ctx context.Context, open set.Set, surcharges []float64) (total Choice) {
	c.surcharges = surcharges
	if c.lacksSupply() {
		return Choice{Cost: math.Inf(1)}
	}
	var services set.Builder
	for _, p := range c.parts {
		var choice Choice
		if len(p.stages) == 1 || (p.stages != nil && surcharges != nil) {
			choice = c.dearestDemand(p, open)
		} else {
			choice = c.cheapestByBranching(ctx, p, open)
		}
		total.Cost += choice.Cost
		total.Incomplete = total.Incomplete || choice.Incomplete
		services.AddAll(&choice.Services)
	}
	total.Services = services.Set()
	return total
}

// lacksSupply reports whether a flow is demanded that every service has a ratio of 0 for.
func (c *Chooser) lacksSupply() bool {
	return slices.ContainsFunc(c.unserved, func(row int) bool { return c.demand[row] > 0 })
}

func (c *Chooser) fixed(service int) float64 {
	if c.surcharges == nil {
		return c.Services[service].Fixed
	}
	return c.Services[service].Fixed + c.surcharges[service]
}

// Run returns the least cost of a day on which a configuration meets the demand, or +Inf if it
// cannot. It enters the throughputs in the operations, which go by service, unless they are nil.
func (c *Chooser) Run(services set.Set, operations []releases.Operation) (cost float64) {
	for _, p := range c.parts {
		own := services.Shared(p.below)
		levels, variable := c.solveFlows(own, p.rows)
		cost += variable
		if math.IsInf(cost, 1) {
			return cost
		}
		for s := range own.All() {
			count := len(c.Services[s].Activities)
			if operations != nil {
				operations[s] = releases.Operation{
					Running: true, Throughput: append(operations[s].Throughput[:0], levels[:count]...),
				}
			}
			levels, cost = levels[count:], cost+c.Services[s].Fixed
		}
	}
	return cost
}
