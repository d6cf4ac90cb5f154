package report_test

import (
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// typeset compiles a folder's table in the plainest document, and returns the PDF's text with single spaces.
func typeset(t *testing.T, dir, compiler string) string {
	t.Helper()
	store(t, filepath.Join(dir, "paper.tex"), `\documentclass{article}\usepackage{booktabs}`+
		`\usepackage[paperwidth=60cm,paperheight=30cm]{geometry}\begin{document}\input{summary}\end{document}`)
	command := exec.Command(program(t, compiler), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape",
		"paper")
	command.Dir = dir
	if log, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", compiler, err, log)
	}
	text := must(exec.Command(program(t, "pdftotext"), "-layout", filepath.Join(dir, "paper.pdf"), "-").Output())
	return strings.Join(strings.Fields(string(text)), " ")
}

func TestTheLaTeXTableCompilesWhateverTheNames(t *testing.T) {
	if testing.Short() {
		t.Skip("starts LaTeX")
	}
	names := []string{
		`[1] R&D 50% #2`, `* \input{gone} ^^M ~`, `<a|b> "c" --- !` + "`",
		"Größe Łódź ą ế", "Порог ω ≤ ½", "計画 🙂 שלום\u200d", "$x_1$",
	}
	results := sweep(1, 1)
	s := &results.Scenarios[0]
	s.Metrics[0].Unit = "€ & µs"
	for i, name := range names {
		mean := []float64{-1234.5, 1.5e-20, 2e15, 0.99}[i%4]
		halfWidth := math.Abs(mean) / 100
		e := experiments.Estimate{Mean: &mean, CI: &[2]float64{mean - halfWidth, mean + halfWidth}, N: 10}
		if mean == 0.99 {
			e.CI = &[2]float64{0.97, 0.995}
		}
		metrics := map[string]experiments.Estimate{"cost": e}
		s.Policies = append(s.Policies, experiments.PolicyResult{Name: name, Metrics: metrics})
	}
	dir := t.TempDir()
	draw(t, dir, results)
	expectIn(t, typeset(t, dir, "pdflatex"), "a 101.0 ± 1.0", "b 102.0 ± 1.0 +1", "[1] R&D 50% #2", `\input{gone}`,
		`<a|b> "c" --- !`, "????? ω ≤ ?", "1.500 × 10−20", "−1,234", "+0.005", "The best is in bold")
	expectIn(t, filesIn(t, dir)["summary.tex"], `\plansimtext{Порог}{?????}`, `Gr\"{o}\ss{}e`, `\textbf{a}`)
}

func TestTheLaTeXTableHasTheObjectiveItsLabelsAndAPageOfRows(t *testing.T) {
	dir, _ := run(t, twoTeams+"[report]\nlabels = { staff_time = 'Effort', lean = 'Two people' }", 10)
	table := filesIn(t, dir)["summary.tex"]
	expectIn(t, table, "{Effort (person-hours)}", `{wait (hours) $\leq$ 2}`,
		`$ & $^{\mathrm{a}}$ &`, "Approximate.", `Two people$^\dagger$ &`, `\textbf{ample} &`)
	expectNotIn(t, table, "staff", "response", "beliefs")
	if !testing.Short() {
		expectIn(t, typeset(t, dir, "pdflatex"), "Breaks a constraint.")
	}

	draw(t, dir, sweep(100, 3))
	table = filesIn(t, dir)["summary.tex"]
	expectIn(t, table, `\emph{x=100, y=3}`, "14 of 300 scenarios")
	expectIn(t, table, `b & $10{,}303.0$ & ${}\pm 1.0$ & $+300$ & \\`)
}

func TestAUsersOwnTableIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	store(t, filepath.Join(dir, "summary.tex"), "mine")
	draw(t, dir, sweep(1, 1))
	files := filesIn(t, dir)
	if files["summary.tex"] != "mine" {
		t.Error("it was written over")
	}
	expectIn(t, files["report.html"], "was left as it is")
}
