package main

import (
	"strings"
	"testing"
)

func TestTheRatiosAreByRoundAndAWrongMeanFails(t *testing.T) {
	for _, m := range []*model{models[0], models[2]} { // with a true mean, and with SimPy's alone
		enter := func(name string, speeds ...float64) *entrant {
			return &entrant{name: name, style: "s", model: m, customers: 3e6, speeds: speeds, means: []float64{10}}
		}
		simpy, slow, quick := enter("SimPy", 1, 2, 3), enter("slow", 2, 2, 2), enter("quick", 20, 20, 20)
		simpy.isSimPy, slow.isPeer, quick.isPeer = true, true, true
		ours := enter("ours", 10, 40, 90)
		r := race{entrants: []*entrant{simpy, slow, quick, ours}}
		var out strings.Builder
		err := r.print(&out)
		for _, want := range []string{"20.0 (10.0–30.0)", "2.00 (0.50–4.50)"} {
			if err != nil || !strings.Contains(out.String(), want) {
				t.Errorf("error %v, or no %s in\n%s", err, want, &out)
			}
		}
		ours.means = []float64{9, 9.1, 8.9} // the wait, without the service
		if err := r.print(&out); err == nil || !strings.Contains(err.Error(), "ours, s: the mean is 9.000") {
			t.Errorf("error %v", err)
		}
	}
}
