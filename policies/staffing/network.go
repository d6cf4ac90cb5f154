package staffing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// A network is a project as the formulas see it.
type network struct {
	*maintenance.Params
	replayed   bool
	autoWarmup bool
	groups     []maintenance.Group
	kinds      []kind
	stations   []station // by group: each stage, and then each pool
	visits     []float64 // by stage, of a request that is never lost; nil if requests cannot leave

	rate       float64   // of requests, on average; 0 if they do not arrive at a finite one
	arrivalSCV float64   // squared coefficient of variation
	batches    []float64 // equally likely sizes; nil without batches
	meanBatch  float64
}

// A kind is the requests that are alike in all but priority: one class, or all if the classes do not differ.
type kind struct {
	share   float64
	entry   []float64
	routing [][]float64
	visits  []float64 // by stage, of a request that is never lost
	service []moments // by stage, in hours; zero where it never comes
}

// A step is the visits of one kind to one stage.
type step struct{ kind, stage int }

// A station is a queue with the teams that serve it, or a delay. That of a pooled stage has no steps.
type station struct {
	name       string
	steps      []step
	discipline maintenance.Discipline
	isDelay    bool
	shifts     []int   // their indices among the groups
	room       int     // math.MaxInt if it can never be full
	patience   float64 // the mean of its first step's; 0 if that never gives up
	byEffort   *loadShares
}

func (st *station) isLossy() bool { return st.room < math.MaxInt }

// losesRequests reports whether any are turned away, or give up.
func (st *station) losesRequests() bool { return st.isLossy() || st.patience > 0 }

func (st *station) servesOneStage() bool {
	return !slices.ContainsFunc(st.steps, func(s step) bool { return s.stage != st.steps[0].stage })
}

func (st *station) servesByClass() bool {
	return st.discipline == maintenance.ByPriority || st.discipline == maintenance.Preemptive
}

type moments struct{ mean, scv float64 }

func momentsOf(d random.Distribution) moments {
	if mean := d.Mean(); mean > 0 {
		return moments{mean, min(d.Variance()/mean/mean, 1e30)}
	}
	return moments{}
}

func newNetwork(p *maintenance.Params) *network {
	estimated, _ := p.Estimated()
	n := &network{Params: new(*estimated), replayed: estimated != p, groups: p.Groups()}
	if n.Warmup == maintenance.AutoWarmup { // one that is yet to be chosen is none
		n.autoWarmup, n.Warmup = true, 0
	}
	n.kinds, n.visits = kindsOf(n.Params)
	if n.visits == nil {
		return n
	}
	n.addStations()
	batch := n.sampleBatches()
	n.meanBatch = batch.mean
	var gap moments
	switch {
	case n.ExpectedRequests() == 0:
	case n.Demand != nil:
		gap = moments{n.demandHours() / n.demandArrivals(), 1}
	case n.Arrivals != nil:
		gap = momentsOf(n.Arrivals)
	}
	if gap.mean > 1e-100 {
		// For batches this is the variance of the count over its mean, which is what matters under heavy load.
		n.rate, n.arrivalSCV = batch.mean/gap.mean, batch.mean*(gap.scv+batch.scv)
	}
	return n
}

// kindsOf solves the traffic equations of each kind. visits is their mean, or nil if one has no solution.
func kindsOf(p *maintenance.Params) (kinds []kind, visits []float64) {
	kinds = []kind{{share: 1}}
	if p.ClassesDiffer() {
		kinds = make([]kind, len(p.Classes))
		for i, class := range p.Classes {
			kinds[i].share = class.Share
		}
	}
	visits = make([]float64, len(p.Stages))
	for class := range kinds {
		k := &kinds[class]
		k.entry, k.service = p.EntryOf(class), make([]moments, len(p.Stages))
		for stage := range p.Stages {
			k.routing = append(k.routing, p.OnwardOf(class, stage))
			if effort := p.EffortOf(class, stage); effort != nil {
				k.service[stage] = momentsOf(effort)
				k.service[stage].mean /= p.Stages[stage].Speed()
			}
		}
		var err error
		k.visits, err = queueing.Traffic(k.entry, k.routing)
		if err != nil {
			return nil, nil
		}
		floats.AddScaled(visits, k.share, k.visits)
	}
	return kinds, visits
}

func (n *network) addStations() {
	for _, stage := range n.Stages {
		n.stations = append(n.stations,
			station{name: stage.Name, discipline: stage.Discipline, isDelay: stage.Delay != nil, room: math.MaxInt})
	}
	for _, pool := range n.Pools {
		n.stations = append(n.stations, station{name: pool.Name, discipline: pool.Discipline, room: math.MaxInt})
	}
	for i, group := range n.groups {
		if group.Shift >= 0 {
			st := &n.stations[stationOf(n.Params, group)]
			st.shifts = append(st.shifts, i)
		}
	}
	for stage := range n.Stages {
		st := &n.stations[n.GroupOf(stage)]
		for k := range n.kinds {
			if n.kinds[k].visits[stage] > 0 {
				st.steps = append(st.steps, step{k, stage})
			}
		}
		if n.visits[stage] > 0 && isLossy(n.Params, stage) {
			st.room = min(st.room, n.Stages[stage].Room())
		}
	}
	for i := range n.stations {
		if st := &n.stations[i]; st.steps != nil && n.patienceAt(st, st.steps[0]) != nil {
			st.patience = n.patienceAt(st, st.steps[0]).Mean()
		}
	}
}

// stationOf returns the index of the stage or pool that a group works for.
func stationOf(p *maintenance.Params, group maintenance.Group) int {
	if group.Pool >= 0 {
		return len(p.Stages) + group.Pool
	}
	return group.Stage
}

// patienceAt is nil where nobody gives up, as under sharing, where work begins at once.
func (n *network) patienceAt(st *station, s step) random.Distribution {
	if st.discipline == maintenance.Sharing && st.shifts == nil {
		return nil
	}
	return n.PatienceOf(s.kind, s.stage)
}

func (n *network) serviceOf(s step) moments { return n.kinds[s.kind].service[s.stage] }

// stationVisits is how often a request that is never lost comes to a station.
func (n *network) stationVisits(station int) (visits float64) {
	for _, s := range n.stations[station].steps {
		visits += n.kinds[s.kind].share * n.kinds[s.kind].visits[s.stage]
	}
	return visits
}

// stationHours is the time in service that such a request has at a station.
func (n *network) stationHours(station int) (hours float64) {
	for _, s := range n.stations[station].steps {
		hours += n.kinds[s.kind].share * n.kinds[s.kind].visits[s.stage] * n.serviceOf(s).mean
	}
	return hours
}

// downstream tells which stations a request can come to after this one.
func (n *network) downstream(station int) []bool {
	onward := func(from int) []float64 {
		shares := make([]float64, len(n.stations))
		for _, s := range n.stations[from].steps {
			for to, share := range n.kinds[s.kind].routing[s.stage] {
				if share > 0 {
					shares[n.GroupOf(to)] = 1
				}
			}
		}
		return shares
	}
	return queues.Reached(onward(station), onward)
}

// losesRequests reports whether any can be turned away, or give up.
func (n *network) losesRequests() bool {
	return n.hasPatience() || slices.ContainsFunc(n.stations, func(st station) bool { return st.isLossy() })
}

func (n *network) hasPatience() bool {
	for i := range n.stations {
		st := &n.stations[i]
		if slices.ContainsFunc(st.steps, func(s step) bool { return n.patienceAt(st, s) != nil }) {
			return true
		}
	}
	return false
}

// sampleBatches fills in batches, and returns their moments.
func (n *network) sampleBatches() moments {
	if n.Batch == nil {
		return moments{mean: 1}
	}
	for _, draw := range quantiles(n.Batch) {
		n.batches = append(n.batches, queues.BatchSize(draw))
	}
	mean, variance := stat.PopMeanVariance(n.batches, nil)
	return moments{mean, variance / mean / mean}
}

// quantiles stand for a distribution as that many equally likely values, ascending.
func quantiles(d random.Distribution) []float64 {
	values := make([]float64, 1000)
	for i := range values {
		values[i] = d.Quantile((float64(i) + 0.5) / float64(len(values)))
	}
	return values
}

// isLossy reports whether a stage can ever be full.
func isLossy(p *maintenance.Params, stage int) bool { return p.Stages[stage].Room() < mostPresent(p) }

// mostPresent bounds the requests that can be in the system at once.
func mostPresent(p *maintenance.Params) int {
	if p.Requests == nil {
		return math.MaxInt
	}
	return p.Total()
}
