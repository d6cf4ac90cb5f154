package experiments_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

// A walk is uniform from 0 to 1 and due at 1, so the share on time is 1 less the detour.
// The longest errand is the best, so that the constraints decide.
const strolls = `model = "errand"
replications = 2000
parameters.walk = { dist = "uniform", min = 0, max = 1 }
policy = [
  { kind = "route", name = "direct" },
  { kind = "route", name = "park", detour = 0.3 },
  { kind = "route", name = "river", detour = 0.6 },
]
[objective]
maximise = "time"
`

// told returns the terminal's text on one line.
func told(results *experiments.Results) string {
	var text strings.Builder
	report.WriteText(&text, results)
	return strings.Join(strings.Fields(text.String()), " ")
}

func mustTell(t *testing.T, results *experiments.Results, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(told(results)) {
			t.Errorf("want %s in\n%s", pattern, told(results))
		}
	}
}

func TestTheWinnerIsTheBestThatBreaksNoConstraint(t *testing.T) {
	for _, c := range []struct {
		subjectTo, meets, winner string
		told                     []string
	}{
		{`[]`, "[yes yes yes]", "river", []string{`river wins on time, ahead of park by 0.3 hours \(3[78]%\)`}},
		{`["on_time >= 0.5"]`, "[yes yes no]", "park", []string{
			`park wins on time subject to on_time ≥ 0.5, ahead of direct by 0.3 hours \([56]\d%\)`,
			`river is ruled out: it breaks on_time ≥ 0.5, with 0.[34]\d* ± [\d.]+, though it is ahead on time`}},
		{`"on_time ≥ 0.7"`, "[yes unclear no]", "park", []string{
			`But it is unclear whether park meets on_time ≥ 0.7, .*the best that surely does is direct`}},
		{`["on_time>=0.5", "time <= 6e-1"]`, "[yes no no]", "direct", []string{
			`direct wins on time subject to on_time ≥ 0.5 and time ≤ 0.6, .* as the only policy that breaks no`}},
		{`["time <= 0.25"]`, "[no no no]", "", []string{
			`No policy meets time ≤ 0.25, so none wins. The closest is direct, with time of 0.[45]`}},
	} {
		results := run(t, load(t, strolls+"subject_to = "+c.subjectTo), experiments.Options{})
		s, winner := results.Scenarios[0], ""
		if s.Winner != nil {
			winner = s.Winner.Policy
		}
		meets := fmt.Sprint([]experiments.Meets{s.Policies[0].Meets, s.Policies[1].Meets, s.Policies[2].Meets})
		if meets != c.meets || winner != c.winner {
			t.Errorf("%s: meets %s, and the winner is %q", c.subjectTo, meets, winner)
		}
		mustTell(t, results, c.told...)
	}
}

func TestAnObjectiveOnALaterMetricIsComparedInPairs(t *testing.T) {
	s := run(t, load(t, strolls, "objective", `{ minimize = "on_time" }`), experiments.Options{}).Scenarios[0]
	want := *s.Policy("river").Metrics["on_time"].Mean - *s.Policy("park").Metrics["on_time"].Mean
	// The two differ just where the walk is from 0.4 to 0.7.
	se := math.Sqrt(0.3 * 0.7 / 2000)
	if w := s.Winner; w.Policy != "river" || math.Abs(w.Difference-want) > 1e-12 || math.Abs(*w.SE/se-1) > 0.05 {
		t.Errorf("winner %+v, want a difference of %v ± %v", w, want, se)
	}
}

func TestAModelImpliesWhatItsPoliciesWereAsked(t *testing.T) {
	withoutObjective, _, _ := strings.Cut(strolls, "[objective]")
	if text := jsonOf(t, run(t, load(t, withoutObjective), experiments.Options{})); strings.Contains(text, "meets") {
		t.Errorf("with nothing to meet: %s", text)
	}
	asked := []string{
		"policy.direct.punctuality", "0.9", "policy.park.punctuality", "0.7", "policy.river.punctuality", "0.6",
	}
	e, options := load(t, withoutObjective, asked...), experiments.Options{Out: t.TempDir()}
	for range 2 { // the second run has the targets from the folder
		results := run(t, e, options)
		if got := fmt.Sprint(*results.Scenarios[0].Objective); got != "{time lower [on_time >= 0.6] true}" {
			t.Errorf("objective %s", got)
		}
		mustTell(t, results, `river is ruled out`, `river MISSES its target of on_time ≥ 0.6, with 0.[34].* `+
			`direct meets its target of on_time ≥ 0.9.* park is within the noise of its target`)
	}
	stated := run(t, load(t, strolls, asked...), experiments.Options{}).Scenarios[0]
	if stated.Winner.Policy != "river" || stated.Policy("river").Targets[0].Meets != experiments.No {
		t.Errorf("under the file's own objective: %+v", stated.Winner)
	}
}

func TestASelectionKeepsToTheObjective(t *testing.T) {
	for subjectTo, want := range map[string]string{
		`[]`: "river", `["on_time >= 0.65"]`: "park", `["on_time >= 0.8"]`: "direct", `["time <= 0.1"]`: "",
	} {
		e := load(t, strolls+"subject_to = "+subjectTo+"\n[select]\nindifference = 0.1")
		results := run(t, e, experiments.Options{Out: t.TempDir(), Report: report.Write})
		if chosen := results.Scenarios[0].Selection; chosen.Best != want || !chosen.Decided {
			t.Errorf("%s: %+v", subjectTo, chosen)
		}
		if want == "" {
			mustTell(t, results, "No policy meets")
		} else {
			mustTell(t, results, want+" is best on time")
		}
	}
}

func TestTheFindingsNameTheBestSweptValue(t *testing.T) {
	const constrained = strolls + "subject_to = ['on_time >= 0.5']\n"
	for sweep, want := range map[string]string{
		"policy.park.detour = [0.2, 0.4, 0.8]": "time is highest within the constraints at " +
			"policy.park.detour=0.4: ",
		"policy.direct.detour = [0.1, 0.101]": "" +
			`at policy.direct.detour=0.101: .* overlaps that at policy.direct.detour=0.1\.`,
		"deadline = [1, 2, 3]":           `at deadline=2: [^;]* under river; it is the same at deadline=3\.`,
		"policy.park.bias = [1, 1.0001]": "the best time is the same throughout",
		"deadline = [1, 2]\n[[scenario]]\nname = 'a'\n[[scenario]]\nname = 'b'": "at deadline=2, in both scenarios",
		"deadline = [1, 2]\n[[scenario]]\nname = 'a'": "Over the sweep in a, " +
			"time is highest within the constraints at deadline=2",
	} {
		mustTell(t, run(t, load(t, constrained+"[sweep]\n"+sweep), experiments.Options{}), want)
	}
}

func TestAnotherObjectiveOrReportReusesAFolder(t *testing.T) {
	options := experiments.Options{Out: t.TempDir()}
	const swept = "[[scenario]]\nname = 'a'\n[sweep]\n'walk.max' = [1]\n"
	run(t, load(t, strolls+swept), options)
	before := simulations.Load()
	e := load(t, strolls+"subject_to = 'time <= 0.9'\n"+swept+
		"[report]\ncharts = 'time'\nlabels = { a = 'Sunny', walk.max = 'Longest', time = 'Time', prak = 'Park' }")
	results := run(t, e, options)
	s := results.Scenarios[0]
	if simulations.Load() != before || s.Winner.Policy != "park" {
		t.Errorf("%d simulations; winner %+v", simulations.Load()-before, s.Winner)
	}
	if s.Label != "Sunny, Longest=1" || results.Report.Label("time") != "Time" || results.Report.Charts[0] != "time" {
		t.Errorf("label %q, report %+v", s.Label, results.Report)
	}
	got := fmt.Sprint(e.Warnings())
	if !strings.Contains(got, `labels.prak: names no metric, series, policy, scenario or swept key`) {
		t.Errorf("warnings %s", got)
	}
}

func TestBadObjectivesAndReportsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"minimise = 'time'":                      "9: objective: takes one of minimise and maximise",
		"subject_to = [\n'on_tim >= 1']":         `12: objective.subject_to: there is no metric "on_tim"; did you mean`,
		"subject_to = ['on_time > 0.7']":         "write a metric, <= or >=, and a number",
		"subject_to = ['0.1 <= on_time <= 0.7']": `there is no metric "0.1 <= on_time"`,
		"subject_to = ['on_time >= 70%']":        "end it in a plain number",
		"subject_to = ['on_time >= 70']":         "on_time is a share, from 0 to 1",
		"subject_to = ['time <= inf']":           "end it in a plain number",
		"subject_to = [0.7]":                     "must be text",
		"[report]\ncharts = ['tim']":             `12: report.charts: there is no metric "tim"`,
		"[report]\nlabels.time = 3":              "12: report.labels.time: must be one line",
	} {
		if got := refusal(t, strolls+text); !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
	got := refusal(t, errandFile+rivals+"[select]\nindifference = 1")
	if !strings.Contains(got, "select.metric: missing") {
		t.Errorf("got %s", got)
	}
}
