package bench

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/milp"
)

// A nextRelease is an instance of the next release problem: customers pay once all their requests are built.
type nextRelease struct {
	sizes    []int
	after    [][]int
	profits  []int
	requests [][]int
}

// readNextRelease reads the text format of Xuan and others (2012).
func readNextRelease(b *testing.B, path string) *nextRelease {
	text, err := os.ReadFile(path)
	if err != nil {
		b.Fatal(err)
	}
	words := strings.Fields(string(text))
	next := func() int {
		if len(words) == 0 {
			b.Fatalf("%s ends too soon", path)
		}
		number, err := strconv.Atoi(words[0])
		if err != nil {
			b.Fatal(err)
		}
		words = words[1:]
		return number
	}
	n := &nextRelease{}
	for range next() { // levels
		for range next() {
			n.sizes = append(n.sizes, next())
		}
	}
	n.after = make([][]int, len(n.sizes))
	for range next() {
		first, then := next()-1, next()-1
		n.after[then] = append(n.after[then], first)
	}
	for range next() {
		n.profits = append(n.profits, next())
		var requests []int
		for range next() {
			requests = append(requests, next()-1)
		}
		n.requests = append(n.requests, requests)
	}
	return n
}

func madeUpNextRelease(features, customers int) *nextRelease {
	n, draws := &nextRelease{after: make([][]int, features)}, random.NewSource(1, 1).Stream("backlog")
	for f := range features {
		n.sizes = append(n.sizes, 1+draws.IntN(10))
		if f > 0 && draws.IntN(2) == 0 {
			n.after[f] = []int{draws.IntN(f)}
		}
	}
	for range customers {
		var requests []int
		for range 1 + draws.IntN(5) {
			requests = append(requests, draws.IntN(features))
		}
		n.profits, n.requests = append(n.profits, 10+draws.IntN(40)), append(n.requests, requests)
	}
	return n
}

func (n *nextRelease) budget(percent int) (total int) {
	for _, size := range n.sizes {
		total += size
	}
	return total * percent / 100
}

func distinct(numbers []int) []int { return slices.Compact(slices.Sorted(slices.Values(numbers))) }

// experiment has one release on day 1 and earns on day 2, so that the NPV is the profit.
func (n *nextRelease) experiment(percent, seconds int) string {
	list := func(features []int) (text string) {
		for _, f := range distinct(features) {
			text += fmt.Sprintf("'r%d', ", f)
		}
		return "[" + text + "]"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "model = 'releases'\npolicy = [{ kind = 'optimal', time_limit = %d }]\n", seconds)
	fmt.Fprint(&text, "[parameters]\nhorizon = 2\ndiscount_rate = 0\nrelease_days = [1]\npay_days = [2]\n")
	fmt.Fprintf(&text, "development = { team_size = 1, productivity = %d, cost_per_point = 0 }\n", n.budget(percent))
	for f, size := range n.sizes {
		fmt.Fprintf(&text, "[[parameters.feature]]\nname = 'r%d'\nsize = %d\nafter = %s\n", f, size, list(n.after[f]))
	}
	for c, profit := range n.profits {
		fmt.Fprintf(&text, "[[parameters.group]]\nname = 'c%d'\nvalue = %d\n", c, profit)
		fmt.Fprintf(&text, "features = %s\n", list(n.requests[c]))
	}
	return text.String()
}

// programme is the plain 0-1 programme, in the LP format.
func (n *nextRelease) programme(percent int) string {
	var profit, budget, needs, binaries strings.Builder
	for f, size := range n.sizes {
		fmt.Fprintf(&budget, " + %d r%d\n", size, f)
		fmt.Fprintf(&binaries, " r%d\n", f)
		for _, before := range distinct(n.after[f]) {
			fmt.Fprintf(&needs, " a%d_%d: r%[1]d - r%[2]d <= 0\n", f, before)
		}
	}
	for c, amount := range n.profits {
		fmt.Fprintf(&profit, " + %d c%d\n", amount, c)
		fmt.Fprintf(&binaries, " c%d\n", c)
		for _, f := range distinct(n.requests[c]) {
			fmt.Fprintf(&needs, " w%d_%d: c%[1]d - r%[2]d <= 0\n", c, f)
		}
	}
	return fmt.Sprintf("Maximize\n profit:\n%sSubject To\n budget:\n%s <= %d\n%sBinaries\n%sEnd\n",
		&profit, &budget, n.budget(percent), &needs, &binaries)
}

// A nextReleaseAnswer is what a solver found, and the processor time that it took with reading its file.
type nextReleaseAnswer struct{ profit, bound, seconds float64 }

func (n *nextRelease) solveBuiltin(b *testing.B, percent, seconds int) nextReleaseAnswer {
	text := n.experiment(percent, seconds)
	start := processorTime(b)
	results, err := loadText(b, text).Solve(b.Context(), experiments.Options{Workers: 1})
	took := processorTime(b) - start
	if err != nil {
		b.Fatal(err)
	}
	var plan milp.Plan
	if err := json.Unmarshal(results.Scenarios[0].Policies[0].Plan, &plan); err != nil {
		b.Fatal(err)
	}
	return nextReleaseAnswer{plan.NPV, *plan.Bound, took.Seconds()}
}

// nextReleasePeers has each outside solver's command, with its own defaults but for highs's gap of 0.01%.
var nextReleasePeers = []struct {
	command       string
	profit, bound *regexp.Regexp
}{
	{"cbc plain.lp seconds %d solve",
		regexp.MustCompile(`Objective value: +(\S+)`), regexp.MustCompile(`(?:Upper|Lower) bound: +(\S+)`)},
	{"highs --options_file options.txt --time_limit %d plain.lp",
		regexp.MustCompile(`Primal bound +(\S+)`), regexp.MustCompile(`Dual bound +(\S+)`)},
}

func (n *nextRelease) solveOutside(b *testing.B, percent, seconds int) map[string]nextReleaseAnswer {
	dir, answers := b.TempDir(), map[string]nextReleaseAnswer{}
	files := map[string]string{"plain.lp": n.programme(percent), "options.txt": "mip_rel_gap = 0\nthreads = 1\n"}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			b.Fatal(err)
		}
	}
	for _, peer := range nextReleasePeers {
		words := strings.Fields(fmt.Sprintf(peer.command, seconds))
		command := exec.CommandContext(b.Context(), words[0], words[1:]...)
		if command.Err != nil {
			b.Log(command.Err)
			continue
		}
		command.Dir = dir
		log, err := command.Output()
		if !peer.profit.Match(log) {
			b.Fatalf("%s: %v\n%s", words[0], err, log)
		}
		number := func(pattern *regexp.Regexp) (x float64) {
			if match := pattern.FindSubmatch(log); match != nil {
				x, _ = strconv.ParseFloat(string(match[1]), 64)
			}
			return math.Abs(x)
		}
		took := command.ProcessState.UserTime() + command.ProcessState.SystemTime()
		profit := number(peer.profit)
		answers[words[0]] = nextReleaseAnswer{profit, cmp.Or(number(peer.bound), profit), took.Seconds()}
	}
	return answers
}

func (n *nextRelease) compare(b *testing.B, percent int) {
	const seconds = 30
	var ours nextReleaseAnswer
	var theirs map[string]nextReleaseAnswer
	for b.Loop() {
		ours, theirs = n.solveBuiltin(b, percent, seconds), n.solveOutside(b, percent, seconds)
	}
	b.ReportMetric(0, "ns/op")
	theirs["builtin"] = ours
	for name, answer := range theirs {
		if answer.profit > ours.bound+0.01 || ours.profit > answer.bound+0.01 {
			b.Errorf("builtin has %+v, which contradicts %s's %+v", ours, name, answer)
		}
		b.ReportMetric(answer.seconds, name+"-s")
		b.ReportMetric(answer.profit, name+"-profit")
		b.ReportMetric(answer.bound, name+"-bound")
	}
}

// BenchmarkNextRelease gives builtin, cbc and highs up to 30 seconds each on the classic instances,
// if PLANSIM_NEXT_RELEASE names a folder that has nrp1.txt to nrp5.txt, and else on a made-up one.
func BenchmarkNextRelease(b *testing.B) {
	dir := os.Getenv("PLANSIM_NEXT_RELEASE")
	if dir == "" {
		size := max(100, sized(3000))
		b.Run("made-up/30", func(b *testing.B) { madeUpNextRelease(size, size/4).compare(b, 30) })
		return
	}
	for _, c := range [][2]int{{1, 30}, {1, 50}, {1, 70}, {2, 30}, {3, 30}, {4, 30}, {5, 30}} {
		name, percent := fmt.Sprint("nrp", c[0]), c[1]
		b.Run(fmt.Sprint(name, "/", percent), func(b *testing.B) {
			readNextRelease(b, filepath.Join(dir, name+".txt")).compare(b, percent)
		})
	}
}
