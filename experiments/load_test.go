package experiments_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/plansim/plansim/experiments"
)

const sweptFile = errandFile + `stop = [{ name = "bank", hours = 0 }]
[[scenario]]
name = "near"
[[scenario]]
name = "far"
parameters = { walk = { dist = "gamma", mean = 9, cv = 1 } }
[sweep]
"stop.bank.hours" = [10, 20]
policy.route.detour = [100, 200]
`

// predictions lists each scenario's name and its first policy's predicted time.
func predictions(t *testing.T, e *experiments.Experiment) (found []string) {
	t.Helper()
	results, err := e.Solve(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range results.Scenarios {
		found = append(found, fmt.Sprint(s.Name, " -> ", *s.Policies[0].Metrics["time"].Analytic))
	}
	return found
}

func TestScenariosSweepsAndOverridesCombine(t *testing.T) {
	for name, c := range map[string]struct{ set, want []string }{
		"scenarios outermost, the last key fastest": {nil, []string{
			"near, stop.bank.hours=10, policy.route.detour=100 -> 111",
			"near, stop.bank.hours=10, policy.route.detour=200 -> 211",
			"near, stop.bank.hours=20, policy.route.detour=100 -> 121",
			"near, stop.bank.hours=20, policy.route.detour=200 -> 221",
			"far, stop.bank.hours=10, policy.route.detour=100 -> 119",
			"far, stop.bank.hours=10, policy.route.detour=200 -> 219",
			"far, stop.bank.hours=20, policy.route.detour=100 -> 129",
			"far, stop.bank.hours=20, policy.route.detour=200 -> 229"}},
		"setting a swept key pins it": {[]string{"stop.bank.hours", "30", "sweep.policy.route.detour", "[0]"},
			[]string{"near, policy.route.detour=0 -> 31", "far, policy.route.detour=0 -> 39"}},
		"a scenario keeps its own value": {
			[]string{"sweep", "{}", "parameters.walk.mean", "2"}, []string{"near -> 2", "far -> 9"},
		},
		"unless it is named": {
			[]string{"sweep", "{}", "scenario.far.parameters.walk.mean", "2"}, []string{"near -> 1", "far -> 2"},
		},
		"a sweep alone names its cells": {
			[]string{"scenario", "[]", "sweep", "{walk = [3], break = ['no']}"}, []string{"walk=3, break=no -> 3"},
		},
	} {
		if got := predictions(t, load(t, sweptFile, c.set...)); !slices.Equal(got, c.want) {
			t.Errorf("%s:\ngot  %q\nwant %q", name, got, c.want)
		}
	}
	got := fmt.Sprint(load(t, sweptFile, "walk.mean", "2").Warnings())
	if !strings.Contains(got, `scenario "far" keeps its own value`) {
		t.Errorf("warnings %s", got)
	}
	got = fmt.Sprint(load(t, sweptFile, "sweep.walk", "[2]").Warnings())
	if !strings.Contains(got, `walk: has no effect in scenario "far"`) {
		t.Errorf("warnings %s", got)
	}
}

func TestAFileSavedOnWindowsReadsLikeACleanOne(t *testing.T) {
	want, windows := predictions(t, load(t, sweptFile)), strings.ReplaceAll(sweptFile, "\n", "\r\n")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	for _, text := range []string{"\uFEFF" + windows, utf16} {
		if got := predictions(t, load(t, text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// refusal returns the bad input that loading or else solving finds, with the file's folder left out.
func refusal(t *testing.T, text string, set ...string) string {
	t.Helper()
	path := write(t, text)
	e, err := experiments.Load(path, overrides(set)...)
	if err == nil {
		_, err = e.Solve(t.Context(), experiments.Options{})
	}
	if _, ok := errors.AsType[*experiments.InputError](err); !ok {
		t.Fatalf("%s\ngot %v, want bad input", text, err)
	}
	return strings.ReplaceAll(err.Error(), filepath.Dir(path)+string(filepath.Separator), "")
}

func TestAllFaultsAreReportedAtOnceAndEachOnce(t *testing.T) {
	got := refusal(t, `model = "errand"
replication = 5
[parameters]
walk = { dist = "exponential", mean = -1 }
[[policy]]
kind = "rout"
[[policy]]
kind = "route"
detours = 1
assumes = { dedline = 3 }
[sweep]
deadline = [1,
  "2"]
`, "seed", "-1")
	const want = `seed=-1: seed: must be a whole number of 0 or more, not -1
e.toml:2: replication: unknown key; did you mean "replications"?
e.toml:4: walk.mean: must be a number above 0, not -1
e.toml:6: policy.rout.kind: model "errand" has no policy "rout"; did you mean "route"?
e.toml:9: policy.route.detours: unknown key; did you mean "detour"?
e.toml:10: dedline: unknown key; did you mean "deadline"?
e.toml:13: deadline: must be a number, not the text "2"`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	thousand := "[" + strings.Repeat("1,", 1000) + "]"
	for text, want := range map[string]string{
		"":                 "e.toml: the file is empty",
		"# only a comment": "the file is empty",
		"seed = 1":         "e.toml: model: missing",
		`model = "erand"`:  `e.toml:1: model: there is no model "erand"; did you mean "errand"?`,
		`model = "errand"`: "e.toml: walk: missing",
		"format = 2\nnovelty = 1": "e.toml:1: format: is 2, but this plansim reads only up to 1; " +
			"install a newer one",
		"parameters = 3\nmodel = 'errand'":        "e.toml:1: parameters: must be a table",
		"policy = ['route']\n" + errandFile:       "e.toml:1: policy.1: must be a table",
		"scenario = [3]\n" + errandFile:           "e.toml:1: scenario.1: must be a table",
		errandFile + "seed = 3":                   "e.toml:5: seed: unknown key",
		errandFile + "[policy]\nkind = 'route'":   "[[policy]]",
		errandFile + "[[policy]]\nKind = 'route'": `did you mean "kind"?`,
		errandFile + "[[policy]]\nkind = 'route'\n[[policy]]\nkind = 'route'": "" +
			`e.toml:7: policy: there are two named "route"`,
		errandFile + "[[policy]]\nkind = 'route'\nname = \"a\\u001b\"": "has a line break or a control character",
		errandFile + "[[policy]]\nkind = 'route'\ndetour = 1001": "e.toml:7: " +
			"policy.route.detour: is too long",
		errandFile + "[[policy]]\nkind = 'route'\nassumes = { deadline = -1 }": "" +
			`e.toml:7: deadline: is past (under what policy "route" assumes)`,
		errandFile + "[[scenario]]\nname = 'a'\n[[scenario]]\nname = 'a'": "" +
			`e.toml:8: scenario: there are two named "a"`,
		errandFile + "[[scenario]]\nname = 'a'\nparameters = { walk.mean = 2 }": `quote its path, as in "walk.mean"`,
		errandFile + "[sweep]\ndeadline = [1, -1]": "" +
			`e.toml:6: deadline: is past (in scenario "deadline=-1")`,
		errandFile + "[sweep]\ndeadline = 1": "e.toml:6: sweep.deadline: " +
			"must be a list",
		errandFile + "[sweep]\n'walk.mean' = [1]\nwalk = [2]": "e.toml:7: sweep.walk: would undo",
		errandFile + "[sweep]\n'policy.rote.detour' = [1]":    `the list has no item "rote"; did you mean "route"?`,
		errandFile + fmt.Sprintf("[sweep]\na = %s\nb = %[1]s\nc = %[1]s",
			thousand): "e.toml:5: sweep: makes 1000000000 scenarios",
	} {
		if got := refusal(t, text); !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("%.200s\ngot  %s\nwant %s", text, got, want)
		}
	}
}
