package bench

import (
	"os/exec"
	"strconv"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
)

const policyExample = "../examples/policies/coordination.toml"

// timePolicy runs one policy of the example on one worker.
// It returns the time on the clock and the CPU time, a child's included.
func timePolicy(b *testing.B, policy string, replications int) (elapsed, busy time.Duration) {
	e := loadWith(b, policyExample, "policy=[{ "+policy+" }]", "replications="+strconv.Itoa(replications))
	started, before := time.Now(), processorTime(b)+childrensTime(b)
	_, err := e.Run(b.Context(), experiments.Options{Workers: 1, External: experiments.External{Allow: true}})
	if err != nil {
		b.Fatal(err)
	}
	return time.Since(started), processorTime(b) + childrensTime(b) - before
}

// BenchmarkRule gives the CPU time of the rule faults >= 30 over that of fixed-threshold at 30.
func BenchmarkRule(b *testing.B) {
	var builtIn, rule time.Duration
	for b.Loop() {
		_, busy := timePolicy(b, `kind = "fixed-threshold", threshold = 30`, sized(100_000))
		builtIn += busy
		_, busy = timePolicy(b, `kind = "rule", when = "faults >= 30"`, sized(100_000))
		rule += busy
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(rule.Seconds()/builtIn.Seconds(), "x-built-in")
}

// BenchmarkPythonPolicy gives the decisions a second of that rule in Python, with the child's start.
// plansim and the child take turns, so together they use one core.
func BenchmarkPythonPolicy(b *testing.B) {
	if _, err := exec.LookPath("python3"); err != nil {
		b.Skip(err)
	}
	b.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	const decisionsInEach = 49
	var elapsed, busy time.Duration
	decisions := 0
	for b.Loop() {
		took, used := timePolicy(b, `kind = "external", command = ["python3", "agent.py"]`, sized(2000))
		elapsed, busy = elapsed+took, busy+used
		decisions += decisionsInEach * sized(2000)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(decisions)/elapsed.Seconds(), "decisions/s")
	b.ReportMetric(float64(decisions)/busy.Seconds(), "decisions/cpu-s")
}
