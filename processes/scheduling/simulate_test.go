package scheduling_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

type (
	params = scheduling.Params
	pace   = scheduling.Pace
	paces  = map[string]pace
)

// project leaves nothing to chance. core is complete after one slice. api, which follows it,
// has a problem in its first slice that changes everything, and is complete after its second.
func project() *params {
	return &params{
		Deadline: 7, CancellationPenalty: 100, Objective: scheduling.Cost, CouplingScale: 1,
		Teams: []scheduling.Team{
			{Name: "red", WorkingCost: new(5.0), WaitingCost: 1},
			{Name: "blue", WorkingCost: new(3.0), WaitingCost: 2},
		},
		Components: []scheduling.Component{
			{Name: "core", Rework: []float64{0, 1}, Pace: paces{"all": {Done: []float64{1}}}},
			{
				Name: "api", After: []string{"core"}, Coupling: map[string]float64{"core": 1, "ui": 1},
				Pace: paces{"all": {Problem: []float64{1}}},
			},
			{Name: "ui", Pace: paces{"all": {Done: []float64{1}}}},
		},
	}
}

func faults(p *params) string {
	var report input.Report
	p.Check(&report)
	return fmt.Sprint(report.Errors)
}

type policy func(*scheduling.Status, scheduling.Assignment)

func (p policy) Assign(status *scheduling.Status, next scheduling.Assignment) { p(status, next) }

var redAlone = policy(func(status *scheduling.Status, next scheduling.Assignment) {
	next[0], next[1] = status.Ready.First(), scheduling.Idle
})

func run(t *testing.T, p *params, rule scheduling.Policy) (outcome scheduling.Outcome, story []string, err error) {
	t.Helper()
	if got := faults(p); got != "[]" {
		t.Fatal(got)
	}
	sim := engine.New()
	defer sim.Close()
	sim.SetTrace(func(r engine.Record) {
		if r.Event != "" {
			story = append(story, fmt.Sprint(r.Time, " ", r.Detail))
		}
	})
	outcome, err = scheduling.Simulate(t.Context(), sim, random.NewSource(1, 1), p, rule)
	return outcome, story, err
}

func TestAProjectPhaseByPhase(t *testing.T) {
	outcome, story, err := run(t, project(), redAlone)
	want := []string{
		"0 the manager decides; teams at work: 1", "0 red starts the build of core", "1 red finishes the build of core",
		"1 the manager decides; teams at work: 1", "1 red starts the build of api",
		"2 red finds a design problem in api",
		"2 the redesign changes core: rework left is now 2", "2 the redesign changes api: rework left is now 1",
		"2 the manager decides; teams at work: 1", "2 red pauses the build of api",
		"2 red starts the rework of core", "4 red finishes the rework of core",
		"4 the manager decides; teams at work: 1", "4 red starts the rework of api", "5 red finishes the rework of api",
		"5 red resumes the build of api", "6 red finishes the build of api",
		"6 the manager decides; teams at work: 1", "6 red starts the build of ui", "7 red finishes the build of ui",
		"7 finished on time, at a cost of 49",
	}
	if err != nil || !slices.Equal(story, want) ||
		outcome != (scheduling.Outcome{Cost: 49, Duration: 7, OnTime: true}) {
		t.Errorf("%+v, %v\n%s", outcome, err, strings.Join(story, "\n"))
	}
}

func TestALateProjectPaysUpToTheDeadlineAndThePenalty(t *testing.T) {
	p := project()
	p.Deadline = 5
	if outcome, _, err := run(t, p, redAlone); err != nil || outcome != (scheduling.Outcome{Cost: 135, Duration: 5}) {
		t.Errorf("%+v, %v", outcome, err)
	}
}

func TestAPolicyMayNotBreakTheRules(t *testing.T) {
	for _, bad := range []scheduling.Assignment{{-1, -1}, {0, 0}, {1, 0}, {64, -1}, {-2, 0}} {
		rule := policy(func(_ *scheduling.Status, next scheduling.Assignment) { copy(next, bad) })
		if _, _, err := run(t, project(), rule); err == nil {
			t.Errorf("%v was allowed", bad)
		}
	}
}

// records is a data file by column. NaN is a blank cell.
type records map[string][]float64

func (records) Name() string { return "past.csv" }

func (records) Place(row int) string { return "past.csv:" + strconv.Itoa(row+2) }

func (records) Texts(string) ([]string, bool, error) { return nil, false, errors.ErrUnsupported }

func (r records) Hours(name string) (input.Column, error) { return r.Numbers(name) }

func (r records) Numbers(name string) (column input.Column, err error) {
	for i, value := range r[name] {
		if !math.IsNaN(value) {
			column.Values, column.Rows = append(column.Values, value), append(column.Rows, i)
		}
	}
	if column.Values == nil {
		return column, errors.New("no column " + name)
	}
	return column, nil
}

func (r records) Sparse(name string) (input.Column, bool, error) {
	column, _ := r.Numbers(name)
	return column, r[name] != nil, nil
}

func TestEachWayToGiveAPace(t *testing.T) {
	blank := math.NaN()
	counted := []scheduling.Odds{{Problem: 0.25}, {Done: 1.0 / 3, Problem: 0.5}, {Done: 1}}
	steady := []scheduling.Odds{{Problem: 0.1}, {Done: 0.5, Problem: 0.1}, {Done: 1}}
	for i, c := range []struct {
		pace
		want []scheduling.Odds
	}{
		{pace{Done: []float64{0, 0.25, 0.25, 0}, Problem: []float64{0.25, 0.25}}, counted},
		{pace{Records: records{"net_time": {5, 1.5, 4, 3}, "first_problem": {1, blank, 2, 0}}}, counted},
		{pace{
			Records:    records{"weeks": {5, 4, 4, 3}, "redo": {blank, 2, 1, blank}, "snag": {1, blank, 2, 0}},
			TimeColumn: "weeks", ReworkColumn: "redo", ProblemColumn: "snag",
		}, counted},
		{pace{NetTime: random.Uniform{Min: 1, Max: 3}, ProblemChance: new(0.1)}, steady},
		{pace{Records: records{"net_time": {2, 3}}, ProblemChance: new(0.1)}, steady},
	} {
		p := project()
		p.Components[0].Pace["blue"] = c.pace
		if got := faults(p); got != "[]" {
			t.Fatal(got)
		}
		for slice, want := range c.want {
			got := p.Parts()[0].Odds(1, slice)
			if math.Abs(got.Done-want.Done)+math.Abs(got.Problem-want.Problem) > 1e-12 {
				t.Errorf("pace %d, slice %d: got %v, want %v", i, slice+1, got, want)
			}
		}
		if got := p.Parts()[0].Odds(0, 0); got.Done != 1 {
			t.Errorf("red should keep the pace of all, but has %v", got)
		}
	}
}

func TestCouplingScaleStopsAtCertainty(t *testing.T) {
	p := project()
	p.Components[1].Coupling, p.CouplingScale = map[string]float64{"core": 0.25, "ui": 0.75}, 2
	want := []scheduling.Link{{Component: 1, Chance: 1}, {Component: 0, Chance: 0.5}, {Component: 2, Chance: 1}}
	if got := faults(p); got != "[]" || !slices.Equal(p.Parts()[1].Coupled, want) {
		t.Errorf("%s, %v", got, p.Parts()[1].Coupled)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	corePace := func(with pace) func(*params) { return func(p *params) { p.Components[0].Pace["all"] = with } }
	row := func(found string, chance float64) func(*params) {
		return func(p *params) {
			p.Redesigns = []scheduling.Redesign{{Found: []string{found}, Changes: []string{"ui"}, Chance: chance}}
		}
	}
	one, two := random.Constant{Value: 1}, []float64{1, 2}
	for _, c := range []struct {
		want  string
		spoil func(*params)
	}{
		{"core.pace.all: done and problem sum to 0.9", corePace(pace{Done: []float64{0.7}, Problem: []float64{0.2}})},
		{"core.pace.all: must be just one of", corePace(pace{Done: []float64{1}, NetTime: one})},
		{"problem_chance: cannot go with done", corePace(pace{Done: []float64{1}, ProblemChance: new(0.1)})},
		{"names a column but no file", corePace(pace{Done: []float64{1}, TimeColumn: "weeks"})},
		{"without one, give problem_chance", corePace(pace{Records: records{"net_time": {1}}})},
		{
			"past.csv:3 has its first problem at 9",
			corePace(pace{Records: records{"net_time": two, "first_problem": {0, 9}}}),
		},
		{"past.csv:2 has a negative time", corePace(pace{Records: records{"net_time": {-1}, "first_problem": {0}}})},
		{
			`core.pace.rad: unknown team; did you mean "red"?`,
			func(p *params) { p.Components[0].Pace["rad"] = pace{} },
		},
		{"core.pace: has none for red, blue", func(p *params) { p.Components[0].Pace = nil }},
		{"core.rework: the chances sum to 1.2", func(p *params) { p.Components[0].Rework = []float64{0.6, 0.6} }},
		{"core.rework_time: cannot go with rework", func(p *params) { p.Components[0].ReworkTime = one }},
		{"api after core after api", func(p *params) { p.Components[0].After = []string{"api"} }},
		{"ui after ui", func(p *params) { p.Components[2].After = []string{"ui"} }},
		{`ui.after: unknown component "db"`, func(p *params) { p.Components[2].After = []string{"db"} }},
		{`api.coupling.db: unknown component`, func(p *params) { p.Components[1].Coupling["db"] = 1 }},
		{"api.coupling.api: a problem always", func(p *params) { p.Components[1].Coupling["api"] = 0.5 }},
		{`team.2.name: "red" is also the name`, func(p *params) { p.Teams[1].Name = "red" }},
		{"is reserved", func(p *params) { p.Teams[1].Name = "all" }},
		{"team.red.working_cost: missing", func(p *params) { p.Teams[0].WorkingCost = nil }},
		{
			"component: has 65 entries; the limit is 64",
			func(p *params) { p.Components = make([]scheduling.Component, 65) },
		},
		{"the chances of the rows found in core sum to 0.4", row("core", 0.4)},
		{"api also has a coupling", row("api", 1)},
		{"redesign.1.found: unknown component", row("db", 1)},
	} {
		p := project()
		c.spoil(p)
		if !strings.Contains(faults(p), c.want) {
			t.Errorf("want %q in %s", c.want, faults(p))
		}
	}
}

func TestRewindMeetsTheSameLuck(t *testing.T) {
	p := project()
	p.Deadline, p.Components[1].Coupling["core"] = 200, 0.5
	p.Components[1].Pace["all"] = pace{NetTime: random.Uniform{Min: 5, Max: 20}, ProblemChance: new(0.3)}
	if got := faults(p); got != "[]" {
		t.Fatal(got)
	}
	costs := map[float64]bool{}
	for i := range 50 {
		trial := scheduling.NewProject(p)
		trial.Resume(&trial.Status, random.NewSource(1, i).Stream("luck"))
		first := trial.Finish(redAlone)
		trial.Rewind()
		if trial.Finish(redAlone) != first {
			t.Errorf("luck %d did not give %+v again", i, first)
		}
		costs[first.Cost] = true
	}
	if len(costs) < 10 {
		t.Errorf("luck gave only %v", costs)
	}
}
