package maintenance_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/maintenance"
)

var disciplines = []maintenance.Discipline{
	"fifo", "lifo", "random", "shortest-first", "priority", "preemptive", "sharing",
}

// A generator makes random projects with every key.
type generator struct {
	*rapid.T
	// unit, if set, makes every time a whole number of that many hours, so that ties abound.
	unit float64
}

func (g generator) sometimes(label string) bool { return rapid.IntRange(0, 2).Draw(g.T, label) == 2 }

func (g generator) upTo(most int, label string) int { return rapid.IntRange(1, most).Draw(g.T, label) }

func (g generator) time(most int, label string) random.Distribution {
	mean := float64(g.upTo(most, label))
	if g.unit > 0 {
		return hours(mean * g.unit)
	}
	return random.GammaWithMean(mean, 0.9)
}

func (g generator) shifts() (shifts []shift) {
	if !g.sometimes("has shifts") {
		return nil
	}
	for range g.upTo(3, "shifts") {
		s := shift{From: float64(g.upTo(24, "from") - 1), To: float64(g.upTo(24, "to")), Teams: g.upTo(2, "teams")}
		if g.sometimes("some days") {
			s.Days = []string{"mon", "thu", "sun"}
		}
		shifts = append(shifts, s)
	}
	return shifts
}

func (g generator) staff(name string) maintenance.Pool {
	staff := maintenance.Pool{
		Name: name, Shifts: g.shifts(), TeamSize: g.upTo(2, "size"), Wage: new(float64(g.upTo(3, "wage"))),
		Discipline: rapid.SampledFrom(disciplines).Draw(g.T, "discipline"),
	}
	if staff.Shifts == nil {
		staff.Teams = g.upTo(3, "teams")
	}
	return staff
}

func (g generator) stage(name string, names []string) step {
	s := step{Name: name, TeamSize: 1, TeamExponent: 1, Effort: g.time(5, "effort"), Next: g.next(names)}
	switch g.upTo(5, "kind") {
	case 3, 4:
		s.Pool = "crew"
	case 5:
		s.Effort, s.Delay = nil, s.Effort
	default:
		staff := g.staff(name)
		s.Teams, s.Shifts, s.TeamSize, s.Wage = staff.Teams, staff.Shifts, staff.TeamSize, staff.Wage
		s.Discipline = staff.Discipline
	}
	if s.Delay == nil && g.sometimes("impatient") {
		s.Patience = g.time(12, "patience")
	}
	if g.upTo(2, "bounded") == 2 {
		s.Capacity = new(g.upTo(5, "capacity"))
		s.WhenFull = rapid.SampledFrom([]maintenance.WhenFull{"block", "block", "lose"}).Draw(g.T, "when full")
	}
	return s
}

func (g generator) next(names []string) shares {
	next := shares{rapid.SampledFrom(names).Draw(g.T, "next"): 0.2}
	next[rapid.SampledFrom(names[1:]).Draw(g.T, "next")] = 0.6
	return next
}

func (g generator) project() *params {
	names := []string{"a", "b", "c"}
	p := &params{
		Requests: new(30), Backlog: g.upTo(4, "backlog") - 1, Arrivals: g.time(6, "gap"),
		Target:  new(12 * max(g.unit, 0.5)),
		Pools:   []maintenance.Pool{g.staff("crew")},
		Classes: []class{{Name: "x", Share: 0.3}, {Name: "y", Share: 0.3}, {Name: "z", Share: 0.4}},
	}
	for _, name := range names {
		p.Stages = append(p.Stages, g.stage(name, names))
	}
	if g.sometimes("batches") {
		p.Batch = random.Uniform{Max: 3}
	}
	if g.unit == 0 && g.sometimes("demand") {
		p.Arrivals, p.Repeat = nil, true
		p.Demand = []maintenance.Period{{Hours: 5, Rate: 1}, {Hours: 7, Rate: 0}, {Hours: 3, Rate: 0.3}}
	}
	if g.sometimes("classes differ") {
		p.Classes[0].Effort = &map[string]random.Distribution{"b": g.time(5, "effort")}
		p.Classes[0].Entry = &shares{"b": 0.5, "c": 0.5}
		p.Classes[1].Next = &map[string]shares{"a": g.next(names)}
		p.Classes[2].Patience = g.time(20, "patience")
	}
	return checked(g.T, p)
}

// logged simulates a project from a start time. A deadlock is the only error that it lets pass.
func logged(t rapid.TB, p *params, start float64, options maintenance.Options) (
	o maintenance.Outcome, log []engine.Record, deadlocked bool,
) {
	sim := engine.New()
	if err := sim.RunUntil(context.Background(), start); err != nil {
		t.Fatal(err)
	}
	sim.SetLog(func(r engine.Record) { log = append(log, r) })
	run, err := maintenance.Start(sim, random.NewSource(1, 1), p, teams(p.Teams()), options)
	if err == nil {
		err = sim.RunUntil(context.Background(), start+1e6)
	}
	if err != nil && strings.Contains(err.Error(), "deadlock") {
		return o, log, true
	}
	if err != nil || !run.Finished().Done() || sim.Pending() > 0 {
		t.Fatalf("error %v, with %d requests and %d events left", err, run.InSystem(), sim.Pending())
	}
	return run.Outcome(), log, false
}

// An audit follows a project through its event log alone, and holds it to the rules.
type audit struct {
	rapid.TB
	p        *params
	now      float64
	requests map[string]*visitor // those that are present
	fates    map[eventlog.Event]int

	requestHours, personHours, wages float64
	paid, busy                       map[string]float64 // team-hours, by stage or pool
	responses, waits                 []float64
}

type visitor struct {
	class, stage  int
	state         eventlog.Event // Queue, Start or Block; else it is between stages
	arrival, wait float64
	effort, done  float64
}

// onDuty reads the rota straight from the parameters.
func onDuty(staff maintenance.Pool, time float64) int {
	teams, day, hour := staff.Teams, int(time/24), math.Mod(time, 24)
	for _, s := range staff.Shifts {
		startsOn := func(day int) bool {
			return s.Days == nil ||
				slices.Contains(s.Days, []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}[day%7])
		}
		overnight := s.To <= s.From
		if (startsOn(day) && hour >= s.From && (overnight || hour < s.To)) ||
			(overnight && startsOn(day+6) && hour < s.To) {
			teams += s.Teams
		}
	}
	return teams
}

// pass lets the time until the next entry go by.
func (a *audit) pass(until float64) {
	hours := until - a.now
	if hours == 0 {
		return
	}
	a.requestHours += hours * float64(len(a.requests))
	a.passAt(a.p.Pools[0], hours, func(stage int) bool { return a.p.Stages[stage].Pool != "" })
	for i, s := range a.p.Stages {
		staff := maintenance.Pool{
			Name: s.Name, Teams: s.Teams, Shifts: s.Shifts, TeamSize: s.TeamSize, Wage: s.Wage,
			Discipline: s.Discipline,
		}
		if s.Delay != nil {
			staff = maintenance.Pool{Teams: 1000, Wage: new(0.0)}
		}
		if s.Pool == "" {
			a.passAt(staff, hours, func(stage int) bool { return stage == i })
		}
		present := 0
		for _, v := range a.requests {
			if v.stage == i {
				present++
			}
		}
		if present > s.Room() {
			a.Fatalf("at %v, %s holds %d requests", a.now, s.Name, present)
		}
	}
	a.now = until
}

func (a *audit) passAt(staff maintenance.Pool, hours float64, serves func(stage int) bool) {
	in := map[eventlog.Event][]*visitor{}
	for _, v := range a.requests {
		if serves(v.stage) {
			in[v.state] = append(in[v.state], v)
		}
	}
	teams, serving, waiting := onDuty(staff, a.now+hours/2), in[eventlog.Start], in[eventlog.Queue]
	able := max(teams-len(in[eventlog.Block]), 0)
	want := min(able, len(serving)+len(waiting))
	if staff.Discipline == maintenance.Sharing && able > 0 {
		want = len(serving) + len(waiting)
	}
	if len(serving) != want {
		a.Fatalf("at %v, %s serves %d with %d teams able and %d waiting", a.now, staff.Name, len(serving), able,
			len(waiting))
	}
	a.paid[staff.Name] += hours * float64(teams)
	a.personHours += hours * float64(teams*staff.TeamSize)
	a.wages += hours * float64(teams*staff.TeamSize) * *staff.Wage
	for _, v := range waiting {
		v.wait += hours
		lessUrgent := func(other *visitor) bool { return other.class > v.class }
		if staff.Discipline == maintenance.Preemptive && slices.ContainsFunc(serving, lessUrgent) {
			a.Fatalf("at %v, class %d waits at %s for a less urgent one", a.now, v.class, staff.Name)
		}
	}
	for _, v := range serving {
		share := min(1, float64(able)/float64(len(serving)))
		v.done += hours * share * float64(max(staff.TeamSize, 1))
		v.wait += hours * (1 - share)
		a.busy[staff.Name] += hours * share
	}
}

func (a *audit) follow(r engine.Record) {
	a.pass(r.Time)
	v := a.requests[r.Case]
	stage := slices.IndexFunc(a.p.Stages, func(s step) bool { return s.Name == r.Activity })
	switch r.Event {
	case eventlog.Arrival:
		a.requests[r.Case] = &visitor{class: int(r.Value), arrival: r.Time}
	case eventlog.Queue, eventlog.Pause:
		v.stage, v.state = stage, eventlog.Queue
	case eventlog.Start:
		v.stage, v.state, v.effort, v.done = stage, eventlog.Start, r.Value, 0
	case eventlog.Resume:
		v.state = eventlog.Start
	case eventlog.Finish:
		if !near(v.done, v.effort) {
			a.Fatalf("request %s finishes at %v with %v of its %v done", r.Case, r.Time, v.done, v.effort)
		}
		v.state = eventlog.Finish
	case eventlog.Block:
		v.state = eventlog.Block
	case eventlog.Departure:
		a.responses, a.waits = append(a.responses, r.Time-v.arrival), append(a.waits, v.wait)
		fallthrough
	case eventlog.Loss, eventlog.GiveUp:
		a.fates[r.Event]++
		delete(a.requests, r.Case)
	default:
	}
}

func near(a, b float64) bool {
	return scalar.EqualWithinAbsOrRel(a, b, 1e-8, 1e-8) || (math.IsNaN(a) && math.IsNaN(b))
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

func TestRandomNetworksConserveRequestsAndWorkAndObeyLittlesLaw(t *testing.T) {
	seen := map[eventlog.Event]int{}
	for _, unit := range []float64{0, 1} {
		rapid.Check(t, func(rt *rapid.T) {
			p := generator{rt, unit}.project()
			stays := 0.0
			o, log, deadlocked := logged(rt, p, 0, maintenance.Options{
				Percentiles: true, OnDeparture: func(d maintenance.Departure) { stays += d.Response },
			})
			a := &audit{
				TB: rt, p: p, requests: map[string]*visitor{}, fates: map[eventlog.Event]int{},
				paid: map[string]float64{}, busy: map[string]float64{},
			}
			for _, r := range log {
				a.follow(r)
				seen[r.Event]++
			}
			if deadlocked {
				return
			}
			total := float64(p.Total())
			for what, pair := range map[string][2]float64{
				"requests":            {float64(len(a.responses)+o.Lost) + o.GaveUp*total, total},
				"lost":                {float64(o.Lost), float64(a.fates[eventlog.Loss])},
				"Little's law":        {o.InSystem, total / o.FinishTime * stays / total},
				"in the system":       {o.InSystem, a.requestHours / a.now},
				"response":            {o.Response, mean(a.responses)},
				"wait":                {o.Wait, mean(a.waits)},
				"staff time":          {o.StaffTime, a.personHours},
				"staff cost":          {o.StaffCost, a.wages},
				"the pool's work":     {nanTo0(o.Pools[0].Utilisation) * a.paid["crew"], a.busy["crew"]},
				"the 85th percentile": {o.Percentiles.P85, percentile(a.responses, 85)},
			} {
				if !near(pair[0], pair[1]) {
					rt.Errorf("%s: got %v, want %v", what, pair[0], pair[1])
				}
			}
			for i, s := range p.Stages {
				work := nanTo0(o.Stages[i].Utilisation) * a.paid[s.Name]
				if s.Pool == "" && !near(work, a.busy[s.Name]) {
					rt.Errorf("%s worked %v team-hours, want %v", s.Name, work, a.busy[s.Name])
				}
			}
		})
	}
	for _, kind := range maintenance.Events() {
		if seen[kind.Event] < 50 {
			t.Errorf("the networks had only %d events of the kind %s", seen[kind.Event], kind.Event)
		}
	}
}

func nanTo0(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func percentile(values []float64, percent int) float64 {
	for i, value := range slices.Sorted(slices.Values(values)) {
		if 100*(i+1) >= percent*len(values) {
			return value
		}
	}
	return math.NaN()
}

// story is a log to six digits, with its times from the start and in some unit.
func story(log []engine.Record, start, unit float64) (lines []string) {
	for _, r := range log {
		time := strconv.FormatFloat(math.Round((r.Time-start)/unit*1e5+0.123)/1e5, 'f', 5, 64)
		lines = append(lines, fmt.Sprint(time, " ", r.Case, " ", r.Event, " ", r.Activity))
	}
	return lines
}

func sameStory(t rapid.TB, got, want []string) {
	for i := range max(len(got), len(want)) {
		if i >= min(len(got), len(want)) || got[i] != want[i] {
			t.Fatalf("after %q the stories part:\n%q\n%q", want[max(i-9, 0):i], got[i:min(i+3, len(got))],
				want[i:min(i+3, len(want))])
		}
	}
}

func TestAProjectIsTheSameWheneverItStartsAndWhoeverWatches(t *testing.T) {
	for _, unit := range []float64{0, 1} {
		rapid.Check(t, func(rt *rapid.T) {
			p := generator{rt, unit}.project()
			p.Warmup = 5
			want, wantLog, deadlocked := logged(rt, p, 0, maintenance.Options{})
			got, gotLog, _ := logged(rt, p, 1000.1, maintenance.Options{OnServing: func(int, int) {}})
			sameStory(rt, story(gotLog, 1000.1, 1), story(wantLog, 0, 1))
			for _, pair := range [][2]float64{
				{got.FinishTime, want.FinishTime}, {got.StaffTime, want.StaffTime}, {got.InSystem, want.InSystem},
				{got.Response, want.Response}, {got.WithinTarget, want.WithinTarget},
			} {
				if !near(pair[0], pair[1]) {
					rt.Fatalf("from 1000.1: %+v\nfrom 0: %+v", got, want)
				}
			}
			// Simulate reuses the memory of the projects before.
			alone, err := maintenance.Simulate(t.Context(), engine.New(), random.NewSource(1, 1), p, teams(p.Teams()))
			if (err != nil) != deadlocked || fmt.Sprint(alone) != fmt.Sprint(want) {
				rt.Fatalf("unwatched: %+v, error %v\nwatched: %+v", alone, err, want)
			}
		})
	}
}

func TestDecimalTimesTieAsWholeNumbersDo(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := generator{rt, 1}.project()
		p.Pools[0].Shifts, p.Pools[0].Teams = nil, 2 // a week cannot be scaled
		for i := range p.Stages {
			if s := &p.Stages[i]; s.Shifts != nil {
				s.Shifts, s.Teams = nil, 1
			}
		}
		want, wantLog, _ := logged(rt, checked(rt, p), 0, maintenance.Options{})

		unit := rapid.SampledFrom([]float64{0.1, 0.07, 1.0 / 3}).Draw(rt, "unit")
		scale := func(d *random.Distribution) {
			if *d != nil {
				*d = hours((*d).Mean() * unit)
			}
		}
		scale(&p.Arrivals)
		scale(&p.Classes[2].Patience)
		*p.Target *= unit
		for i := range p.Stages {
			scale(&p.Stages[i].Effort)
			scale(&p.Stages[i].Delay)
			scale(&p.Stages[i].Patience)
		}
		if efforts := p.Classes[0].Effort; efforts != nil {
			(*efforts)["b"] = hours((*efforts)["b"].Mean() * unit)
		}
		got, gotLog, _ := logged(rt, checked(rt, p), 0, maintenance.Options{})
		sameStory(rt, story(gotLog, 0, unit), story(wantLog, 0, 1))
		if !near(got.WithinTarget, want.WithinTarget) {
			rt.Fatalf("%v are within the target, want %v", got.WithinTarget, want.WithinTarget)
		}
	})
}

func TestTwoStaffingsOfRealTeamsMeetTheSameRequests(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := generator{rt, 0}.project()
		visits := func() map[string][]eventlog.Entry {
			_, log, _ := logged(rt, p, 0, maintenance.Options{})
			byRequest := map[string][]eventlog.Entry{}
			for _, r := range log {
				if r.Event == eventlog.Arrival || r.Event == eventlog.Start {
					byRequest[r.Case] = append(byRequest[r.Case], r.Entry)
				}
			}
			return byRequest
		}
		few := visits()
		p.Pools[0].Shifts, p.Pools[0].Teams = nil, 9
		checked(rt, p)
		for request, many := range visits() {
			both := min(len(many), len(few[request])) // either may end early, as by giving up
			if both > 0 && !reflect.DeepEqual(many[:both], few[request][:both]) {
				rt.Fatalf("%v\n%v", few[request], many)
			}
		}
	})
}

// A fickle policy changes the staffing at each review, and looks ahead from what it sees.
type fickle struct {
	rapid.TB
	p        *params
	draws    *random.Stream
	inSystem func() int
}

func (f *fickle) Teams() []int          { return f.p.Teams() }
func (*fickle) Reviews() (int, float64) { return 2, 31 }

func (f *fickle) Restaff(ctx context.Context, status *maintenance.Status) ([]int, error) {
	staffing, pending := slices.Clone(status.Teams), 0
	for i := range staffing {
		staffing[i] = 1 + f.draws.IntN(3)
	}
	options := maintenance.Options{Elapsed: status.Now}
	for _, s := range status.Stages {
		options.Pending = append(options.Pending, s.Pending)
		pending += s.Waiting + len(s.Underway) + s.Blocked
	}
	if pending != f.inSystem() {
		f.Fatalf("the review at %v sees %d of %d requests", status.Now, pending, f.inSystem())
	}
	rest := *f.p
	rest.Requests, rest.Backlog = new(0), 0
	options.OnDeparture = func(maintenance.Departure) { pending-- }
	sim := engine.New()
	_, err := maintenance.Start(sim, random.NewSource(2, 1), &rest, teams(staffing), options)
	if err == nil {
		err = sim.RunUntil(ctx, 1e5)
	}
	if !strings.Contains(fmt.Sprint(err), "deadlock") && (err != nil || pending != 0) {
		f.Fatalf("the look-ahead from %v leaves %d requests, error %v", status.Now, pending, err)
	}
	return staffing, nil
}

func TestRandomNetworksCanBeRestaffed(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := generator{rt, float64(rapid.IntRange(0, 1).Draw(rt, "unit"))}.project()
		sim, stays := engine.New(), 0.0
		policy := &fickle{TB: rt, p: p, draws: random.NewSource(3, 1).Stream("staffing")}
		run, err := maintenance.Start(sim, random.NewSource(1, 1), p, policy, maintenance.Options{
			OnDeparture: func(d maintenance.Departure) { stays += d.Response },
		})
		if err != nil {
			rt.Fatal(err)
		}
		policy.inSystem = run.InSystem
		err = sim.RunUntil(t.Context(), 1e5)
		if strings.Contains(fmt.Sprint(err), "deadlock in") {
			return
		}
		o := run.Outcome()
		if err != nil || !run.Finished().Done() || !near(o.InSystem*o.FinishTime, stays) {
			rt.Fatalf("%+v after stays of %v hours, with %d left; error %v", o, stays, run.InSystem(), err)
		}
	})
}
