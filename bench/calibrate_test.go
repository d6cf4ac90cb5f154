//go:build linux

package bench

import (
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/plansim/plansim/engine/random"
)

// BenchmarkCalibrateMillionTickets has the targets of fitting them: 10 s and 500 MB.
func BenchmarkCalibrateMillionTickets(b *testing.B) {
	program, export := buildProgram(b), writeTickets(b, 1_000_000)
	for _, flag := range []string{"--backtest=false", "--backtest"} {
		b.Run(flag[2:], func(b *testing.B) { timeCommand(b, program, "calibrate", export, flag) })
	}
}

func buildProgram(b *testing.B) (program string) {
	program = filepath.Join(b.TempDir(), "plansim")
	output, err := exec.CommandContext(b.Context(), "go", "build", "-o", program, "../cmd/plansim").CombinedOutput()
	if err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return program
}

// timeCommand reports a whole command's CPU time and peak memory too.
func timeCommand(b *testing.B, program string, args ...string) {
	for b.Loop() {
		command := exec.CommandContext(b.Context(), program, args...)
		if output, err := command.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, output)
		}
		state := command.ProcessState
		b.ReportMetric((state.UserTime() + state.SystemTime()).Seconds(), "cpu-s/op")
		b.ReportMetric(float64(state.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
	}
}

// BenchmarkCalibrateMillionEvents has the same targets. The log names who worked, and has rework.
func BenchmarkCalibrateMillionEvents(b *testing.B) {
	program, events := buildProgram(b), 1_000_000
	if testing.Short() {
		events = 10_000
	}
	for _, format := range []struct{ name, head, openCase, event, closeCase, tail string }{
		{name: "csv", head: "case,activity,resource,start,end\n", event: "case-%d,%s,person %d,%s,%s\n"},
		{
			"xes", "<log>\n", `<trace><string key="concept:name" value="case-%d"/>`,
			`<event><string key="concept:name" value="%[2]s"/><string key="org:resource" value="person %[3]d"/>` +
				`<date key="start_timestamp" value="%[4]s"/><date key="time:timestamp" value="%[5]s"/></event>` + "\n",
			"</trace>\n", "</log>\n",
		},
	} {
		b.Run(format.name, func(b *testing.B) {
			path := saveExport(b, func(w io.Writer, events int) error {
				fmt.Fprint(w, format.head)
				forEachActivity(events, func(a activity) {
					if a.stage == "triage" && format.openCase != "" {
						fmt.Fprintf(w, format.openCase, a.ticket)
					}
					fmt.Fprintf(w, format.event, a.ticket, a.stage, a.person, a.start, a.end)
					if a.stage == "release" {
						fmt.Fprint(w, format.closeCase)
					}
				})
				fmt.Fprint(w, format.tail)
				return nil
			}, events)
			timeCommand(b, program, "calibrate", path)
		})
	}
}

type activity struct {
	ticket, person    int
	stage, start, end string
}

// forEachActivity makes whole tickets until there are enough activities. One review in five leads back.
func forEachActivity(count int, visit func(activity)) {
	stages := []string{"triage", "fix", "review", "release"}
	draws := random.NewSource(1, 0).Stream("events")
	date := func(hour float64) string { return time.Unix(1.4e9+int64(hour*3600), 0).UTC().Format(time.RFC3339) }
	arrival := 0.0
	for ticket := 0; count > 0; ticket++ {
		arrival += draws.Exp() / 4
		for stage, now := 0, arrival; stage < len(stages); stage++ {
			start := now + 5*draws.Exp()
			now = start + 2*draws.Exp()
			visit(activity{ticket, 20*(stage%2) + int(40*draws.Float64()), stages[stage], date(start), date(now)})
			count--
			if stages[stage] == "review" && draws.Float64() < 0.2 {
				stage = 0
			}
		}
	}
}
