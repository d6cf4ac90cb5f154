package sensitivity_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/plansim/plansim/analytics/sensitivity"
)

// The output 2x + y has four fifths of its variance from x, and none from z.
func ExampleSobol() {
	const factors, groups = 3, 2000
	design, err := sensitivity.NewSobolDesign(factors, groups, rand.NewPCG(1, 1))
	if err != nil {
		log.Fatal(err)
	}
	var sobol sensitivity.Sobol
	for i := range groups {
		var outputs [][]float64
		for _, point := range design.Group(i) {
			outputs = append(outputs, []float64{2*point[0] + point[1]})
		}
		if err := sobol.Add(outputs); err != nil {
			log.Fatal(err)
		}
	}
	indices, err := sobol.Indices(0.95)
	if err != nil {
		log.Fatal(err)
	}
	for i, index := range indices {
		fmt.Printf("%c: %.2f\n", 'x'+i, index.Total)
	}
	// Output:
	// x: 0.80
	// y: 0.20
	// z: 0.00
}
