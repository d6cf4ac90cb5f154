package main

import (
	"strings"
	"testing"
)

func TestTheRatioIsByRoundAndAWrongMeanFails(t *testing.T) {
	fast := &entrant{
		name: "fast", style: "callbacks", against: "store", queues: 1, speeds: []float64{10, 40, 90},
		means: []float64{9.9, 10.1, 10.2},
	}
	r := race{customers: 1e6, rounds: 3, entrants: []*entrant{
		{
			name: "SimPy", style: "store", against: "store", isSimPy: true, queues: 1, speeds: []float64{1, 2, 3},
			means: []float64{10},
		}, fast,
	}}
	var out strings.Builder
	if err := r.print(&out); err != nil || !strings.Contains(out.String(), "20.0 (10.0–30.0)") {
		t.Errorf("error %v in\n%s", err, &out)
	}
	fast.means = []float64{9, 9.1, 8.9} // the wait, without the service
	if err := r.print(&out); err == nil || !strings.Contains(err.Error(), "fast, callbacks: the mean is 9.000") {
		t.Errorf("error %v", err)
	}
}
