package bench

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
	"github.com/plansim/plansim/experiments"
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

// BenchmarkRealTeams runs a network for each feature of real teams on one worker. It reports visits for a second
// of processor time, and what ten times the requests allocate as a ratio, which is 1 if memory is flat.
func BenchmarkRealTeams(b *testing.B) {
	const replications = 2
	requests := max(sized(1_000_000), 10_000)
	for _, network := range []struct {
		name   string
		visits float64 // of a request, by the traffic equations
	}{
		{"shifts", 1}, {"pool", 3}, {"demand", 1}, {"classes", 1.25}, {"preemption", 1},
		{"sharing", 1}, {"patience", 1}, {"blocking", 2}, {"delay", 2 / 0.75},
	} {
		b.Run(network.name, func(b *testing.B) {
			measure := func(requests int) usage {
				e := loadWith(b, "../experiments/builtin/testdata/networks/"+network.name+".toml",
					fmt.Sprint("replications=", replications), fmt.Sprint("requests=", requests), "warmup=100")
				// Two collections empty the pools, so that both sizes allocate all that they hold.
				runtime.GC()
				runtime.GC()
				return usageOf(b, func() {
					if _, err := e.Run(b.Context(), experiments.Options{Workers: 1}); err != nil {
						b.Fatal(err)
					}
				})
			}
			measure(requests / 10) // fills the caches of a first run
			var small, large usage
			for b.Loop() {
				small, large = small.plus(measure(requests/10)), large.plus(measure(requests))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(b.N*replications*requests)*network.visits/large.seconds/1e6, "Mvisits/s")
			b.ReportMetric(large.bytes/float64(b.N)/1024, "KiB")
			b.ReportMetric(large.bytes/small.bytes, "memory-ratio")
		})
	}
}

func BenchmarkY2KStaffingSearch(b *testing.B) {
	for b.Loop() {
		plansim(b, "solve", "../configs/maintenance-y2k.toml",
			`--set=policy=[{ kind = "staff-for-deadline", likelihood = 0.7 }]`)
	}
}

func BenchmarkY2KRestaffTuning(b *testing.B) {
	if testing.Short() {
		b.Skip("long")
	}
	for b.Loop() {
		plansim(b, "solve", "../configs/maintenance-y2k-restaff.toml")
	}
}

func BenchmarkHelpDeskStaffingSearch(b *testing.B) {
	if testing.Short() {
		b.Skip("long")
	}
	for b.Loop() {
		plansim(b, "solve", "../configs/maintenance-help-desk.toml", "--set=sweep={}",
			`--set=policy=[{ kind = "staff-for-service", max_lost = 0.05 }]`)
	}
}

// maintenanceLine is a project of stages in a row, whose teams are four fifths busy.
func maintenanceLine(requests, stages, teams int, policy string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "model = 'maintenance'\nreplications = %d\npolicy = [%s]\n", max(2, sized(2000)), policy)
	fmt.Fprintf(&text, "[parameters]\nrequests = %d\ndeadline = %d\n", requests, 10*(2*requests/teams+2*stages))
	fmt.Fprintf(&text, "arrivals = { dist = 'exponential', rate = %g }\n", 0.08*float64(teams))
	for i := range stages {
		fmt.Fprintf(&text, "[[parameters.stage]]\nteams = %d\neffort = { dist = 'gamma', mean = 10, cv = 0.8 }\n",
			teams)
		if i+1 < stages {
			fmt.Fprintf(&text, "next = { stage%d = 1 }\n", i+2)
		}
	}
	return text.String()
}

// BenchmarkGrowthMaintenance gives a project ten times the requests, the stages, or the requests
// and the teams together. Each is ten times the visits to simulate.
func BenchmarkGrowthMaintenance(b *testing.B) {
	const requests, stages, teams = 100, 3, 5
	for _, size := range []struct {
		name                    string
		requests, stages, teams int
	}{
		{"requests", 10 * requests, stages, teams},
		{"stages", requests, 10 * stages, teams},
		{"teams", 10 * requests, stages, 10 * teams},
	} {
		compare := func(how comparison, kind, keys string) {
			policy := fmt.Sprintf("{ kind = '%s'%s }", kind, keys)
			how(b, kind+"/"+size.name, loadText(b, maintenanceLine(requests, stages, teams, policy)),
				loadText(b, maintenanceLine(size.requests, size.stages, size.teams, policy)))
		}
		compare(simulateGrowth, "fixed", "")
		compare(solveGrowth, "staff-for-wait", ", wait = 10, confirm = false")
		if !testing.Short() {
			compare(solveGrowth, "staff-for-deadline", ", likelihood = 0.7")
		}
	}
}
