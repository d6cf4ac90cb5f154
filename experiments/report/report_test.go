package report_test

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
	"github.com/plansim/plansim/experiments/report/internal/findings"
)

type label struct {
	X    float64 `xml:"x,attr"`
	Y    float64 `xml:"y,attr"`
	Text string  `xml:",chardata"`
}

func labelsOf(t *testing.T, svg string) []label {
	t.Helper()
	var parsed struct {
		Labels []label `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg), &parsed); err != nil {
		t.Fatal(err)
	}
	return parsed.Labels
}

func TestEachModelHasItsPicturesAndIsDrawnAgainToTheByte(t *testing.T) {
	for model, pictures := range map[string][]string{
		"coordination": {
			"thresholds-by-release", "threshold-thresholds-by-release", "mean-cost", "gap-to-the-predicted-cost",
			"difference-in-cost", "distribution-of-duration", "faults-over-time",
		},
		"allocation":  {"the-control-curve", "optimal-the-control-curve", "faults-over-time"},
		"scheduling":  {"optimal-gantt-chart-of-one-project", "closed-over-time"},
		"maintenance": {"likelihood-by-finish-time", "staff-for-deadline-likelihood-by-people", "in-system-over-time"},
		"releases":    {"optimal-the-release-plan", "optimal-cash-flow", "points-delivered-over-time"},
	} {
		t.Run(model, func(t *testing.T) {
			if testing.Short() && model != "allocation" {
				t.Skip("the solvers are slow under the race detector")
			}
			dir, results := run(t, starter(model), 40)
			first := filesIn(t, dir)
			page := html.UnescapeString(first[report.PageFile])
			expectIn(t, page, "<h1>"+findings.Sentences(results)[0]+"</h1>", first["experiment.toml"])
			for _, picture := range pictures {
				name := "charts/base_" + picture
				if len(labelsOf(t, first[name+".svg"])) < 3 || !strings.HasPrefix(first[name+".pdf"], "%PDF") {
					t.Errorf("%s is not drawn", name)
				}
				expectIn(t, first[report.PageFile], first[name+".svg"])
			}
			for _, name := range []string{"charts", report.PageFile, "summary.tex"} {
				if err := os.RemoveAll(filepath.Join(dir, name)); err != nil {
					t.Fatal(err)
				}
			}
			if err := report.Redraw(t.Context(), dir); err != nil {
				t.Fatal(err)
			}
			if !maps.Equal(first, filesIn(t, dir)) {
				t.Error("the stored results give other files")
			}
		})
	}
}

func TestNamesStayText(t *testing.T) {
	dir, _ := run(t, withPolicies(awkwardNames...)+"[[scenario]]\nname = '../<b>'\n", 5)
	files := filesIn(t, filepath.Dir(dir))
	page := files["out/"+report.PageFile]
	if strings.Contains(page, "<script") || strings.Contains(page, "../<b>") {
		t.Error("a name became markup")
	}
	expectIn(t, html.UnescapeString(page), append(awkwardNames, "□ for letters")...)
	safe, pictures := regexp.MustCompile(`^out/charts/[\pL\pN_-]+\.svg$`), 0
	for path, text := range files {
		if strings.HasSuffix(path, ".svg") && (!safe.MatchString(path) || labelsOf(t, text) == nil) {
			t.Errorf("%s is no safe name, or is empty", path)
		} else if strings.Contains(path, "control-curve") {
			pictures++
		}
	}
	if pictures != 2*(len(awkwardNames)+1) { // each one's own, and the overlay
		t.Errorf("%d policies have %d files", len(awkwardNames), pictures)
	}
	labels := labelsOf(t, files["out/charts/b_mean-faults.svg"])
	for _, name := range append([]string{"<script>"}, awkwardNames[1:]...) {
		if !slices.ContainsFunc(labels, func(l label) bool { return strings.HasPrefix(l.Text, name) }) {
			t.Errorf("%q is not among %v", name, labels)
		}
	}

	pdf := filepath.Join(dir, "charts", "b_mean-faults.pdf")
	expectIn(t, string(must(exec.Command(program(t, "pdftotext"), pdf, "-").Output())), "R&D", "=1+1", "Порог ω",
		"□□ □")
	fonts := strings.Split(strings.TrimSpace(string(must(exec.Command(program(t, "pdffonts"), pdf).Output()))),
		"\n")[2:]
	if len(fonts) != 1 || !regexp.MustCompile(`Identity-H +yes`).MatchString(fonts[0]) {
		t.Errorf("want one embedded font, got %q", fonts)
	}
}

func TestAHeatMapPutsEachValueUnderItsKeys(t *testing.T) {
	dir := t.TempDir()
	draw(t, dir, sweep(5, 3))
	labels := labelsOf(t, filesIn(t, dir)["charts/all_a-mean-cost.svg"])
	find := func(text string, fits func(label) bool) label {
		i := slices.IndexFunc(labels, func(l label) bool { return l.Text == text && fits(l) })
		if i < 0 {
			t.Fatalf("%q is not where it belongs among %v", text, labels)
		}
		return labels[i]
	}
	for i := range 15 {
		x, y := i/3+1, i%3+1
		cell := find(fmt.Sprint(100*x+y), func(label) bool { return true })
		find(fmt.Sprint(x), func(l label) bool { return l.Y > cell.Y && max(l.X-cell.X, cell.X-l.X) < 1 })
		find(fmt.Sprint(y), func(l label) bool { return l.X < cell.X && max(l.Y-cell.Y, cell.Y-l.Y) < 1 })
	}
}

func TestLargeAndSmallExperimentsStayReadable(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	check := func(dir string, wanted ...string) string {
		t.Helper()
		files := filesIn(t, dir)
		page := files[report.PageFile]
		if len(page) > 400<<10 || len(files) > 120 || strings.Contains(page, "NaN") {
			t.Errorf("the page has %d bytes, or a NaN, and there are %d files", len(page), len(files))
		}
		expectIn(t, page, wanted...)
		return page
	}
	dir := t.TempDir()
	draw(t, dir, sweep(100, 100))
	check(dir, "a wins all 10,000 scenarios", "first 3 of the 10,000 scenarios", "40 of the 100 values of y",
		"25 of the 10,000 scenarios", "4 of the 100 settings")
	draw(t, dir, sweep(10_000, 1))
	check(dir, "150 of the 10,000 values of x", "no <code>experiment.toml")

	var names []string
	for i := range 100 {
		names = append(names, fmt.Sprint("share ", i))
	}
	dir, results := run(t, withPolicies(names...), 2)
	check(dir, "Of the 100 policies", "<td>share 0</td>", "<td>"+findings.Best(&results.Scenarios[0])+"</td>")

	dir, _ = run(t, withPolicies("a", "b"), 1)
	expectNotIn(t, check(dir, "Mean faults", "One replication."), "95% intervals", "Distribution of", "in a band")
}

func TestOnlyItsOwnStaleChartsAreRemoved(t *testing.T) {
	dir := t.TempDir()
	draw(t, dir, sweep(2, 2))
	before := filesIn(t, dir)
	store(t, filepath.Join(dir, "charts", "all_mine.svg"), before["charts/all_a-mean-cost.svg"])
	store(t, filepath.Join(dir, "outside.svg"), "kept")
	store(t, filepath.Join(dir, "charts", ".drawn"), before["charts/.drawn"]+"../outside\n")

	stopped, stop := context.WithCancel(t.Context())
	stop()
	err := report.Write(stopped, dir, sweep(3, 1))
	if !errors.Is(err, context.Canceled) || filesIn(t, dir)[report.PageFile] != before[report.PageFile] {
		t.Errorf("an interrupted report gave %v, or changed the page", err)
	}

	fresh := t.TempDir()
	draw(t, dir, sweep(1, 1))
	draw(t, fresh, sweep(1, 1))
	want := filesIn(t, fresh)
	want["charts/all_mine.svg"], want["outside.svg"] = before["charts/all_a-mean-cost.svg"], "kept"
	if got := filesIn(t, dir); !maps.Equal(got, want) {
		t.Errorf("got %q, want %q", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}

func TestDamagedResultsAreBadInput(t *testing.T) {
	scenario := func(fields string) string {
		return `{"format": 1, "replications": 5, "scenarios": [{"metrics": [{"name": "m"}], ` + fields + `}]}`
	}
	for text, want := range map[string]string{
		``:                                    "damaged",
		`{"format": 1, "scen`:                 "damaged",
		`[]`:                                  "damaged",
		`{"format": 1}`:                       "no scenarios",
		`{"scenarios": "other", "format": 2}`: "install a newer one",
		scenario(`"policies": []`):            "no policies",
		scenario(`"policies": [{"name": "a"}], "winner": {"policy": "a"}`):       "best policy",
		scenario(`"policies": [{"name": "a"}], "selection": {"best": "b"}`):      "best policy",
		scenario(`"policies": [{"metrics": {"m": {"mean": 1, "gap": 1}}}]`):      "part of the estimate",
		scenario(`"policies": [{"metrics": {"m": {"distribution": [1]}}}]`):      "part of the estimate",
		scenario(`"policies": [{"tables": [{"columns": ["a"], "rows": [[]]}]}]`): "do not fit",
	} {
		dir := t.TempDir()
		store(t, filepath.Join(dir, "results.json"), text)
		_, err := report.Read(dir)
		_, isBadInput := errors.AsType[*experiments.InputError](err)
		if !isBadInput || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want bad input with %q", text, err, want)
		}
	}
}
