package builtin_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// The means come from separate implementations.
func TestRealTeamsGiveTheKnownMeans(t *testing.T) {
	var means map[string]map[string]float64
	text, err := os.ReadFile("testdata/networks/means.json")
	if err != nil || json.Unmarshal(text, &means) != nil || len(means) == 0 {
		t.Fatalf("the means cannot be read: %v", err)
	}
	requests := "20_000"
	if os.Getenv("CI") != "" && !testing.Short() {
		requests = "200_000"
	}
	for name, wanted := range means {
		e, err := experiments.Load("testdata/networks/"+name+".toml",
			experiments.Override{Path: "requests", Value: requests})
		if err != nil {
			t.Fatal(err)
		}
		results, err := e.Run(t.Context(), experiments.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for metric, want := range wanted {
			got := results.Scenarios[0].Policies[0].Metrics[metric]
			if math.Abs(*got.Mean-want) > 4.5**got.SE || *got.SE > 0.03*want {
				t.Errorf("%s: %s is %v ± %v, want %v", name, metric, *got.Mean, *got.SE, want)
			}
		}
	}
}

func TestNoNameOfAnyModelCanSteerATerminal(t *testing.T) {
	names := regexp.MustCompile(`\bname = "|\broles = \{ `)
	tried := 0
	for _, model := range experiments.ModelNames() {
		starter, err := os.ReadFile("starters/" + model + ".toml")
		if err != nil {
			t.Fatal(err)
		}
		text := regexp.MustCompile(`(?m)^#.*$`).ReplaceAllString(string(starter), "")
		for i, at := range names.FindAllStringIndex(text, -1) {
			bad := []string{`\u001b[31m`, `\n`, `\u202e`, `\u2028`, `\u009b`}[i%5]
			if strings.HasPrefix(text[at[0]:], "roles") {
				bad = `"` + bad + `" = 1, `
			}
			_, err := experiments.LoadText("study.toml", text[:at[1]]+bad+text[at[1]:])
			message := fmt.Sprint(err)
			if !strings.Contains(message, "a line break or a control") ||
				strings.ContainsAny(message, "\x1b\u202e\u2028\u009b") {
				t.Errorf("%s, with %s after %q: %q", model, bad, text[max(at[0]-20, 0):at[1]], message)
			}
			tried++
		}
	}
	if tried < 20 {
		t.Errorf("only %d names were tried", tried)
	}
}
