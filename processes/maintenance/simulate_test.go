package maintenance_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

type (
	params = maintenance.Params
	step   = maintenance.Stage
	class  = maintenance.Class
	shift  = maintenance.Shift
	shares = map[string]float64
)

type teams []int

func (t teams) Teams() []int { return t }

// A sheet is a data file. NaN is a blank cell.
type sheet map[string][]float64

func (sheet) Name() string { return "sheet.csv" }

func (sheet) Place(row int) string { return fmt.Sprint("sheet.csv:", row+2) }

func (s sheet) Hours(name string) (input.Column, error) { return s.Numbers(name) }

func (s sheet) Texts(name string) (texts []string, found bool, _ error) {
	for _, value := range s[name] {
		texts = append(texts, fmt.Sprint(value))
	}
	return texts, texts != nil, nil
}

func (s sheet) Numbers(name string) (input.Column, error) {
	column, found, _ := s.Sparse(name)
	if !found {
		return column, fmt.Errorf("no column %q", name)
	}
	return column, nil
}

func (s sheet) Sparse(name string) (column input.Column, found bool, _ error) {
	for i, value := range s[name] {
		if !math.IsNaN(value) {
			column.Values, column.Rows = append(column.Values, value), append(column.Rows, i)
		}
	}
	return column, s[name] != nil, nil
}

func stage(name string, count int, effort random.Distribution) step {
	return step{Name: name, Teams: count, TeamSize: 1, TeamExponent: 1, Effort: effort, Discipline: maintenance.FIFO}
}

func hours(x float64) random.Distribution { return random.Constant{Value: x} }

func checked(t rapid.TB, p *params) *params {
	t.Helper()
	var report input.Report
	p.Check(&report)
	if report.Errors != nil {
		t.Fatal(report.Errors)
	}
	return p
}

// simulate also returns the trace.
func simulate(t rapid.TB, replication int, p *params, policy maintenance.Policy) (maintenance.Outcome, []string) {
	t.Helper()
	sim, notes := engine.New(), []string{}
	sim.SetTrace(func(r engine.Record) {
		if r.Action == engine.Notes {
			notes = append(notes, r.Detail)
		}
	})
	outcome, err := maintenance.Simulate(context.Background(), sim, random.NewSource(1, replication), p, policy)
	if err != nil {
		t.Fatal(err)
	}
	return outcome, notes
}

func TestProjectsWorkedByHand(t *testing.T) {
	// Three requests arrive at 1, 2 and 3, and each takes 4 hours.
	for name, c := range map[string]struct {
		change func(*params, *step)
		want   []float64 // finish time, response, wait, staff time, lost, queue length, utilisation
	}{
		"plain": {func(*params, *step) {}, []float64{13, 7, 3, 13, 0, 9.0 / 13, 12.0 / 13}},
		"two teams": {
			func(_ *params, s *step) { s.Teams = 2 }, []float64{9, 14.0 / 3, 2.0 / 3, 18, 0, 2.0 / 9, 2.0 / 3},
		},
		"Brooks": {
			func(_ *params, s *step) { s.TeamSize, s.TeamExponent = 4, 0.5 },
			[]float64{7, 3, 1, 28, 0, 3.0 / 7, 6.0 / 7},
		},
		"capacity": {func(_ *params, s *step) { s.Capacity = new(2) }, []float64{9, 5.5, 1.5, 9, 1, 3.0 / 9, 8.0 / 9}},
		"backlog":  {func(p *params, _ *step) { p.Backlog = 1 }, []float64{16, 8.5, 4.5, 16, 0, 18.0 / 16, 1}},
		"a slow backlog": {
			func(p *params, _ *step) { p.Backlog, p.BacklogEffort = 1, hours(8) },
			[]float64{20, 12.5, 7.5, 20, 0, 1.5, 1},
		},
		"batches": {
			func(p *params, _ *step) { p.Batch = hours(2) },
			[]float64{13, 23.0 / 3, 11.0 / 3, 13, 0, 11.0 / 13, 12.0 / 13},
		},
		"warm-up": {func(p *params, _ *step) { p.Warmup = 1 }, []float64{13, 8.5, 4.5, 13, 0, 1, 1}},
		"a backlog alone": {
			func(p *params, _ *step) { p.Requests, p.Arrivals, p.Backlog = new(0), nil, 2 },
			[]float64{8, 6, 2, 8, 0, 0.5, 1},
		},
	} {
		p := &params{
			Requests: new(3), Arrivals: hours(1), Deadline: new(9.0), Stages: []step{stage("fix", 1, hours(4))},
		}
		c.change(p, &p.Stages[0])
		o, _ := simulate(t, 1, checked(t, p), teams(p.Teams()))
		got := []float64{
			o.FinishTime, o.Response, o.Wait, o.StaffTime, float64(o.Lost), o.Stages[0].QueueLength,
			o.Stages[0].Utilisation,
		}
		if !floats.EqualApprox(got, c.want, 1e-12) || o.OnTime != (o.FinishTime <= 9) {
			t.Errorf("%s: got %v, on time %v; want %v", name, got, o.OnTime, c.want)
		}
	}
}

// order returns the numbers of the requests in the order in which they were started.
func order(notes []string) (numbers string) {
	for _, note := range notes {
		if words := strings.Fields(note); words[2] == "starts" {
			numbers += words[1]
		}
	}
	return numbers
}

func replay(t *testing.T, discipline maintenance.Discipline) *params {
	s := stage("fix", 1, nil)
	s.Discipline = discipline
	return checked(t, &params{
		Trace:   sheet{"arrival": {0, 1, 2, 3.5, 4.5}, "effort": {3, 3, 2, 5, 1}, "class": {2, 2, 1, 2, 1}},
		Classes: []class{{Name: "urgent", Share: 0.5}, {Name: "routine", Share: 0.5}},
		Stages:  []step{s},
	})
}

func TestDisciplinesServeInTheirOrder(t *testing.T) {
	for discipline, want := range map[maintenance.Discipline]string{
		maintenance.FIFO: "12345", maintenance.LIFO: "13542", maintenance.ShortestFirst: "13524",
		maintenance.ByPriority: "13524",
	} {
		o, notes := simulate(t, 1, replay(t, discipline), teams{1})
		if order(notes) != want || o.FinishTime != 14 {
			t.Errorf("%s: served %s by %v, want %s", discipline, order(notes), o.FinishTime, want)
		}
	}
	o, _ := simulate(t, 1, replay(t, maintenance.ByPriority), teams{1})
	if o.Classes[0].Wait != (1+0.5)/2 || o.Classes[1].Wait != (0+5+5.5)/3 {
		t.Errorf("class waits %v", o.Classes)
	}
}

// At the third start one request has been passed over once and two are new. Fixed random
// priorities would favour the new ones.
func TestRandomOrderForgetsWhoHasWaited(t *testing.T) {
	const n = 3000
	p, newcomers := replay(t, maintenance.RandomOrder), 0.0
	for i := range n {
		_, notes := simulate(t, i, p, teams{1})
		if order(notes)[2] >= '4' {
			newcomers++
		}
	}
	if share := newcomers / n; math.Abs(share-2.0/3) > 4.5*math.Sqrt(2.0/9/n) {
		t.Errorf("a newcomer went third in %v of the projects", share)
	}
}

func TestATraceIsReplayedInOrderOfArrivalWithItsRoutes(t *testing.T) {
	blank := math.NaN()
	p := checked(t, &params{
		Trace:  sheet{"arrival": {5, 1, 2, 6}, "look": {1, 2, blank, 0}, "fix": {blank, 4, 3, 0}},
		Stages: []step{stage("look", 1, nil), stage("fix", 1, nil)},
	})
	o, notes := simulate(t, 1, p, teams{1, 1})
	if order(notes) != "1213" || o.FinishTime != 9 || o.Response != (8+3+1+0)/4.0 {
		t.Errorf("outcome %+v after %q", o, notes)
	}
	e, hindsight := p.Estimated()
	got := []float64{
		e.Arrivals.Mean(), e.Stages[0].Effort.Mean(), e.Stages[1].Effort.Mean(), e.Entry[0], e.Stages[0].Onward[1],
	}
	if !hindsight || !floats.EqualApprox(got, []float64{1.5, 1.5, 3.5, 2.0 / 3, 0.5}, 1e-12) {
		t.Errorf("estimated %v, hindsight %v", got, hindsight)
	}
}

func network(rt *rapid.T) *params {
	p := &params{
		Requests: new(30), Backlog: rapid.IntRange(0, 3).Draw(rt, "backlog"), Arrivals: random.Exponential{Rate: 1},
		Batch: random.Uniform{Max: 2}, Classes: []class{{Name: "x", Share: 0.3}, {Name: "y", Share: 0.7}},
	}
	for _, name := range []string{"a", "b", "c"} {
		s := stage(name, rapid.IntRange(1, 3).Draw(rt, "teams"), random.Gamma{Shape: 0.7, Scale: 2})
		s.Entry, s.Next = new(1.0/3), shares{"a": 0.1, rapid.SampledFrom([]string{"b", "c"}).Draw(rt, "next"): 0.5}
		s.Discipline = rapid.SampledFrom(disciplines).Draw(rt, "discipline")
		p.Stages = append(p.Stages, s)
	}
	return checked(rt, p)
}

// Over a whole project Little's law is an identity: the area under the queues is the sum of the waits.
func TestLittlesLawHoldsInEveryProject(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := network(rt)
		o, _ := simulate(rt, rapid.IntRange(0, 99).Draw(rt, "replication"), p, teams(p.Teams()))
		waiting, busy := 0.0, 0.0
		for i, s := range o.Stages {
			waiting, busy = waiting+s.QueueLength, busy+s.Utilisation*float64(p.Stages[i].Teams)
		}
		rate := float64(p.Total()) / o.FinishTime
		if math.Abs(waiting-rate*o.Wait)+math.Abs(waiting+busy-rate*o.Response) > 1e-9 {
			rt.Fatalf("%v waiting and %v in service at the rate %v, but %+v", waiting, busy, rate, o.Times)
		}
	})
}

func TestTwoStaffingsMeetTheSameProject(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		p := network(rt)
		journeys := func(policy teams) map[string][]string {
			_, notes := simulate(rt, 1, p, policy)
			byRequest := map[string][]string{}
			for _, note := range notes {
				if words := strings.Fields(note); words[2] == "starts" {
					byRequest[words[1]] = append(byRequest[words[1]], note)
				}
			}
			return byRequest
		}
		few, many := journeys(p.Teams()), journeys(teams{9, 9, 9})
		if len(few) != p.Total() || !maps.EqualFunc(few, many, slices.Equal) {
			rt.Fatalf("%v\n%v", few, many)
		}
	})
}

// A schedule starts with two teams, and takes its next number at each review.
type schedule struct {
	counts []int
	seen   []maintenance.Status
}

func (*schedule) Teams() []int            { return []int{2} }
func (*schedule) Reviews() (int, float64) { return 3, 4 }

func (s *schedule) Restaff(_ context.Context, status *maintenance.Status) ([]int, error) {
	s.seen = append(s.seen, *status)
	return []int{s.counts[len(s.seen)-1]}, nil
}

func TestATeamThatIsLetGoFinishesItsRequestAndIsPaidForIt(t *testing.T) {
	p := checked(t, &params{Requests: new(3), Arrivals: hours(1), Stages: []step{stage("fix", 2, hours(3))}})
	policy := &schedule{counts: []int{0, 1}}
	// Two teams until 4, one until 5, none until the review at 7, and one until 10.
	o, _ := simulate(t, 1, p, policy)
	if o.FinishTime != 10 || o.StaffTime != 8+1+3 || len(policy.seen) != 2 {
		t.Errorf("outcome %+v after %d reviews", o, len(policy.seen))
	}
	want := maintenance.Status{Now: 3, Arrived: 3, Batches: 3, LastArrival: 3, Stages: []maintenance.StageStatus{
		{Teams: 2, Entered: 3, Onward: []int{0}, Pending: maintenance.Pending{Waiting: 1, Underway: []float64{2, 1}}}}}
	if !reflect.DeepEqual(policy.seen[0], want) {
		t.Errorf("the first review saw %+v", policy.seen[0])
	}
}

func TestWorkUnderwayGoesOnWhereItWas(t *testing.T) {
	p := checked(t, &params{Requests: new(1), Arrivals: hours(1), Stages: []step{stage("fix", 1, hours(5))}})
	pending := []maintenance.Pending{{Waiting: 1, Underway: []float64{4, 2}}}
	o, err := maintenance.Continue(t.Context(), engine.New(), random.NewSource(1, 1), p, teams{1}, pending)
	if err != nil || o.FinishTime != 3+5+5 {
		t.Errorf("finished at %v, error %v", o.FinishTime, err)
	}
}
