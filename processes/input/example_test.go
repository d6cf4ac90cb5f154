package input_test

import (
	"fmt"

	"github.com/plansim/plansim/processes/input"
)

// A model's Check reports all that it finds, so that the user can mend it in one go.
func Example() {
	sprint, deadline := 30, 20

	var report input.Report
	if sprint > deadline {
		report.Errorf("sprint", "is %d days, which passes the deadline; use %d or less", sprint, deadline)
	}
	for _, fault := range report.Errors {
		fmt.Println(fault)
	}
	// Output: sprint: is 30 days, which passes the deadline; use 20 or less
}
