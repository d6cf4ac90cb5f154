package report_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

// twoTeams is a quick experiment of many metrics, in which the cheaper policy breaks the constraint.
const twoTeams = `model = "maintenance"
objective = { minimise = "staff_time", subject_to = ["wait <= 2"] }
policy = [{ kind = "fixed", name = "lean" }, { kind = "staff-for-wait", name = "ample", wait = 1 }]

[parameters]
requests = 200
arrivals = { dist = "exponential", mean = 1 }
stage = [{ name = "fix", teams = 2, effort = { dist = "exponential", mean = 1.9 } }]
`

func briefText(results *experiments.Results) string {
	var text strings.Builder
	report.WriteText(&text, results)
	return text.String()
}

func fullText(results *experiments.Results) string {
	var text strings.Builder
	report.WriteFullText(&text, results)
	return text.String()
}

func TestTheTerminalLeadsWithTheAnswerAndAllHasTheRest(t *testing.T) {
	_, results := run(t, twoTeams, 30)
	brief, full := briefText(results), fullText(results)
	lines := strings.Split(brief, "\n")
	expectIn(t, lines[1], "Objective: minimise staff_time (person-hours) subject to wait ≤ 2.")
	expectIn(t, lines[3], "ample wins on staff_time")
	expectIn(t, brief, "lean is ruled out", "wait (hours) ≤ 2", " NO ", "--all adds the other metrics")
	expectNotIn(t, brief, "fix.", "response", "quantiles of")
	expectIn(t, full, "quantiles of staff_time", "likelihood that finish_time")
	expectNotIn(t, full, "--all")
	for _, metric := range results.Scenarios[0].Metrics {
		if !metric.Minor {
			expectIn(t, full, "\n  "+metric.Name)
		}
	}

	// A disagreement is never held back, nor a metric that the file asks for.
	lean := results.Scenarios[0].Policies[0]
	wrong := lean.Metrics["fix.utilisation"]
	wrong.Verdict = experiments.Disagrees
	lean.Metrics["fix.utilisation"] = wrong
	results.Report = &experiments.Presentation{Charts: []string{"response"}}
	expectIn(t, briefText(results), "\n  fix.utilisation\n", "DISAGREES", "\n  response (hours)\n")
}

func TestALongSweepPrintsItsSummary(t *testing.T) {
	results := sweep(100, 20)
	brief := briefText(results)
	if lines := strings.Count(brief, "\n"); lines > 40 {
		t.Errorf("it prints %d lines", lines)
	}
	expectIn(t, brief, `lowest at x=1, y=1: 101.0 ± 1.0`, "x=100, y=20", "25 of the 2,000 scenarios")
	expectIn(t, fullText(results), "\nx=57, y=13\n")
}

func TestLabelsReplaceNamesInTheText(t *testing.T) {
	_, results := run(t, twoTeams+`
[sweep]
policy.ample.wait = [0.1, 1]

[report.labels]
staff_time = "Effort paid (h)"
wait = "Delay"
lean = "Team"
ample = "Team"
"policy.ample.wait" = "Aim"
`, 10)
	var before, after bytes.Buffer
	_ = results.WriteJSON(&before) // a buffer takes anything
	text := strings.Join(strings.Fields(fullText(results)), " ")
	expectIn(t, text, "minimise Effort paid (h) subject to Delay ≤ 2.", `"Team [ample]" wins`,
		`"Team [lean]" is ruled out`,
		"lowest within the constraints at Aim=1", "Delay (hours) ≤ 2")
	expectNotIn(t, text, "staff_time", " lean", " ample", "policy.")
	_ = results.WriteJSON(&after)
	if !bytes.Equal(before.Bytes(), after.Bytes()) {
		t.Error("labelling changed the results")
	}
}
