package bind_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
)

type stage struct {
	Name  string             `key:"name"`
	Teams int                `key:"teams" min:"1" max:"9" default:"1"`
	Next  map[string]float64 `key:"next,optional" min:"0" max:"1"`
}

type shop struct {
	Stages   []stage             `key:"stage,optional"`
	Costs    []float64           `key:"cost,single,optional"`
	Deadline *float64            `key:"deadline" above:"0"`
	Order    string              `key:"order" oneof:"fifo,lifo" default:"fifo"`
	Open     bool                `key:"open" default:"true"`
	Effort   random.Distribution `key:"effort,optional" min:"0"`
	Ignored  int
}

func fill(t *testing.T, text string) (s shop, faults []string) {
	t.Helper()
	root, err := tree.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	note := func(f bind.Fault) {
		faults = append(faults, fmt.Sprintf("%d: %s: %s", f.Origin.Line, f.Key, f.Message))
	}
	b := &bind.Binder{Dir: t.TempDir(), OnError: note, OnWarning: note}
	if err := os.WriteFile(filepath.Join(b.Dir, "d.csv"), []byte("good,gappy,signed\n1,NA,1\n5,2,-3\n"),
		0o600); err != nil {
		t.Fatal(err)
	}
	bind.Fill(b, root, "", &s)
	return s, faults
}

func TestEveryKindOfFieldIsFilled(t *testing.T) {
	got, faults := fill(t, "cost = 3\ndeadline = 7\neffort = 2\nstage = [{name = 'a', teams = 2.0, next = {b = 1}}, "+
		"{name = 'b'}]")
	want := shop{Stages: []stage{{"a", 2, map[string]float64{"b": 1}}, {"b", 1, nil}}, Costs: []float64{3},
		Deadline: new(7.0), Order: "fifo", Open: true, Effort: random.Constant{Value: 2}}
	if !reflect.DeepEqual(got, want) || faults != nil {
		t.Errorf("got %+v, faults %q", got, faults)
	}
}

func TestEveryFormOfDistributionHasItsMoments(t *testing.T) {
	for keys, want := range map[string][2]float64{
		`"constant", value = 3`:                      {3, 0},
		`"exponential", rate = 4`:                    {0.25, 0.0625},
		`"exponential", mean = 4`:                    {4, 16},
		`"gamma", mean = 4, cv = 0.5`:                {4, 4},
		`"gamma", shape = 2, scale = 3`:              {6, 18},
		`"lognormal", mean = 4, cv = 2`:              {4, 64},
		`"lognormal", meanlog = 0, sdlog = 1`:        {math.Sqrt(math.E), math.E * (math.E - 1)},
		`"lognormal", meanlog = 0, sdlog = 0`:        {1, 0},
		`"weibull", shape = 2, scale = 2`:            {math.Sqrt(math.Pi), 4 - math.Pi},
		`"uniform", min = 1, max = 7`:                {4, 3},
		`"uniform", min = 1, max = 99, truncate = 7`: {4, 3},
		`"triangular", min = 0, mode = 0, max = 6`:   {2, 2},
		`"pert", min = 0, mode = 3, max = 12`:        {4, 4},
		`"mixture", parts = [{weight = 3, dist = "constant", value = 2},
			{weight = 1, dist = "exponential", mean = 6}]`: {
			3, 12,
		},
		`"empirical", values = [1, 5]`:               {3, 4},
		`"empirical", file = "d.csv", column="good"`: {3, 4},
	} {
		s, faults := fill(t, "effort = { dist = "+keys+" }")
		if faults != nil || math.Abs(s.Effort.Mean()-want[0]) > 1e-9 || math.Abs(s.Effort.Variance()-want[1]) > 1e-9 {
			t.Errorf("%s: got %v, faults %q", keys, s.Effort, faults)
		}
	}
}

func TestEachSlipInAMixtureGetsOneMessage(t *testing.T) {
	for parts, want := range map[string]string{
		"":                               "effort.parts: a mixture needs at least one part",
		"3":                              "effort.parts.1: must be a table",
		"{dist = 'constant', value = 1}": "effort.parts.1.weight: missing",
		"{weight = 0, dist = 'constant', value = 1}":  "a weight above 0",
		"{weight = 1, dist = 'exponential', rat = 1}": `did you mean "rate"?`,
		"{weight = 1, dist = 'constant', value = -1}": "effort.parts.1: takes values from -1 to -1",
		"{weight = 1, dist = 'mixture', parts = []}":  "is itself a mixture",
		strings.Repeat("{},", 101):                    "the limit is 100",
	} {
		_, faults := fill(t, "effort = {dist = 'mixture', parts = ["+parts+"]}")
		if len(faults) != 1 || !strings.Contains(faults[0], want) {
			t.Errorf("%s\ngot  %q\nwant %s", parts, faults, want)
		}
	}
}

func TestEachSlipGetsOneMessage(t *testing.T) {
	for text, want := range map[string]string{
		"[[stage]]\nname = 'a'\nteam = 2": "" +
			`3: stage.a.team: unknown key; did you mean "teams"?`,
		"[[stage]]\nName = 'a'": "" +
			`2: stage.1.Name: unknown key; did you mean "name"?`,
		"\n[[stage]]\nteams = 2": `2: stage.1.name: missing; give text in quotes`,
		"[stage]\nname = 'a'":    `[[stage]]`,
		"Ignored = 1": "" +
			`use "stage", "cost", "deadline", "order", "open" or "effort"`,
		"stage = [{name = 'a', teams = 1.5}]": `must be a whole number from 1 to 9, not 1.5`,
		"stage = [{name = 'a', next = {b = 2}}]": "" +
			`stage.a.next.b: must be a number from 0 to 1, not 2`,
		"deadline = '7'":        `must be a number above 0, not the text "7"`,
		"deadline = 0":          `must be a number above 0, not 0`,
		"deadline = nan":        `not nan`,
		"deadline = 2026-01-01": `not a date`,
		"cost = [1,\ninf]": "" +
			`2: cost.2: is +inf; the limit on any number is ±1e+30`,
		"order = 'FIFO'":         `did you mean "fifo"?`,
		"open = 1":               `must be true or false`,
		"effort = -1":            `must be a number of 0 or more`,
		"effort = 'exponential'": `must be a number or a table such as`,
		"effort = {rate = 1}":    `has no dist`,
		"effort = {dist = 'exponental', rate = 1}":                   `did you mean "exponential"?`,
		"effort = {dist = 'exponential', rate = -1}":                 `effort.rate: must be a number above 0, not -1`,
		"effort = {dist = 'exponential', rat = 1}":                   `did you mean "rate"?`,
		"effort = {dist = 'exponential', rate = 1, mean = 1}":        `takes rate, or else mean; it has rate and mean`,
		"effort = {dist = 'exponential', rate = 1e-300}":             `has a mean of 1e+300`,
		"effort = {dist = 'gamma', mean = 1}":                        `takes mean and cv, or else shape and scale`,
		"effort = {dist = 'uniform', min = 2, max = 1}":              `min (2) must not exceed max (1)`,
		"effort = {dist = 'uniform', min = -1, max = 1}":             `takes values from -1 to 1`,
		"effort = {dist = 'pert', min = 1, mode = 5, max = 2}":       `effort.mode: must lie between`,
		"effort = {dist = 'exponential', rate = 1, truncate = 0}":    `effort.truncate: `,
		"effort = {dist = 'empirical', values = []}":                 `effort.values: `,
		"effort = {dist='empirical', file='no.csv', column='x'}":     `no.csv`,
		"effort = {dist='empirical', file='d.csv', column='gappy'}":  `skipped`,
		"effort = {dist='empirical', file='d.csv', column='signed'}": `d.csv:3 has -3`,
	} {
		if _, faults := fill(t, text); len(faults) != 1 || !strings.Contains(faults[0], want) {
			t.Errorf("%s\ngot  %q\nwant %s", text, faults, want)
		}
	}
}

func TestAnEmbeddedStructLendsItsKeysOnlyIfAsked(t *testing.T) {
	type Crew struct {
		Teams int `key:"teams" default:"1"`
		Wage  int `key:"wage" default:"0"`
	}
	type Notes struct {
		Remark string `key:"remark,optional"`
	}
	type desk struct {
		Crew `key:",embed"`
		Notes
		Wage float64 `key:"wage"`
	}
	root, err := tree.Parse("teams = 3\nwage = 2.5\nremark = 'x'")
	if err != nil {
		t.Fatal(err)
	}
	var got desk
	var faulty []string
	bind.Fill(&bind.Binder{OnError: func(f bind.Fault) { faulty = append(faulty, f.Key) }}, root, "", &got)
	if got != (desk{Crew: Crew{Teams: 3}, Wage: 2.5}) || !reflect.DeepEqual(faulty, []string{"remark"}) {
		t.Errorf("got %+v, and faults at %q", got, faulty)
	}
}
