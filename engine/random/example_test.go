package random_test

import (
	"fmt"
	"log"

	"github.com/plansim/plansim/engine/random"
)

func Example() {
	source := random.NewSource(1, 0) // seed 1, replication 0
	arrivals := source.Stream("arrivals")
	gap := random.Exponential{Rate: 0.2}
	for range 3 {
		fmt.Printf("%.2f\n", gap.Sample(arrivals))
	}
	// Output:
	// 0.16
	// 3.55
	// 1.51
}

func ExampleStream_Fork() {
	requests := random.NewSource(1, 0).Stream("requests")
	effort := random.LognormalWithMean(8, 0.5)
	for _, order := range [][]int{{1, 2, 3}, {3, 1, 2}} {
		hours := map[int]string{}
		for _, id := range order {
			own := requests.Fork(id)
			hours[id] = fmt.Sprintf("%.1f", effort.Sample(&own))
		}
		fmt.Println(hours) // the same in either order
	}
	// Output:
	// map[1:6.2 2:15.5 3:11.9]
	// map[1:6.2 2:15.5 3:11.9]
}

func ExampleTruncate() {
	repair, err := random.Truncate(random.LognormalWithMean(8, 2), 40)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.3f, longest %.0f\n", repair.Mean(), repair.Quantile(1))
	// Output: mean 6.070, longest 40
}

func ExampleExpMoment() {
	fmt.Printf("%.3f\n", random.ExpMoment(random.Exponential{Rate: 2}, 1))
	fmt.Printf("%.3f\n", random.ExpMoment(random.LognormalWithMean(1, 1), 1))
	// Output:
	// 2.000
	// +Inf
}
