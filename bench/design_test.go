//go:build linux

package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// BenchmarkDesign runs 100,000 points that take next to no time to solve and to simulate, on one
// core. The targets are 300 MB, and 100 µs for each point.
func BenchmarkDesign(b *testing.B) {
	points := 100_000
	if testing.Short() {
		points = 1000
	}
	program, file := buildProgram(b), filepath.Join(b.TempDir(), "design.toml")
	text := fmt.Sprintf(`model = "maintenance"
replications = 2
parameters = { requests = 1, arrivals = 1, stage = [{ name = "fix", teams = 1, effort = 0.5 }] }

[design]
method = "latin-hypercube"
points = %d
vary.arrivals = { dist = "uniform", min = 1, max = 2 }
vary."stage.fix.effort" = { dist = "uniform", min = 0.1, max = 0.9 }
vary."stage.fix.teams" = [1, 2, 3]
`, points)
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		b.Fatal(err)
	}
	for _, where := range []string{"memory", "folder"} {
		b.Run(where, func(b *testing.B) {
			args := []string{"run", file, "--workers", "1"}
			if where == "folder" { // a second run would only read it, so use -benchtime 1x
				args = append(args, "--out", b.TempDir())
			}
			timeCommand(b, program, args...)
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*points), "µs/point")
		})
	}
}
