package result_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

func scenario(name string, padding json.RawMessage) result.ScenarioResult {
	s := result.ScenarioResult{Name: name, Parameters: padding, Policies: []result.PolicyResult{{
		Name: "p", Plan: []byte(`{"a":"<"}`), Metrics: map[string]result.Estimate{},
	}}}
	for _, metric := range []string{"first", "goal", "agreeing", "odd", "rough"} {
		s.Metrics = append(s.Metrics, result.Metric{Name: metric})
		s.Policies[0].Metrics[metric] = result.Estimate{
			Analytic: new(1.0), Mean: new(1.0), Gap: new(0.0), Basis: policies.Exact, Verdict: result.Agrees,
		}
	}
	s.Objective = &result.Objective{Metric: "goal"}
	return s
}

func TestJSONIsTheSameWholeOrScenarioByScenario(t *testing.T) {
	large := json.RawMessage(`"` + strings.Repeat("x", 9<<20) + `"`)
	for _, scenarios := range [][]result.ScenarioResult{
		{},
		{scenario("a\n  \"scenarios\": [", []byte("{}"))},
		{scenario("a", []byte("{}")), scenario("b", large), scenario("c", []byte("{}"))},
	} {
		results := &result.Results{Format: 1, Model: "\n  \"scenarios\": [", Scenarios: scenarios}
		var whole, streamed bytes.Buffer
		writer := result.NewJSONWriter(&streamed, results, 2)
		for i := range scenarios {
			if err := writer.Add(t.Context(), &scenarios[i]); err != nil {
				t.Fatal(err)
			}
		}
		if early := streamed.Len() > 0; early != (len(scenarios) == 3) {
			t.Errorf("%d scenarios: %d bytes were written before the end", len(scenarios), streamed.Len())
		}
		results.Provenance.Seconds = 7
		if err := errors.Join(writer.Close(t.Context()), results.WriteJSON(&whole)); err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(streamed.Bytes(), whole.Bytes()) {
			t.Errorf("got\n%.900s\nwant\n%.900s", &streamed, &whole)
		}
	}
}

func TestReadingScenarioByScenarioLosesNothingOfSmallResults(t *testing.T) {
	results := &result.Results{Format: 1, Warnings: []string{"w"}}
	results.Scenarios = append(results.Scenarios, scenario("a", []byte("{}")), scenario("b", []byte("{}")))
	var text, again bytes.Buffer
	_ = results.WriteJSON(&text)
	read, err := result.ReadAbridged(bytes.NewReader(text.Bytes()))
	if err != nil || read.WriteJSON(&again) != nil || again.String() != text.String() {
		t.Errorf("error %v; read as\n%s", err, &again)
	}
	for _, damaged := range []string{"", "[]", text.String()[:text.Len()/2], text.String()[:text.Len()-3]} {
		if _, err := result.ReadAbridged(strings.NewReader(damaged)); err == nil {
			t.Errorf("no error for %q", damaged)
		}
	}
}

func TestAbridgedResultsKeepWhatTheFindingsNeed(t *testing.T) {
	padding := make(json.RawMessage, 1<<20)
	whole, abridger := &result.Results{}, result.Abridger{Results: &result.Results{}}
	for i := range 300 {
		s := scenario(strconv.Itoa(i), padding)
		gap := 1 / (1 + math.Abs(float64(i-200))) // largest at 200
		metrics := s.Policies[0].Metrics
		metrics["rough"] = result.Estimate{Analytic: new(1.0), Gap: &gap, Basis: policies.Approximate}
		if i >= 50 {
			metrics["odd"] = result.Estimate{Verdict: result.Disagrees}
		}
		whole.Scenarios = append(whole.Scenarios, s)
		abridger.Add(&s)
	}
	short := abridger.Results
	for i, want := range map[int]string{
		0: "first goal agreeing odd rough", 50: "first goal odd rough", 200: "first goal rough", 299: "first goal",
	} {
		if got := strings.Join(result.MetricNames(short.Scenarios[i].Metrics), " "); got != want {
			t.Errorf("scenario %d has %s, want %s", i, got, want)
		}
	}
	if got, want := fmt.Sprint(short.Verdicts()), fmt.Sprint(whole.Verdicts()); got != want {
		t.Errorf("verdicts %s, want %s", got, want)
	}
	if from := short.Abridged.From; from != result.WholeBytes>>20 || short.Scenarios[from].Policies[0].Plan != nil {
		t.Errorf("abridged from %d", from)
	}
}

func TestOnlyAPlansOwnCurvesAreLeftOut(t *testing.T) {
	for plan, want := range map[string]string{
		`{"curves":{"t":[1,2]}}`:               `{}`,
		`{"curves":[1],"b":2}`:                 `{"b":2}`,
		`{"a":"curves","curves":[1]}`:          `{"a":"curves"}`,
		`{"a":{"curves":1},"curves":[],"b":2}`: `{"a":{"curves":1},"b":2}`,
		`["curves"]`:                           `["curves"]`,
		``:                                     ``,
	} {
		if got := string(result.WithoutCurves([]byte(plan))); got != want {
			t.Errorf("%s became %s", plan, got)
		}
	}
}
