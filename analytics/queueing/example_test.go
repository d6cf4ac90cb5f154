package queueing_test

import (
	"fmt"
	"log"

	"github.com/plansim/plansim/analytics/queueing"
)

// A request an hour comes to analysis and goes on to coding, which sends a fifth back.
func Example() {
	rates, err := queueing.Traffic([]float64{1, 0}, [][]float64{{0, 1}, {0.2, 0}})
	if err != nil {
		log.Fatal(err)
	}
	for teams := 4; teams <= 6; teams++ {
		coding, err := queueing.Queue{ArrivalRate: rates[1], ServiceMean: 3, Servers: teams}.MMm()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d teams: %.0f%% busy, a wait of %.1f hours\n", teams, 100*coding.Utilisation, coding.Wait)
	}
	// Output:
	// 4 teams: 94% busy, a wait of 10.4 hours
	// 5 teams: 75% busy, a wait of 1.1 hours
	// 6 teams: 62% busy, a wait of 0.3 hours
}

func ExampleQueue_MMm() {
	m, err := queueing.Queue{ArrivalRate: 4, ServiceMean: 1, Servers: 5}.MMm()
	fmt.Printf("%.0f%% wait, %.3f on average, error %v\n", 100*m.PWait, m.Wait, err)
	// Output: 55% wait, 0.554 on average, error <nil>
}

// Urgent work interrupts the rest, so it waits only for its own kind.
func ExampleCobhamPreemptive() {
	m, err := queueing.CobhamPreemptive(1, []queueing.Class{
		{ArrivalRate: 0.1, ServiceMean: 2, ServiceCV: 1},
		{ArrivalRate: 0.08, ServiceMean: 6, ServiceCV: 0.5},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("urgent work waits %.1f hours, and the rest %.1f\n", m[0].Wait, m[1].Wait)
	// Output: urgent work waits 0.5 hours, and the rest 10.1
}
