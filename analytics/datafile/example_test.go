package datafile_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/plansim/plansim/analytics/datafile"
)

func Example() {
	ctx := context.Background()
	file, err := datafile.Open(ctx, "testdata/reviews.csv", datafile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	table, err := file.Read(ctx, "hours spent")
	if err != nil {
		log.Fatal(err)
	}
	hours, err := table.Numbers("hours spent")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(hours.Values, "from", table.Place(0))
	for _, note := range slices.Concat(table.Notes, hours.Notes, hours.Missing) {
		fmt.Println(note)
	}
	// Output:
	// [2.5 NaN 1040 0.75] from line 4
	// skipped 1 row above the header (line 1)
	// skipped 1 row where "Hours Spent" is marked as missing, as by NA (line 5)
}
