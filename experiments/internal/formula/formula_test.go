package formula_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments/internal/formula"
)

type scope map[string]any

func (s scope) Names() []string { return slices.Sorted(maps.Keys(s)) }

func (s scope) Lookup(name string) (formula.Term, bool) {
	term, ok := formula.Constant(s[name])
	if name == "stage" {
		term.Choices = []string{"triage", "fix"}
	}
	return term, ok
}

var variables = scope{"faults": 7.0, "late": true, "stage": "fix", "costs": []float64{2, 4}, "team.red one.pay": 3.0}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{
		"1 + 2 * 3 - 4 / 8": 6.5, "7 / 2": 3.5, "-2 ^ 2": -4, "2 ** 3 ** 2": 512, "faults % 4": 3, "1_000 + 1e3": 2000,
		"min(3, faults, 2) + max(1, 5)": 7, "floor(2.5) + ceil(2.5) + round(2.5) + abs(-1)": 9, "log(exp(sqrt(4)))": 2,
		"costs[faults - 5]": 4, `team["red one"].pay`: 3, "0 * inf": 0, "never": math.Inf(-1),
		"late and not (faults < 7) ? 1 : 0": 1, "!late || faults != 7 ? 1 : 0": 0, "1 < faults < 7 ? 1 : 0": 0,
		"stage in ['triage', 'fix'] ? 1 : 0": 1, "faults not in [6, 7] ? 1 : 0": 0, "if late { 1 } else { 2 }": 1,
		"faults > 9 and 0 / 0 > 1 ? 1 : 0": 0,
	} {
		term, err := formula.Compile(text, variables)
		var env formula.Env
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := term.Number(&env); got != want || env.Undefined {
			t.Errorf("%s = %v (undefined: %v), want %v", text, got, env.Undefined, want)
		}
	}
}

func TestAComparisonOfWhatIsNoNumberIsNoticed(t *testing.T) {
	for _, text := range []string{"0 / 0 > 1", "costs[3] != 1", "costs[0] < 1", "not (sqrt(-1) == 1)"} {
		term, err := formula.Compile(text, variables)
		if err != nil {
			t.Fatal(err)
		}
		var env formula.Env
		term.Bool(&env)
		if !env.Undefined {
			t.Errorf("%s passed", text)
		}
	}
}

func TestRefusals(t *testing.T) {
	doubling := "1"
	for range 40 { // the parser shares the middle of a chain, which is then compiled twice
		doubling = "(0 < " + doubling + " < 2 ? 1 : 0)"
	}
	for text, want := range map[string]string{
		" ": "is empty", "fualts > 1": `did you mean "faults"?`, "zzz": "add it to constants",
		"faults >": "ends too soon", "faults = 3": "write ==",
		"late + 1": "+ needs a number", "faults and late": "and needs true or false",
		"late ? 1 : 'a'": "needs a number", "stage == 'fxi'": `"fix"`, "costs > 1": "pick an item",
		"team": "is a table", "min(1)": "two numbers", "sqrt(1, 2)": "one number", "open('x')": "no function",
		"now()":            "no function",
		"map(1..9, # * 2)": "no function", "1..1000000000": "cannot use", "let a = 1; a": "cannot use",
		"stage matches 'f'": "cannot use", "$env": "no variable", "faults in costs": "brackets",
		doubling: "more than 10000 parts",
	} {
		if _, err := formula.Compile(text, variables); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}
