package spec

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/experiments/internal/tree"
	_ "github.com/plansim/plansim/internal/seeded"
)

func TestTheSpreadOrderHasEachValueEarlyAndEachPointInTheEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sizes := rapid.SliceOfN(rapid.IntRange(1, 9), 1, 4).Draw(t, "sizes")
		g := grid{scenarios: make([]Scenario, sizes[0])}
		for _, size := range sizes[1:] {
			g.axes = append(g.axes, axis{values: make([]*tree.Node, size)})
		}
		order := slices.Collect(g.spreadOrder)
		if all := slices.Compact(slices.Sorted(slices.Values(order))); len(all) != g.count() || all[0] != 0 {
			t.Fatalf("%d of %d points", len(all), g.count())
		}
		early, stride := order[:1<<len(sizes)+slices.Max(sizes)], g.count()
		for dimension, size := range sizes {
			stride /= size
			for value := range size {
				if !slices.ContainsFunc(early, func(i int) bool { return i/stride%size == value }) {
					t.Fatalf("value %d of dimension %d comes late", value, dimension)
				}
			}
		}
	})
}
