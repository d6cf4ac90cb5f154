package bench

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
)

const mm1File = `model = "maintenance"
[parameters]
requests = 1_000_000
arrivals = { dist = "exponential", rate = 0.9 }
stage = [{ effort = { dist = "exponential", mean = 1 } }]
`

func plansim(b *testing.B, args ...string) {
	b.Helper()
	if status := cli.Run(b.Context(), args, io.Discard, os.Stderr); status != 0 {
		b.Fatalf("exit status %d", status)
	}
}

func mm1Path(b *testing.B) string {
	b.Helper()
	file := filepath.Join(b.TempDir(), "mm1.toml")
	if err := os.WriteFile(file, []byte(mm1File), 0o600); err != nil {
		b.Fatal(err)
	}
	return file
}

func runMM1(b *testing.B, requests int) {
	b.Helper()
	plansim(b, "run", mm1Path(b), "--workers=1", "--replications=2", fmt.Sprint("--set=requests=", requests))
}

func BenchmarkMaintenanceMM1(b *testing.B) {
	const requests = 1_000_000
	for b.Loop() {
		runMM1(b, requests)
	}
	b.ReportMetric(2*requests*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mrequests/s")
}

// BenchmarkMaintenanceMemory compares all that is allocated, which bounds what is held at once.
func BenchmarkMaintenanceMemory(b *testing.B) {
	allocated := func(requests int) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		runMM1(b, requests)
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc-before.TotalAlloc) / 1024
	}
	allocated(10) // fills the caches of a first run
	for b.Loop() {
		b.ReportMetric(allocated(1e5), "KiB/1e5-requests")
		b.ReportMetric(allocated(1e7), "KiB/1e7-requests")
	}
	b.ReportMetric(0, "ns/op")
}

func BenchmarkY2KStaffingSearch(b *testing.B) {
	for b.Loop() {
		plansim(b, "solve", "../configs/maintenance-y2k.toml", `--set=policy=[{ kind = "staff-for-deadline", likelihood = 0.7 }]`)
	}
}
