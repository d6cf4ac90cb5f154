package bench

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
)

func schedulingCase(b *testing.B, name string, overrides ...experiments.Override) *experiments.Experiment {
	b.Helper()
	e, err := experiments.Load("../experiments/builtin/testdata/scheduling-"+name+".toml", overrides...)
	if err != nil {
		b.Fatal(err)
	}
	return e
}

// BenchmarkSchedulingFour solves the four-component case exactly. The targets are 10 s and
// 500 MB. The memory is all that the process ever took, so run this benchmark alone.
func BenchmarkSchedulingFour(b *testing.B) {
	e := schedulingCase(b, "four")
	for b.Loop() {
		if _, err := e.Solve(b.Context(), experiments.Options{Workers: 1}); err != nil {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s/solve")
	b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
}

// BenchmarkSchedulingTwelve solves and runs the twelve-component case on two cores. The
// targets are 30 s, a best list that costs 17.65 at most, and a saving of 9% on that.
func BenchmarkSchedulingTwelve(b *testing.B) {
	run := func(e *experiments.Experiment) []experiments.PolicyResult {
		results, err := e.Run(b.Context(), experiments.Options{Workers: 2})
		if err != nil {
			b.Fatal(err)
		}
		return results.Scenarios[0].Policies
	}
	var policies []experiments.PolicyResult
	for e := schedulingCase(b, "twelve"); b.Loop(); {
		policies = run(e)
	}
	seconds := b.Elapsed().Seconds() / float64(b.N)
	// A thousand replications leave the list's cost open by 0.1, so it is measured again.
	list := run(schedulingCase(b, "twelve",
		experiments.Override{Path: "policy", Value: `[{kind = "best-list"}]`},
		experiments.Override{Path: "replications", Value: "500000"}))[0]
	cost := func(policy experiments.PolicyResult) float64 { return *policy.Metrics["cost"].Mean }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds, "s/run")
	b.ReportMetric(cost(list), "best-list-cost")
	b.ReportMetric(100*(1-cost(policies[1])/cost(policies[0])), "%-saved")
}

// schedulingChain is a project in which each component may change the next, and each team is
// best at some. Its tasks take about so many slices, and its deadline leaves half as much again.
func schedulingChain(components, teams, slices int, kind string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "model = 'scheduling'\nreplications = %d\npolicy = [{ kind = '%s' }]\n",
		max(2, sized(1000)), kind)
	fmt.Fprintf(&text, "[parameters]\ndeadline = %d\ncancellation_penalty = 20\n", 2*slices*(components/teams+1))
	for i := range teams {
		fmt.Fprintf(&text, "[[parameters.team]]\nname = 't%d'\n", i)
	}
	pace := func(team string, mode int) {
		fmt.Fprintf(&text,
			"pace.%s = { net_time = { dist = 'triangular', min = %d, mode = %d, max = %d }, problem_chance = %g }\n",
			team, mode/2, mode, 2*mode, 0.3/float64(slices))
	}
	for i := range components {
		fmt.Fprintf(&text, "[[parameters.component]]\nname = 'c%d'\ncoupling = { c%d = 0.4 }\n", i, (i+1)%components)
		pace(fmt.Sprint("t", i%teams), slices*(3+i%3)/5)
		pace("all", slices*(4+i%3)/4)
	}
	return text.String()
}

// BenchmarkGrowthScheduling gives a project ten times the components, the components and the
// teams, or the slices. Exact solving is left out: its states grow exponentially.
func BenchmarkGrowthScheduling(b *testing.B) {
	if testing.Short() {
		b.Skip("slow")
	}
	const components, teams, slices = 6, 2, 4
	for _, size := range []struct {
		name                      string
		components, teams, slices int
	}{
		{"components", 10 * components, teams, slices},
		{"teams", 10 * components, 10 * teams, slices},
		{"slices", components, teams, 10 * slices},
	} {
		for _, kind := range []string{"closest-to-completion", "best-list", "simulation-based"} {
			usual := loadText(b, schedulingChain(components, teams, slices, kind))
			tenfold := loadText(b, schedulingChain(size.components, size.teams, size.slices, kind))
			solveGrowth(b, kind+"/"+size.name, usual, tenfold)
			simulateGrowth(b, kind+"/"+size.name, usual, tenfold)
		}
	}
}
