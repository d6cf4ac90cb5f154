package staffing

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/maintenance"
)

// knownKeys are the keys whose bearing on the theory this package has taken into account. A project
// that sets any other gets no exact prediction, so a new key is refused until it is added here.
var knownKeys = map[reflect.Type]string{
	reflect.TypeFor[maintenance.Params](): "requests arrivals demand repeat batch backlog backlog_effort " +
		"deadline target warmup trace stage pool class",
	reflect.TypeFor[maintenance.Period](): "hours rate",
	reflect.TypeFor[maintenance.Stage](): "name teams shifts pool team_size team_exponent wage effort delay " +
		"next entry capacity when_full patience discipline",
	reflect.TypeFor[maintenance.Pool]():  "name teams shifts team_size wage discipline",
	reflect.TypeFor[maintenance.Shift](): "name from to teams days",
	reflect.TypeFor[maintenance.Class](): "name share effort next entry patience target",
}

// setsUnknownKey looks through a struct, and the lists of structs in it.
func setsUnknownKey(value reflect.Value, known map[reflect.Type]string) bool {
	keys := strings.Fields(known[value.Type()])
	for i := range value.NumField() {
		field := value.Field(i)
		if field.IsZero() {
			continue
		}
		key, _, _ := strings.Cut(value.Type().Field(i).Tag.Get("key"), ",")
		if key == "" {
			continue
		}
		if !slices.Contains(keys, key) {
			return true
		}
		if field.Kind() != reflect.Slice || field.Type().Elem().Kind() != reflect.Struct {
			continue
		}
		for j := range field.Len() {
			if setsUnknownKey(field.Index(j), known) {
				return true
			}
		}
	}
	return false
}

// isAsModelled reports whether the project that is simulated is the very one that the network describes.
func (n *network) isAsModelled() bool {
	return !n.replayed && !n.Open && !setsUnknownKey(reflect.ValueOf(n.Params).Elem(), knownKeys)
}

// arrivesAsPoisson reports whether requests come singly and independently, at whatever rate.
func (n *network) arrivesAsPoisson() bool {
	single := n.Batch == nil || n.Batch.Quantile(1) <= 1
	return single && (n.Demand != nil || isExponential(n.Arrivals))
}

// hasFormulas reports whether the project has a steady state that the formulas at least approximate.
func (n *network) hasFormulas() bool {
	if n.rate == 0 || math.IsInf(n.ExpectedRequests(), 1) || n.demandChanges() {
		return false
	}
	for i := range n.stations {
		if st := &n.stations[i]; st.steps != nil && !n.hasFormula(st) {
			return false
		}
	}
	return true
}

func (n *network) hasFormula(st *station) bool {
	for _, s := range st.steps {
		if n.blocks(s) || !n.fitsErlangA(st, s) {
			return false
		}
	}
	if st.shifts != nil || (st.isLossy() && !st.servesOneStage()) {
		return false
	}
	switch st.discipline {
	case maintenance.FIFO, maintenance.LIFO, maintenance.RandomOrder, maintenance.Sharing:
		return true
	case maintenance.ShortestFirst:
		return len(st.steps) == 1
	case maintenance.ByPriority:
		return st.patience == 0
	case maintenance.Preemptive:
		return !st.losesRequests()
	default:
		return st.isDelay
	}
}

// fitsErlangA reports whether a step has the one exponential patience of its station, or none if that has none.
func (n *network) fitsErlangA(st *station, s step) bool {
	patience := n.patienceAt(st, s)
	if patience == nil {
		return st.patience == 0
	}
	return isExponential(patience) && patience.Mean() == st.patience
}

// blocks reports whether a request can find the step's stage full, and be held at another in place of being lost.
func (n *network) blocks(s step) bool {
	whenFull := n.Stages[s.stage].WhenFull
	if !isLossy(n.Params, s.stage) || whenFull == maintenance.Lose || whenFull == "" {
		return false
	}
	k := &n.kinds[s.kind]
	for from, shares := range k.routing {
		if from != s.stage && k.visits[from] > 0 && shares[s.stage] > 0 {
			return true
		}
	}
	return false
}

func (n *network) hasOneExponentialService(st *station) bool {
	for _, s := range st.steps {
		if !isExponential(n.EffortOf(s.kind, s.stage)) || n.serviceOf(s).mean != n.serviceOf(st.steps[0]).mean {
			return false
		}
	}
	return true
}

// isMarkovian reports whether a station is as M/M/m: it has one exponential service, and serves in an
// order that is blind to a request's effort and route.
func (n *network) isMarkovian(st *station) bool {
	if !n.hasOneExponentialService(st) {
		return false
	}
	if st.servesByClass() {
		return len(st.steps) == 1
	}
	return st.discipline != maintenance.ShortestFirst
}

// hasProductForm reports whether a station is one of a BCMP network, which passes Poisson streams on as such.
func (n *network) hasProductForm(st *station) bool {
	return !st.losesRequests() && (st.isDelay || st.discipline == maintenance.Sharing || n.isMarkovian(st))
}

// isExactIfPoisson reports whether a station's formula is exact for Poisson arrivals.
func (s *steadyState) isExactIfPoisson(station int) bool {
	st, servers := &s.stations[station], s.queues[station].Servers
	switch {
	case st.discipline == maintenance.ShortestFirst:
		return false
	case st.patience > 0: // Erlang-A
		return s.isMarkovian(st) && st.discipline == maintenance.FIFO
	case st.isLossy(): // M/M/m/K, or a queue in which only the mean service matters
		return s.isMarkovian(st) || servers == st.room || st.discipline == maintenance.Sharing
	case st.servesByClass(): // Cobham
		return st.servesOneStage() && (servers == 1 || s.hasOneExponentialService(st))
	default: // M/M/m, or Pollaczek–Khinchine
		return s.hasProductForm(st) || servers == 1
	}
}

// exactStations tells where the formulas give the true steady state. The arrivals must be
// Poisson, and all that comes before the station a BCMP network.
func (s *steadyState) exactStations() []bool {
	exact := make([]bool, len(s.stations))
	if !s.arrivesAsPoisson() || !s.isAsModelled() {
		return exact
	}
	for i := range s.stations {
		exact[i] = s.stations[i].steps != nil && s.isExactIfPoisson(i)
	}
	for i := range s.stations {
		if st := &s.stations[i]; st.steps == nil || s.hasProductForm(st) {
			continue
		}
		for j, isDownstream := range s.downstream(i) {
			exact[j] = exact[j] && !isDownstream
		}
	}
	return exact
}

// classesStayPoisson reports whether each class on its own comes to every queue as the formulas take it.
// After a station with priorities, urgent requests come at other times than the rest.
func (n *network) classesStayPoisson() bool {
	for i := range n.stations {
		if !n.stations[i].servesByClass() {
			continue
		}
		for j, isDownstream := range n.downstream(i) {
			if isDownstream && !n.stations[j].isDelay {
				return false
			}
		}
	}
	return true
}

func isExponential(d random.Distribution) bool {
	switch d := d.(type) {
	case random.Exponential:
		return true
	case random.Gamma:
		return d.Shape == 1
	case random.Weibull:
		return d.Shape == 1
	default:
		return false
	}
}
