package datafile_test

import (
	"fmt"
	"log"

	"github.com/plansim/plansim/analytics/datafile"
)

func ExampleNumbers() {
	column, err := datafile.Numbers("testdata/reviews.csv", "hours spent")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(column.Values, "on lines", column.Lines)
	for _, note := range column.Notes {
		fmt.Println(note)
	}
	// Output:
	// [2.5 1040 0.75] on lines [4 6 7]
	// skipped 1 row above the header (line 1)
	// skipped 1 row where the value is marked as missing, as by NA (line 5)
}
