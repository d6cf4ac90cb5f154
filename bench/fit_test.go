//go:build linux

package bench

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/plansim/plansim/engine/random"
)

var resolving = random.Lognormal{MeanLog: 7, SDLog: 2}

// writeTickets makes an export of ten years, newest first, in which about one in eight is open.
func writeTickets(b *testing.B, rows int) string {
	b.Helper()
	const layout, hours = "02/Jan/06 3:04 PM", 10 * 365 * 24.0
	file, err := os.Create(filepath.Join(b.TempDir(), "export.csv"))
	if err != nil {
		b.Fatal(err)
	}
	date := func(hour float64) string { return time.Unix(1.4e9+int64(hour*3600), 0).UTC().Format(layout) }
	out, stream := bufio.NewWriter(file), random.NewSource(1, 0).Stream("tickets")
	fmt.Fprintln(out, "Summary,Issue key,Issue Type,Status,Priority,Created,Resolved")
	for i := rows; i > 0; i-- {
		start := hours * (float64(i) - stream.Float64()) / float64(rows)
		status, resolved := "Open", ""
		if end := start + resolving.Sample(stream); end < hours {
			status, resolved = "Done", date(end)
		}
		fmt.Fprintf(out, "\"Saving fails, with \"\"error %d\"\"\",DEMO-%d,Bug,%s,Major,%s,%s\n", i, i, status,
			date(start), resolved)
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	if err := file.Close(); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}

type fitCost struct{ seconds, cpuSeconds, peakMB float64 }

// add runs the program in a process of its own, for the sake of its peak memory.
func (c *fitCost) add(b *testing.B, program, export string, rows int) {
	b.Helper()
	command := exec.CommandContext(b.Context(), program, "fit", export, "--from", "Created", "--to", "Resolved",
		"--json")
	start := time.Now()
	output, err := command.Output()
	if err != nil {
		b.Fatal(err)
	}
	c.seconds += time.Since(start).Seconds()
	c.cpuSeconds += (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
	c.peakMB = max(c.peakMB, float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6)

	var found struct {
		N    int
		Fits []struct{ Parameters map[string]float64 }
	}
	if err := json.Unmarshal(output, &found); err != nil || found.N != rows ||
		math.Abs(found.Fits[0].Parameters["sdlog"]-resolving.SDLog) > 0.02 {
		b.Fatalf("the fit is wrong (%v): %s", err, output)
	}
}

// BenchmarkFitMillionTickets reads, fits and tests a million tickets. The targets are 10 s and
// 500 MB, and no more than four times the cost of a quarter of the rows.
func BenchmarkFitMillionTickets(b *testing.B) {
	const rows = 1_000_000
	program := filepath.Join(b.TempDir(), "plansim")
	output, err := exec.CommandContext(b.Context(), "go", "build", "-o", program, "../cmd/plansim").CombinedOutput()
	if err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	large, small := writeTickets(b, rows), writeTickets(b, rows/4)
	var whole, quarter fitCost
	for b.Loop() {
		whole.add(b, program, large, rows)
		quarter.add(b, program, small, rows/4)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(whole.seconds/float64(b.N), "s/fit")
	b.ReportMetric(whole.cpuSeconds/float64(b.N), "cpu-s/fit")
	b.ReportMetric(whole.peakMB, "peak-MB")
	b.ReportMetric(whole.cpuSeconds/quarter.cpuSeconds, "cpu-vs-quarter")
	b.ReportMetric(whole.peakMB/quarter.peakMB, "memory-vs-quarter")
}
