package staffing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// A network is a project as the steady-state formulas see it.
type network struct {
	*maintenance.Params
	replayed   bool
	rate       float64   // of requests; 0 if they do not arrive at a finite one
	arrivalSCV float64   // squared coefficient of variation
	visits     []float64 // by stage, for a request that is never lost
	batches    []float64 // equally likely sizes; nil without batches
	service    []moments // by stage, in hours
	byEffort   map[int]*loadShares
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
	n := &network{Params: new(*estimated), replayed: estimated != p}
	n.Warmup = max(n.Warmup, 0)                                  // one that is yet to be chosen is none
	n.visits, _ = queueing.Traffic(n.Entry, routingOf(n.Params)) // checkVisits reports a failure
	if isBeyondFormulas(n.Params) {
		n.service = make([]moments, len(n.Stages))
		return n
	}
	for i := range n.Stages {
		service := momentsOf(n.Stages[i].Effort)
		service.mean /= n.Stages[i].Speed()
		n.service = append(n.service, service)
	}
	if *n.Requests > 0 && n.Arrivals.Mean() > 1e-100 {
		gap, batch := momentsOf(n.Arrivals), n.sampleBatches()
		// For batches this is the variance of the count over its mean, which is what matters under heavy load.
		n.rate, n.arrivalSCV = batch.mean/gap.mean, batch.mean*(gap.scv+batch.scv)
	}
	return n
}

// isBeyondFormulas reports whether the project has a key that the formulas do not know.
func isBeyondFormulas(p *maintenance.Params) bool {
	return p.Demand != nil || p.Pools != nil || p.ClassesDiffer() ||
		slices.ContainsFunc(p.Stages, func(s maintenance.Stage) bool {
			return s.Shifts != nil || s.Delay != nil || s.Patience != nil || s.WhenFull == maintenance.Block ||
				s.Discipline == maintenance.Preemptive || s.Discipline == maintenance.Sharing
		})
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

// A steadyState is a network under one staffing.
type steadyState struct {
	*network
	queues     []queueing.Queue
	arrivalSCV []float64
	measures   []queueing.Measures
	overloaded []int
	work       float64 // a rough count of the steps that settling took
}

// isLossy reports whether a stage can ever be full.
func isLossy(p *maintenance.Params, stage int) bool { return p.Stages[stage].Room() < p.Total() }

func (n *network) isLossy(stage int) bool { return isLossy(n.Params, stage) }

func hasLosses(p *maintenance.Params) bool {
	return slices.ContainsFunc(p.Stages, func(stage maintenance.Stage) bool { return stage.Room() < p.Total() })
}

// settle finds each stage's flow and measures. Where a stage is overloaded, only the flows are of use.
func (n *network) settle(teams []int) *steadyState {
	s := &steadyState{network: n, measures: make([]queueing.Measures, len(teams))}
	for i, count := range teams {
		servers := max(1, min(count, n.Stages[i].Room())) // only a stage without work has none
		q := queueing.Queue{ArrivalRate: n.rate * n.visits[i], ServiceMean: n.service[i].mean, Servers: servers}
		s.queues = append(s.queues, q)
	}
	s.countWork()
	s.thinByLosses()
	for i, q := range s.queues {
		// A load of 1 may come out a hair below it.
		if !n.isLossy(i) && q.Load() >= 1-1e-12 {
			s.overloaded = append(s.overloaded, i)
		}
	}
	if s.overloaded != nil {
		return s
	}
	s.linkVariability()
	for i, q := range s.queues {
		if !n.isLossy(i) {
			// The load is below 1, so there is no error.
			s.measures[i], _ = q.AllenCunneen(math.Sqrt(s.arrivalSCV[i]), math.Sqrt(n.service[i].scv))
		}
		s.measures[i].Wait = s.corrected(i)
	}
	return s
}

// corrected is a stage's wait with what its formula leaves out: the variability of a lossy
// stage, and the wait behind those of the same batch, which is there at any load.
func (s *steadyState) corrected(stage int) float64 {
	q, wait := s.queues[stage], s.measures[stage].Wait
	turn := q.ServiceMean / float64(q.Servers)
	if s.isLossy(stage) && q.Load() < 1 {
		wait *= (s.arrivalSCV[stage] + s.service[stage].scv) / 2
	}
	if share := s.Entry[stage]; share > 0 && s.batches != nil {
		ahead := 0.0 // summed over a batch's requests
		for _, size := range s.batches {
			beyond := max(0, size*share-float64(q.Servers))
			ahead += beyond * (beyond + 1) / 2
		}
		wait += turn * ahead / floats.Sum(s.batches) * s.rate / q.ArrivalRate
	}
	return min(wait, turn*float64(s.Stages[stage].Room()-q.Servers))
}

// countWork counts one pass over the stages.
func (s *steadyState) countWork() {
	stages := float64(len(s.queues))
	for _, q := range s.queues {
		s.work += 1000 + stages*(20+stages/3) + min(float64(q.Servers), 2*q.ArrivalRate*q.ServiceMean+200)
	}
}

// thinByLosses takes from each stage's flow what is lost before it, until flows and losses fit each other.
func (s *steadyState) thinByLosses() {
	for round := 0; round < 500 && hasLosses(s.Params); round++ {
		s.countWork()
		routing := routingOf(s.Params)
		for i, q := range s.queues {
			if s.isLossy(i) {
				s.measures[i], _ = q.MMmK(s.Stages[i].Room()) // the servers fit the room
				routing[i] = floats.ScaleTo(make([]float64, len(routing)), 1-s.measures[i].PLost, routing[i])
			}
		}
		visits, _ := queueing.Traffic(s.Entry, routing) // losses only add exits
		settled := true
		for i := range s.queues {
			rate := &s.queues[i].ArrivalRate
			step := s.rate*visits[i] - *rate
			settled = settled && math.Abs(step) <= 1e-13**rate
			*rate += step / 2 // a whole step can swing back and forth in a loop
		}
		if settled {
			return
		}
	}
}

// linkVariability finds how irregular each stage's arrivals are, by the linking equations
// of Whitt's queueing network analyser: a busy stage passes on its service's variability,
// and an idle one that of its arrivals.
func (s *steadyState) linkVariability() {
	s.arrivalSCV = slices.Repeat([]float64{1}, len(s.queues))
	thinned := func(share, scv float64) float64 { return 1 + share*(scv-1) }
	for round, change := 0, 1.0; round < 200 && change > 1e-10; round++ {
		change = 0
		for to, into := range s.queues {
			if into.ArrivalRate == 0 {
				continue
			}
			sum := s.rate * s.Entry[to] * thinned(s.Entry[to], s.network.arrivalSCV)
			for from, q := range s.queues {
				if share := s.Stages[from].Onward[to]; share > 0 {
					busy := min(q.Load(), 1)
					leaving := 1 + (1-busy*busy)*(s.arrivalSCV[from]-1) +
						busy*busy*(s.service[from].scv-1)/math.Sqrt(float64(q.Servers))
					sum += q.ArrivalRate * (1 - s.measures[from].PLost) * share * thinned(share, leaving)
				}
			}
			scv := max(sum/into.ArrivalRate, 0)
			change, s.arrivalSCV[to] = max(change, math.Abs(scv-s.arrivalSCV[to])), scv
		}
	}
}

// survival returns for each stage the chance that a request which it has let in is never lost.
func (s *steadyState) survival() []float64 {
	exits, backwards := make([]float64, len(s.queues)), mat.NewDense(len(s.queues), len(s.queues), nil)
	for i, stage := range s.Stages {
		backwards.Set(i, i, 1)
		exits[i] = 1
		if s.visits[i] == 0 {
			continue
		}
		for j, share := range stage.Onward {
			exits[i] -= share
			backwards.Set(i, j, backwards.At(i, j)-share*(1-s.measures[j].PLost))
		}
	}
	var chances mat.VecDense
	_ = chances.SolveVec(backwards, mat.NewVecDense(len(exits), exits)) // as solvable as the traffic equations
	return chances.RawVector().Data
}

// journey returns the share of requests that are lost, and the visits that one of the others pays each stage.
func (s *steadyState) journey() (lost float64, visits []float64) {
	for i, q := range s.queues {
		lost += q.ArrivalRate * s.measures[i].PLost / s.rate
	}
	if lost == 0 {
		return 0, s.visits
	}
	kept := 0.0
	visits = s.survival()
	for i, q := range s.queues {
		kept += s.rate * s.Entry[i] * (1 - s.measures[i].PLost) * visits[i]
		visits[i] *= q.ArrivalRate * (1 - s.measures[i].PLost)
	}
	floats.Scale(1/max(kept, 1e-300), visits)
	return min(lost, 1), visits
}
