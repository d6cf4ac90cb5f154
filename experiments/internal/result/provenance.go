package result

import (
	"cmp"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"golang.org/x/sys/cpu"
)

// ModulePath is that of plansim.
const ModulePath = "github.com/plansim/plansim"

// Provenance says how results were made. They are the same to the last digit wherever
// Version, Go and CPU are.
type Provenance struct {
	Version string `json:"version"`
	Go      string `json:"go"`
	CPU     string `json:"cpu"`
	Workers int    `json:"workers"`
	// Shards is how many were merged. The workers and the times are then the merge's own.
	Shards int `json:"shards,omitempty"`
	// ShardBuild is the build that simulated the shards, if it is not the one that merged them.
	ShardBuild string    `json:"shard_build,omitempty"`
	Started    time.Time `json:"started"`
	Seconds    float64   `json:"seconds"`
	// BusySeconds is the time that the workers together spent on replications, each by itself.
	BusySeconds float64 `json:"busy_seconds,omitempty"`
}

// CPUKind names what decides how this machine rounds.
func CPUKind() string {
	if cpu.X86.HasAVX && cpu.X86.HasFMA { // math.Exp then rounds differently
		return runtime.GOARCH + "+fma"
	}
	return runtime.GOARCH
}

// NewProvenance describes work of this program that ends now.
func NewProvenance(workers int, started time.Time) Provenance {
	return Provenance{
		Version: Version(), Go: runtime.Version(), CPU: CPUKind(), Workers: workers,
		Started: started.UTC().Truncate(time.Second),
		Seconds: float64(time.Since(started).Milliseconds()) / 1000,
	}
}

// Version returns the version of plansim in this program, or "(devel)" if it has none.
func Version() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range slices.Concat([]*debug.Module{&build.Main}, build.Deps) {
			version := cmp.Or(module.Replace, module).Version
			if module.Path == ModulePath && version != "" {
				return version
			}
		}
	}
	return "(devel)"
}
