package bench

import (
	"fmt"
	"slices"
	"testing"
)

// BenchmarkGrowthCoordination takes the project of Table 2 to ten times its size in one
// respect at a time. Ten times the modules are ten times the releases to solve and simulate.
// A larger team does the same work in shorter gaps, and a longer project the same modules in
// longer ones with faults that compound as much; neither adds a release. Slower compounding
// puts ten times the releases, and so the nodes of the grid, between two coordinations.
func BenchmarkGrowthCoordination(b *testing.B) {
	modules, replications := 200, 5000
	if testing.Short() {
		modules, replications = 5, 20
	}
	effort := 50 * modules
	sizes := []struct {
		name     string
		settings []string
	}{
		{"modules", []string{fmt.Sprint("modules=", 10*modules), fmt.Sprint("development_effort=", 10*effort)}},
		{"team", []string{"team_size=100"}},
		{"length", []string{fmt.Sprint("development_effort=", 10*effort), "fault_compounding=0.0001"}},
		{"cycle", []string{"fault_compounding=0.0001"}},
	}
	for _, variant := range []struct{ name, setting string }{
		{"threshold", "policy=[{kind = 'threshold'}]"},
		{"release-based", "policy=[{kind = 'release-based'}]"},
		{"periodic", "policy=[{kind = 'periodic'}]"},
		{"staff-for-deadline", fmt.Sprintf("policy=[{kind = 'staff-for-deadline', deadline = %d}]", effort/2)},
		{"gamma-gaps", "inter_release={dist = 'gamma', mean = 5, cv = 0.5}"},
		{"random-counts", "fault_counts=random"},
	} {
		usual := []string{
			"scenario=[]", "policy=[{kind = 'threshold'}]", fmt.Sprint("replications=", replications),
			fmt.Sprint("modules=", modules), fmt.Sprint("development_effort=", effort), variant.setting,
		}
		const file = "../configs/coordination.toml"
		small := loadWith(b, file, usual...)
		for _, size := range sizes {
			large := loadWith(b, file, slices.Concat(usual, size.settings)...)
			solveGrowth(b, variant.name+"/"+size.name, small, large)
			simulateGrowth(b, variant.name+"/"+size.name, small, large)
		}
	}
}
