package fit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/engine/random"
)

// Tickets take a lognormal time, and those that took over 100 hours are still open.
func ExampleDistributions() {
	const watched = 100
	draws := random.NewSource(1, 1).Stream("hours")
	var tickets fit.Sample
	for range 5000 {
		hours := random.Lognormal{MeanLog: 4, SDLog: 1}.Sample(draws)
		tickets.Values = append(tickets.Values, min(hours, watched))
		tickets.Open = append(tickets.Open, hours > watched)
		tickets.Windows = append(tickets.Windows, watched)
	}
	fits, err := fit.Distributions(context.Background(), tickets)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fits[0].Family)
	for _, parameter := range fits[0].Parameters {
		fmt.Printf("%s %.1f\n", parameter.Key, parameter.Value)
	}
	// Output:
	// lognormal
	// meanlog 4.0
	// sdlog 1.0
}

// Each week finds half of the faults that are left.
func ExampleGrowthFromCounts() {
	growth, err := fit.GrowthFromCounts([]float64{32, 16, 8, 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f faults in all, of which %.0f remain\n", growth.Total, growth.Remaining)
	// Output: 64 faults in all, of which 4 remain
}
