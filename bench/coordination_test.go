package bench

import (
	"fmt"
	"testing"

	"github.com/plansim/plansim/experiments"
)

// A coordinationSize gives the project of Table 2 as factors on its keys.
type coordinationSize struct {
	name                               string
	modules, team, effort, compounding float64
}

func (s coordinationSize) load(b *testing.B, kind string, settings ...string) *experiments.Experiment {
	modules, replications := 200.0, 5000
	if testing.Short() {
		modules, replications = 3, 20
	}
	effort, keys := 50*modules*s.effort, ""
	if kind == "staff-for-deadline" {
		keys = fmt.Sprint(", deadline = ", effort/2)
	}
	return loadWith(b, "../configs/coordination.toml", append(settings,
		"scenario=[]", fmt.Sprintf("policy=[{kind = %q%s}]", kind, keys), fmt.Sprint("replications=", replications),
		fmt.Sprint("modules=", modules*s.modules), fmt.Sprint("team_size=", 10*s.team),
		fmt.Sprint("development_effort=", effort), fmt.Sprint("fault_compounding=", 0.001*s.compounding))...)
}

// BenchmarkGrowthCoordination takes the project of Table 2 to ten times its size in one respect
// at a time. Only more modules are more releases to solve and simulate. A larger team does the
// same work in shorter gaps, and a longer project has longer gaps that breed as many faults.
// A longer cycle has more nodes of the grid between two coordinations.
//
// With random counts the solver follows each count to each other. More modules or people raise
// the overhead and so the thresholds, and its work grows with their square.
func BenchmarkGrowthCoordination(b *testing.B) {
	usual := coordinationSize{"usual", 1, 1, 1, 1}
	for _, tenfold := range []coordinationSize{
		{"modules", 10, 1, 10, 1}, {"team", 1, 10, 1, 1}, {"length", 1, 1, 10, 0.1}, {"cycle", 1, 1, 1, 0.1},
	} {
		compare := func(how comparison, name, kind string, settings ...string) {
			how(b, name+"/"+tenfold.name, usual.load(b, kind, settings...), tenfold.load(b, kind, settings...))
		}
		for _, kind := range []string{"threshold", "release-based", "periodic", "staff-for-deadline"} {
			compare(solveGrowth, kind, kind)
		}
		compare(solveGrowth, "gamma-gaps", "threshold", "inter_release={dist = 'gamma', mean = 5, cv = 0.5}")
		compare(solveGrowth, "random-counts", "threshold", "fault_counts=random")
		compare(simulateGrowth, "threshold", "threshold")
		compare(simulateGrowth, "random-counts", "every", "fault_counts=random")
	}
}
