package stats_test

import (
	"fmt"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
)

// The mean of an exponential distribution is estimated, and two claims about it are judged.
func Example() {
	draws := random.NewSource(1, 1).Stream("efforts")
	var efforts stats.Sample
	for range 10_000 {
		efforts.Add(8 * draws.Exp())
	}
	low, high := efforts.Interval(0.95)
	fmt.Printf("the mean is between %.1f and %.1f\n", low, high)
	fmt.Println("8:", efforts.Agrees(stats.Expectation{Value: 8}, 0.001))
	fmt.Println("9:", efforts.Agrees(stats.Expectation{Value: 9}, 0.001))
	// Output:
	// the mean is between 7.9 and 8.2
	// 8: true
	// 9: false
}

// A selection stops sampling each system once it has fallen far enough behind.
func ExampleSelection() {
	means := []float64{10, 12, 11}
	draws := random.NewSource(1, 1).Stream("noise")
	selection := stats.NewSelection(len(means), 20, 0.5, 0.95, 0)
	observations := make([]float64, len(means))
	for len(selection.Survivors()) > 1 {
		for _, system := range selection.Survivors() {
			observations[system] = means[system] + 3*draws.Norm()
		}
		selection.Add(observations)
	}
	fmt.Println("the best has the mean", means[selection.Leader()])
	// Output: the best has the mean 12
}
