package staffing

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

// This file has what can be said without a steady state: of demand that changes, of shifts and of blocking.

func (n *network) demandHours() (hours float64) {
	for _, period := range n.Demand {
		hours += period.Hours
	}
	return hours
}

// demandArrivals is the mean number of arrivals in one round of the demand.
func (n *network) demandArrivals() (arrivals float64) {
	for _, period := range n.Demand {
		arrivals += period.Hours * period.Rate
	}
	return arrivals
}

// demandChanges reports whether the rate of arrivals is not the same throughout.
func (n *network) demandChanges() bool {
	differs := func(period maintenance.Period) bool { return period.Rate != n.Demand[0].Rate }
	return n.Demand != nil && (slices.ContainsFunc(n.Demand, differs) || !n.Repeat)
}

// peakRate is the highest rate of requests.
func (n *network) peakRate() float64 {
	peak := n.rate
	for _, period := range n.Demand {
		peak = max(peak, period.Rate*n.meanBatch)
	}
	return peak
}

// arrivalsBy returns the mean number of arrivals up to a time, if no limit on requests ended them.
func (n *network) arrivalsBy() func(time float64) float64 {
	if n.Demand == nil {
		rate := n.rate / n.meanBatch
		return func(time float64) float64 { return rate * time }
	}
	var spans []engine.Span[float64]
	end := 0.0
	for _, period := range n.Demand {
		if end+period.Hours > end {
			spans = append(spans, engine.Span[float64]{From: end, To: end + period.Hours, Value: period.Rate})
		}
		end += period.Hours
	}
	if !n.Repeat {
		end = 0
	}
	schedule, _ := engine.NewSchedule(end, spans...) // the parameters' Check has made the same
	return func(time float64) float64 { return schedule.Integral(0, time) }
}

// nobodyWaits reports whether every station has a team and a place for each request that can come, or for so
// many that the chance of more at a given moment is below 10⁻¹². Without queues their number is at most Poisson.
func (n *network) nobodyWaits(teams []int) bool {
	for i := range n.stations {
		st := &n.stations[i]
		places := st.room
		if !st.isDelay {
			places = min(places, teams[i])
		}
		switch {
		case st.steps == nil:
		case st.shifts != nil:
			return false
		case places >= mostPresent(n.Params):
		case !n.arrivesAsPoisson() || places <= n.Backlog:
			return false
		case !(mathext.GammaIncReg(float64(places-n.Backlog), n.peakRate()*n.stationHours(i)) < 1e-12):
			return false
		}
	}
	return true
}

// meanOnDuty is the teams of a station, on average over the week.
func (n *network) meanOnDuty(station int, teams []int) float64 {
	if n.stations[station].shifts == nil {
		return float64(teams[station])
	}
	mean := 0.0
	for _, shift := range n.stations[station].shifts {
		mean += float64(teams[shift]) * n.groups[shift].Hours / hoursPerWeek
	}
	return mean
}

// meanLoad is a station's utilisation in the long run, if all the work that is sent to it arrives.
func (n *network) meanLoad(station int, teams []int) float64 {
	if st := &n.stations[station]; st.steps == nil || st.isDelay {
		return 0
	}
	return n.rate * n.stationHours(station) / n.meanOnDuty(station, teams)
}

func (n *network) predictWithoutSteadyState(teams []int) (predicted predictions, warnings []string) {
	predicted = predictions{}
	nobodyWaits := n.nobodyWaits(teams)
	if nobodyWaits && n.Demand != nil && n.BacklogEffort == nil {
		n.predictService(predicted)
	}
	endless := n.Demand == nil || n.Repeat
	if n.rate == 0 || !endless || (n.losesRequests() && !nobodyWaits && !n.onlyBlocks()) {
		return predicted, nil
	}
	var overloads []overload
	for i := range n.stations {
		load := n.meanLoad(i, teams)
		if load >= 1-1e-12 {
			needed := fmt.Sprintf("more than %.4g team-hours a week", n.rate*n.stationHours(i)*hoursPerWeek)
			overloads = append(overloads, overload{i, load, needed})
		}
	}
	if overloads != nil {
		return predictions{}, n.warnOfOverloads(overloads)
	}
	for i := range n.stations {
		if load := n.meanLoad(i, teams); load > 0 {
			predicted[n.stations[i].name+".utilisation"] = approximately(load)
		}
	}
	if response, known := predicted["response"]; known {
		predicted["in_system"] = approximately(n.rate * response.Value)
	}
	return predicted, nil
}

// onlyBlocks reports whether every request that finds a stage full is held back, and none gives up.
func (n *network) onlyBlocks() bool {
	for i := range n.stations {
		st := &n.stations[i]
		for _, s := range st.steps {
			isHeld := n.blocks(s) && n.kinds[s.kind].entry[s.stage] == 0
			if n.patienceAt(st, s) != nil || (isLossy(n.Params, s.stage) && !isHeld) {
				return false
			}
		}
	}
	return true
}

// predictService is for a project in which nobody waits, so that a response is the service alone.
func (n *network) predictService(predicted predictions) {
	exact := n.isAsModelled()
	predict := func(prefix string, hours float64) {
		predicted[prefix+"response"] = estimate(hours, exact, 0, 0)
		predicted[prefix+"wait"] = estimate(0, exact, 0, 0)
	}
	all := 0.0
	for k := range n.kinds {
		all += n.kinds[k].share * n.kinds[k].hoursInService()
	}
	predict("", all)
	for c, class := range n.Classes {
		predict(class.Name+".", n.kinds[n.kindOf(c)].hoursInService())
	}
}

func (k *kind) hoursInService() (hours float64) {
	for stage, visits := range k.visits {
		hours += visits * k.service[stage].mean
	}
	return hours
}

// predictSeries gives the curve of in_system where nobody waits, which is that of Mt/G/∞.
func (n *network) predictSeries(teams []int) map[string]policies.SeriesPrediction {
	if !n.arrivesAsPoisson() || n.rate == 0 || n.replayed || n.BacklogEffort != nil || !n.nobodyWaits(teams) {
		return nil
	}
	stays, exact := n.stays()
	arrivalsBy := sync.OnceValue(n.limitedArrivalsBy)
	curve := policies.SeriesPrediction{Basis: policies.Approximate, Mean: func(time float64) (mean float64) {
		for _, stay := range stays {
			arrivals := queueing.MtGInfinity(arrivalsBy(), stay.Distribution, time)
			mean += stay.Weight * (arrivals + float64(n.Backlog)*(1-stay.Distribution.CDF(time)))
		}
		return mean
	}}
	if exact && n.isAsModelled() {
		curve.Basis = policies.Exact
		for _, stay := range stays {
			curve.Error += stay.Weight * queueing.MtGInfinityError * n.peakRate() * stay.Distribution.Mean()
		}
	}
	return map[string]policies.SeriesPrediction{"in_system": curve}
}

// limitedArrivalsBy is arrivalsBy for Poisson arrivals that end with the last request.
func (n *network) limitedArrivalsBy() func(time float64) float64 {
	unlimited := n.arrivalsBy()
	if n.Requests == nil {
		return unlimited
	}
	limit := float64(*n.Requests)
	margin := 9*math.Sqrt(limit) + 40
	return func(time float64) float64 {
		mean := unlimited(time)
		if mean <= 0 || math.Abs(mean-limit) > margin {
			return min(mean, limit)
		}
		// The mean of the lesser of a Poisson count and the limit.
		return mean*mathext.GammaIncRegComp(limit, mean) + limit*mathext.GammaIncReg(limit+1, mean)
	}
}

// stays returns the distribution of the time that a request stays if it never waits, in parts. It is exact
// if each request makes one visit. A kind that makes more gets the gamma distribution of its mean and variance.
func (n *network) stays() (parts []random.Part, exact bool) {
	exact = true
	for class, k := range n.kinds {
		if !slices.Equal(k.visits, k.entry) {
			exact = false
			parts = append(parts, random.Part{Weight: k.share, Distribution: k.approximateStay()})
			continue
		}
		for stage, share := range k.entry {
			if share > 0 {
				hours := random.Scale(n.EffortOf(class, stage), 1/n.Stages[stage].Speed())
				parts = append(parts, random.Part{Weight: k.share * share, Distribution: hours})
			}
		}
	}
	return parts, exact
}

func (k *kind) approximateStay() random.Distribution {
	// The square of a stay is the squares of its visits, and twice each visit times those after it.
	// Sent through the network, the hours of all visits give the hours that come before each stage.
	passedOn := make([]float64, len(k.visits))
	square := 0.0
	for stage, visits := range k.visits {
		own := k.service[stage]
		square += visits * own.mean * own.mean * (1 + own.scv)
		for to, share := range k.routing[stage] {
			passedOn[to] += visits * own.mean * share
		}
	}
	before, _ := queueing.Traffic(passedOn, k.routing) // as solvable as the visits
	for stage, hours := range before {
		square += 2 * hours * k.service[stage].mean
	}
	mean := k.hoursInService()
	if !(square > mean*mean*(1+1e-9)) {
		return random.Constant{Value: mean}
	}
	return random.GammaWithMean(mean, math.Sqrt(square/mean/mean-1))
}
