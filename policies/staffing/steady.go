package staffing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/processes/maintenance"
)

// A steadyState is a network under one staffing. Its lists are by station.
type steadyState struct {
	*network
	flows      [][]float64 // by kind and stage: the rate of arrivals, before any is lost there
	queues     []queueing.Queue
	serviceSCV []float64
	inflowSCV  []float64
	measures   []queueing.Measures
	overloaded []int
	unsolved   bool    // a formula refused its numbers
	work       float64 // a rough count of the steps that settling took
}

// settle finds each station's flow and measures. Where one is overloaded, only the flows are of use.
// The network must have a steady state that the formulas cover.
func (n *network) settle(teams []int) *steadyState {
	count := len(n.stations)
	s := &steadyState{
		network: n, queues: make([]queueing.Queue, count), measures: make([]queueing.Measures, count),
		serviceSCV: make([]float64, count), inflowSCV: slices.Repeat([]float64{1}, count),
	}
	for _, k := range n.kinds {
		s.flows = append(s.flows, floats.ScaleTo(make([]float64, len(k.visits)), n.rate*k.share, k.visits))
	}
	for i := range n.stations {
		st := &n.stations[i]
		s.queues[i].Servers = max(1, min(teams[i], st.room)) // only a station without work has none
		if st.isDelay {
			s.queues[i].Servers = min(st.room, math.MaxInt32)
		}
	}
	s.mergeSteps()
	s.countWork()
	s.thinByLosses()
	for i, q := range s.queues {
		// A load of 1 may come out a hair below it.
		if st := &n.stations[i]; !st.losesRequests() && !st.isDelay && q.Load() >= 1-1e-12 {
			s.overloaded = append(s.overloaded, i)
		}
	}
	if s.overloaded != nil {
		return s
	}
	s.linkVariability()
	for i, q := range s.queues {
		st := &n.stations[i]
		if q.ArrivalRate == 0 || st.isDelay {
			continue
		}
		if !st.losesRequests() {
			// The load is below 1, so there is no error.
			s.measures[i], _ = q.AllenCunneen(math.Sqrt(s.inflowSCV[i]), math.Sqrt(s.serviceSCV[i]))
		}
		s.measures[i].Wait = s.waitWithBatches(i)
	}
	return s
}

// mergeSteps gives each station the flow and the mixed service of its steps.
func (s *steadyState) mergeSteps() {
	for i := range s.stations {
		st, q := &s.stations[i], &s.queues[i]
		q.ArrivalRate, q.ServiceMean, s.serviceSCV[i] = 0, 0, 0
		for _, step := range st.steps {
			q.ArrivalRate += s.flowOf(step)
		}
		for _, step := range st.steps {
			q.ServiceMean += s.partOf(i, step) * s.serviceOf(step).mean
		}
		for _, step := range st.steps {
			if own := s.serviceOf(step); q.ServiceMean > 0 {
				ratio := own.mean / q.ServiceMean
				s.serviceSCV[i] += s.partOf(i, step) * (ratio*ratio*own.scv + (ratio-1)*(ratio-1))
			}
		}
		if st.isDelay || st.discipline == maintenance.Sharing {
			s.serviceSCV[i] = 1 // only the mean matters there
		}
	}
}

func (s *steadyState) flowOf(step step) float64 { return s.flows[step.kind][step.stage] }

// partOf is a step's share of the arrivals at its station.
func (s *steadyState) partOf(station int, step step) float64 {
	return s.flowOf(step) / max(s.queues[station].ArrivalRate, 1e-300)
}

// servedAt is the share of a station's arrivals that are neither lost nor give up.
func (s *steadyState) servedAt(station int) float64 {
	return max(1-s.measures[station].PLost-s.measures[station].PGaveUp, 0)
}

// entryOf is the share of the requests that begin at a station.
func (s *steadyState) entryOf(station int) (share float64) {
	for _, step := range s.stations[station].steps {
		share += s.kinds[step.kind].share * s.kinds[step.kind].entry[step.stage]
	}
	return share
}

// batchExcess sums a cost over the batches, given by how much each one's part at a station exceeds
// some number. It returns the cost for each arrival at the station.
func (s *steadyState) batchExcess(station, number int, cost func(excess float64) float64) float64 {
	share := s.entryOf(station)
	if share == 0 || s.batches == nil {
		return 0
	}
	total := 0.0
	for _, size := range s.batches {
		total += cost(max(0, size*share-float64(number)))
	}
	return total / floats.Sum(s.batches) * s.rate / s.queues[station].ArrivalRate
}

// waitWithBatches adds the wait behind those of the same batch, which is there at any load.
func (s *steadyState) waitWithBatches(station int) float64 {
	q := s.queues[station]
	turn := q.ServiceMean / float64(q.Servers)
	ahead := s.batchExcess(station, q.Servers, func(excess float64) float64 { return excess * (excess + 1) / 2 })
	return min(s.measures[station].Wait+turn*ahead, turn*float64(s.stations[station].room-q.Servers))
}

// countWork counts one pass over the stages.
func (s *steadyState) countWork() {
	stages := float64(len(s.Stages))
	for _, q := range s.queues {
		s.work += 1000 + float64(len(s.kinds))*stages*(20+stages/3)
		s.work += min(float64(q.Servers), 2*q.ArrivalRate*q.ServiceMean+200)
	}
}

// thinByLosses takes from each flow what is lost before it, until flows, variability and losses fit each other.
func (s *steadyState) thinByLosses() {
	if !s.losesRequests() {
		return
	}
	for round, settled := 0, false; round < 500 && !settled && !s.unsolved; round++ {
		s.countWork()
		s.linkVariability()
		before := slices.Clone(s.measures)
		for i := range s.stations {
			s.solveLosses(i)
		}
		settled = slices.EqualFunc(before, s.measures, func(a, b queueing.Measures) bool {
			return math.Abs(a.PLost-b.PLost) <= 1e-9
		})
		for k := range s.kinds {
			routing := slices.Clone(s.kinds[k].routing)
			for stage, shares := range routing {
				routing[stage] = floats.ScaleTo(make([]float64, len(shares)), s.servedAt(s.GroupOf(stage)), shares)
			}
			visits, _ := queueing.Traffic(s.kinds[k].entry, routing) // losses only add exits
			for stage, flow := range s.flows[k] {
				change := s.rate*s.kinds[k].share*visits[stage] - flow
				settled = settled && math.Abs(change) <= 1e-13*flow
				s.flows[k][stage] += change / 2 // a whole step can swing back and forth in a loop
			}
		}
		s.mergeSteps()
	}
}

// solveLosses sets the measures of a station that loses requests.
func (s *steadyState) solveLosses(station int) {
	st, q, m := &s.stations[station], s.queues[station], &s.measures[station]
	var err error
	switch {
	case q.ArrivalRate == 0:
	case st.patience > 0:
		*m, err = q.ErlangA(st.patience, st.room)
		s.work += 10 * m.Waiting
	case st.isLossy():
		*m, err = q.GGmK(st.room, math.Sqrt(s.inflowSCV[station]), math.Sqrt(s.serviceSCV[station]))
		// However regular the batches, what does not fit an empty stage is lost.
		overflow := s.batchExcess(station, st.room, func(excess float64) float64 { return excess })
		if overflow > m.PLost {
			m.PLost, m.Utilisation = overflow, q.Load()*(1-overflow)
		}
	}
	s.unsolved = s.unsolved || err != nil
}

// linkVariability finds how irregular each station's arrivals are, by the linking equations
// of Whitt's queueing network analyser: a busy station passes on its service's variability,
// and an idle one that of its arrivals.
func (s *steadyState) linkVariability() {
	type inlet struct {
		from  int
		share float64
	}
	inlets := make([][]inlet, len(s.queues))
	for from := range s.queues {
		for to, share := range s.onwardOf(from) {
			if share > 0 {
				inlets[to] = append(inlets[to], inlet{from, share})
			}
		}
	}
	thinned := func(share, scv float64) float64 { return 1 + share*(scv-1) }
	for round, change := 0, 1.0; round < 200 && change > 1e-10; round++ {
		change = 0
		for to, into := range s.queues {
			if into.ArrivalRate == 0 {
				continue
			}
			entry := s.entryOf(to)
			sum := s.rate * entry * thinned(entry, s.arrivalSCV)
			for _, in := range inlets[to] {
				q := s.queues[in.from]
				busy := min(q.Load(), 1)
				leaving := 1 + (1-busy*busy)*(s.inflowSCV[in.from]-1) +
					busy*busy*(s.serviceSCV[in.from]-1)/math.Sqrt(float64(q.Servers))
				sum += q.ArrivalRate * s.servedAt(in.from) * in.share * thinned(in.share, leaving)
			}
			scv := max(sum/into.ArrivalRate, 0)
			change = max(change, math.Abs(scv-s.inflowSCV[to]))
			s.inflowSCV[to] = scv
		}
	}
}

// onwardOf is the share of those served at a station that go on to each station.
func (s *steadyState) onwardOf(station int) []float64 {
	shares := make([]float64, len(s.stations))
	for _, step := range s.stations[station].steps {
		for to, share := range s.kinds[step.kind].routing[step.stage] {
			if share > 0 {
				shares[s.GroupOf(to)] += s.partOf(station, step) * share
			}
		}
	}
	return shares
}

// losses returns the shares of the requests that are turned away, and that give up.
func (s *steadyState) losses() (lost, gaveUp float64) {
	for i, q := range s.queues {
		lost += q.ArrivalRate * s.measures[i].PLost / s.rate
		gaveUp += q.ArrivalRate * s.measures[i].PGaveUp / s.rate
	}
	return min(lost, 1), min(gaveUp, 1)
}

// completed returns the rate at which requests of a kind are completed, and the visits that one of
// those pays each stage.
func (s *steadyState) completed(kind int) (rate float64, visits []float64) {
	k := &s.kinds[kind]
	lost, gaveUp := s.losses()
	if lost+gaveUp == 0 {
		return s.rate * k.share, k.visits
	}
	visits = s.survival(k)
	for stage := range visits {
		served := s.servedAt(s.GroupOf(stage))
		rate += s.rate * k.share * k.entry[stage] * served * visits[stage]
		visits[stage] *= s.flows[kind][stage] * served
	}
	floats.Scale(1/max(rate, 1e-300), visits)
	return rate, visits
}

// survival returns for each stage the chance that a request which was served there is completed.
func (s *steadyState) survival(k *kind) []float64 {
	count := len(s.Stages)
	exits, backwards := slices.Repeat([]float64{1}, count), mat.NewDense(count, count, nil)
	for i, shares := range k.routing {
		backwards.Set(i, i, 1)
		if k.visits[i] == 0 {
			continue
		}
		for j, share := range shares {
			exits[i] -= share
			backwards.Set(i, j, backwards.At(i, j)-share*s.servedAt(s.GroupOf(j)))
		}
	}
	var chances mat.VecDense
	_ = chances.SolveVec(backwards, mat.NewVecDense(count, exits)) // as solvable as the traffic equations
	return chances.RawVector().Data
}
