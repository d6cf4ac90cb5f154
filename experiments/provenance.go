package experiments

import (
	"cmp"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"golang.org/x/sys/cpu"
)

const modulePath = "github.com/plansim/plansim"

// Provenance says how results were made. They are the same to the last digit wherever
// Version, Go and CPU are.
type Provenance struct {
	Version string `json:"version"`
	Go      string `json:"go"`
	CPU     string `json:"cpu"`
	Workers int    `json:"workers"`
	// Shards is how many were merged. The workers and the times are then the merge's own.
	Shards  int       `json:"shards,omitempty"`
	Started time.Time `json:"started"`
	Seconds float64   `json:"seconds"`
	// BusySeconds is the time that the workers together spent on replications, each by itself.
	BusySeconds float64 `json:"busy_seconds,omitempty"`
}

func cpuKind() string {
	if cpu.X86.HasAVX && cpu.X86.HasFMA { // math.Exp then rounds differently
		return runtime.GOARCH + "+fma"
	}
	return runtime.GOARCH
}

func newProvenance(workers int, started time.Time) Provenance {
	return Provenance{
		Version: Version(), Go: runtime.Version(), CPU: cpuKind(), Workers: workers,
		Started: started.UTC().Truncate(time.Second),
		Seconds: float64(time.Since(started).Milliseconds()) / 1000,
	}
}

// Version returns the version of plansim in this program, or "(devel)" if it has none.
func Version() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range slices.Concat([]*debug.Module{&build.Main}, build.Deps) {
			if version := cmp.Or(module.Replace, module).Version; module.Path == modulePath && version != "" {
				return version
			}
		}
	}
	return "(devel)"
}
