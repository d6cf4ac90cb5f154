package report_test

import (
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

const study = `model = "maintenance"
replications = 6
objective = { minimise = "staff_time", subject_to = "wait <= 1" }
policy = [{ name = "R&D", kind = "fixed" }, { name = "ample", kind = "fixed", teams = { fix = 9 } }]
report.labels = { wait = "Delay", "arrivals.mean" = "Gap", ample = "Nine" }

[parameters]
requests = 40
warmup = 5
arrivals = { dist = "exponential", mean = 1 }
stage = [{ name = "fix", teams = 2, effort = { dist = "exponential", mean = 2 } }]
`

func shownBy(t *testing.T, do func(*experiments.Experiment, experiments.Options) (*experiments.Results, error),
	text string) (dir, printed string) {
	t.Helper()
	experiment, err := experiments.LoadText("study.toml", text)
	if err != nil {
		t.Fatal(err)
	}
	dir = t.TempDir()
	results, err := do(experiment, experiments.Options{Out: dir, Report: report.Write})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	report.WriteFullText(&out, results)
	page := filesIn(t, dir)["report.html"]
	if err := report.Redraw(t.Context(), dir); err != nil || filesIn(t, dir)["report.html"] != page {
		t.Errorf("the page is not drawn again as it was: %v", err)
	}
	return dir, strings.Join(strings.Fields(out.String()), " ")
}

func TestEachDesignIsToldDrawnAndTypeset(t *testing.T) {
	run := func(e *experiments.Experiment, options experiments.Options) (*experiments.Results, error) {
		return e.Run(t.Context(), options)
	}
	for _, method := range []string{"sobol", "morris", "latin-hypercube"} {
		dir, printed := shownBy(t, run, study+`[design]
method = "`+method+`"
points = 80
vary.arrivals.mean = { dist = "uniform", min = 0.7, max = 3 }
vary."stage.fix.discipline" = ["fifo", "lifo"]
vary.warmup = [1, 2, 3, 4, 5, 6, 7, 8, 9, 50]
`)
		expectIn(t, printed, "What moves staff_time under Nine most is Gap", "the most robust policy is Nine",
			"could not be run, so all this describes the rest only", "warmup: is 50")
		expectIn(t, filesIn(t, dir)["report.html"], "What moves staff_time", "staff_time against Gap", "lifo")
		if !testing.Short() && method == "sobol" {
			expectIn(t, typeset(t, dir, "pdflatex"), "R&D", "100%", "total index")
		}
	}
}

func TestAFactorThatMovesOnlyARivalIsNamed(t *testing.T) {
	run := func(e *experiments.Experiment, options experiments.Options) (*experiments.Results, error) {
		return e.Run(t.Context(), options)
	}
	_, printed := shownBy(t, run, study+`[design]
method = "morris"
points = 20
vary."policy.R&D.teams.fix" = [1, 2]
`)
	expectIn(t, printed, "What moves staff_time under R&D most is", "Under Nine, no factor can be shown to move it.")
}

func TestASearchIsToldAndDrawn(t *testing.T) {
	optimise := func(e *experiments.Experiment, options experiments.Options) (*experiments.Results, error) {
		return e.Optimise(t.Context(), options)
	}
	const search = "[optimise]\npolicy = 'R&D'\nbudget = 2000\nvary.'stage.fix.teams' = { min = 1, max = "
	dir, printed := shownBy(t, optimise, study+search+"9 }\n")
	expectIn(t, printed, "The best point found is stage.fix.teams = 3.", "fresh replications", "breaks a constraint")
	expectIn(t, filesIn(t, dir)["report.html"], "staff_time against Delay", "The search, point by point")

	_, printed = shownBy(t, optimise, study+search+"2 }\n")
	expectIn(t, printed, "No point that was tried meets the constraints. The closest is stage.fix.teams = 2.",
		"a wider range may hold a better one")

	// With more teams than requests, nobody ever waits.
	hopeless := strings.NewReplacer("wait <= 1", "wait >= 1", "min = 1,", "min = 50,").Replace(study + search)
	_, printed = shownBy(t, optimise, hopeless+"55 }\n")
	expectIn(t, printed, "none comes closer than another")
}
