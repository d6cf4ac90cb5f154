package coordination_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

type params = coordination.Params

type rule func(coordination.Status) bool

func (r rule) Coordinate(s coordination.Status) bool { return r(s) }

var never = rule(func(coordination.Status) bool { return false })

// doubling is a project in which faults + fault_scale doubles every hour.
func doubling() *params {
	return &coordination.Params{
		Modules: 4, TeamSize: 2, SwitchingCost: 5, ComprehensionCost: 0.25,
		FaultScale: 3, FaultCompounding: math.Ln2 / 2, FaultCounts: coordination.ExpectedFaults,
		FixCost: []float64{10}, InterRelease: []coordination.Pace{pace(1, 1, 0)},
	}
}

func pace(hours float64, fromRelease int, fromTime float64) coordination.Pace {
	return coordination.Pace{Gap: random.Constant{Value: hours}, FromRelease: fromRelease, FromTime: fromTime}
}

func thenPace(hours float64, fromRelease int, fromTime float64) func(*params) {
	return func(p *params) {
		p.InterRelease = append(p.InterRelease, pace(hours, fromRelease, fromTime))
	}
}

func simulate(t *testing.T, replication int, p *params, policy coordination.Policy) coordination.Outcome {
	t.Helper()
	sim := engine.New()
	defer sim.Close()
	outcome, err := coordination.Simulate(t.Context(), sim, random.NewSource(1, replication), p, policy)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestProjectsWorkedByHand(t *testing.T) {
	afterFirst := rule(func(s coordination.Status) bool { return s.Release == 1 })
	for name, c := range map[string]struct {
		change                              func(*params)
		cost, coordinations, hours, shipped float64
	}{
		"plain":        {func(*params) {}, (10 + 1 + 30) + (10 + 4 + 210), 2, 4, 0},
		"rising costs": {func(p *params) { p.FixCost = []float64{1, 2, 3, 4} }, (11 + 3) + (14 + 84), 2, 4, 0},
		"shipping":     {func(p *params) { p.ResidualPenalty = new(20.0) }, 41 + 420, 1, 4, 21},
		"from release": {thenPace(2, 4, 0), 41 + (14 + 450), 2, 5, 0},
		"from time":    {thenPace(2, 1, 2), 41 + (14 + 930), 2, 6, 0},
		"effort":       {func(p *params) { p.DevelopmentEffort = new(16.0) }, (11 + 90) + (14 + 1890), 2, 8, 0},
	} {
		p := doubling()
		c.change(p)
		got := simulate(t, 1, p, afterFirst)
		duration := c.hours + (c.cost-20*c.shipped)/2 // the penalty takes no time
		miss := math.Abs(got.Cost-c.cost) + math.Abs(got.Duration-duration) +
			math.Abs(got.ResidualFaults-c.shipped)
		if miss > 1e-9 || float64(got.Coordinations) != c.coordinations {
			t.Errorf("%s: got %+v, want %+v", name, got, c)
		}
	}
}

func TestFinishingAtTheDeadlineIsOnTime(t *testing.T) {
	p := doubling()
	p.Modules, p.InterRelease[0], p.ResidualPenalty = 3, pace(0.1, 1, 0), new(20.0)
	for deadline, want := range map[float64]bool{0.3: true, 0.2999: false} { // 0.1 + 0.1 + 0.1 > 0.3
		p.Deadline = &deadline
		if got := simulate(t, 1, p, never); got.OnTime != want {
			t.Errorf("deadline %v: %+v", deadline, got)
		}
	}
}

// A team is a policy that never coordinates and chooses its own size.
type team int

func (team) Coordinate(coordination.Status) bool { return false }
func (size team) Staff() int                     { return int(size) }

func TestAChosenTeamMeetsTheProjectThatStaffedDescribes(t *testing.T) {
	for _, c := range []struct {
		effort *float64
		hours  float64
	}{{nil, 5}, {new(80.0), 10}} {
		p := doubling()
		p.FaultCompounding, p.DevelopmentEffort = 0.01, c.effort
		p.InterRelease = []coordination.Pace{pace(1, 1, 0), pace(9, 4, 0), pace(9, 1, 100), pace(9, 3, 0),
			pace(9, 2, 50)}
		got, want := simulate(t, 1, p, team(8)), simulate(t, 1, p.Staffed(8), never)
		if math.Abs(got.Cost-want.Cost)+math.Abs(got.Duration-got.Cost/8-c.hours) > 1e-9 {
			t.Errorf("got %+v, want %+v after %v hours of development", got, want, c.hours)
		}
	}
	sim := engine.New()
	defer sim.Close()
	if _, err := coordination.Simulate(t.Context(), sim, random.NewSource(1, 0), doubling(), team(0)); err == nil {
		t.Error("a team of nobody is accepted")
	}
}

func TestAReplicationAllocatesNothing(t *testing.T) {
	p, sim := doubling(), engine.New()
	defer sim.Close()
	p.FaultCounts, p.InterRelease[0].Gap = coordination.RandomFaults, random.Exponential{Rate: 4}
	if allocations := testing.AllocsPerRun(200, func() {
		sim.Reset()
		if _, err := coordination.Simulate(t.Context(), sim, random.NewSource(1, 0), p, team(3)); err != nil {
			t.Fatal(err)
		}
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestRandomFaultsMatchBirthsOneByOne(t *testing.T) {
	const n = 5000
	p := doubling()
	p.Modules, p.FaultScale, p.FaultCounts, p.ResidualPenalty = 3, 0.7, coordination.RandomFaults, new(20.0)
	var simulated, oneByOne []float64
	draws := random.NewSource(1, 0).Stream("births")
	for i := range n {
		faults := 0.0
		for time := 0.0; ; faults++ {
			time += draws.Exp() / (math.Ln2 * (faults + p.FaultScale))
			if time > 3 {
				break
			}
		}
		simulated, oneByOne = append(simulated, simulate(t, i+1, p, never).ResidualFaults), append(oneByOne, faults)
	}
	stat.SortWeighted(simulated, nil)
	stat.SortWeighted(oneByOne, nil)
	// 1.95 is the Kolmogorov–Smirnov test's critical value at 0.1%.
	if distance := stat.KolmogorovSmirnov(simulated, nil, oneByOne, nil); distance > 1.95*math.Sqrt(2.0/n) {
		t.Errorf("the distributions are %v apart", distance)
	}
}

func TestGapsDoNotDependOnThePolicy(t *testing.T) {
	p := doubling()
	p.InterRelease[0].Gap, p.FaultCounts = random.Uniform{Min: 0, Max: 2}, coordination.RandomFaults
	lazy, keen := simulate(t, 1, p, never), simulate(t, 1, p, rule(func(coordination.Status) bool { return true }))
	if a, b := lazy.Duration-lazy.Cost/2, keen.Duration-keen.Cost/2; math.Abs(a-b) > 1e-9 || lazy.Cost == keen.Cost {
		t.Errorf("development took %v and %v hours", a, b)
	}
}

func TestCheck(t *testing.T) {
	gap := func(d random.Distribution) func(*params) {
		return func(p *params) { p.InterRelease[0].Gap = d }
	}
	for _, c := range []struct {
		change func(*params)
		want   string
	}{
		{gap(random.Exponential{Rate: 2}), ""},
		{gap(random.Exponential{Rate: 1}), "warning inter_release: the cost has infinite variance"},
		{gap(random.Exponential{Rate: math.Ln2}), "error inter_release: the expected cost is infinite"},
		{gap(random.Lognormal{SDLog: 0.1}), "truncate"},
		{gap(random.Weibull{Shape: 0.9, Scale: 0.1}), "error inter_release: the expected cost is infinite"},
		{gap(random.Constant{}), "error inter_release: has a mean of 0"},
		{func(p *params) { p.InterRelease[0].Gap, p.FaultScale = random.Lognormal{SDLog: 1}, 0 }, ""},
		{func(p *params) { p.DevelopmentEffort = new(1e6) }, "error inter_release: the expected cost"},
		{func(p *params) { p.FixCost = []float64{1, 2} }, "error fix_cost: has 2 numbers"},
		{func(p *params) { p.ResidualPenalty = new(10.0) },
			"error residual_penalty: is 10 but must exceed"},
		{func(p *params) { p.InterRelease[0].FromTime = 1 }, "error inter_release: no entry applies"},
		{thenPace(1, 9, 0), "warning inter_release.2: never applies"},
		{func(p *params) { p.InterRelease = []coordination.Pace{pace(1, 2, 0), pace(1, 1, 0)} },
			"warning inter_release.1: never applies"},
	} {
		p, report, got := doubling(), &input.Report{}, ""
		c.change(p)
		p.Check(report)
		for _, found := range report.Errors {
			got += "error " + found.Error()
		}
		for _, found := range report.Warnings {
			got += "warning " + found.Error()
		}
		if !strings.Contains(got, c.want) || (c.want == "") != (got == "") {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
