package main

import (
	"strings"
	"testing"
)

func TestTheRatiosAreByRoundAndAWrongMeanFails(t *testing.T) {
	for _, m := range []*model{models[0], models[2]} { // with a true mean, and with SimPy's alone
		timed := func(name string, speeds ...float64) *simulator {
			return &simulator{name: name, style: "s", model: m, customers: 3e6, speeds: speeds, means: []float64{10}}
		}
		simpy, slow, quick := timed("SimPy", 1, 2, 3), timed("slow", 2, 2, 2), timed("quick", 20, 20, 20)
		simpy.isSimPy, slow.isPeer, quick.isPeer = true, true, true
		ours := timed("ours", 10, 40, 90)
		c := comparison{simulators: []*simulator{simpy, slow, quick, ours}}
		var out strings.Builder
		err := c.print(&out)
		for _, want := range []string{"20.0 (10.0–30.0)", "2.00 (0.50–4.50)"} {
			if err != nil || !strings.Contains(out.String(), want) {
				t.Errorf("error %v, or no %s in\n%s", err, want, &out)
			}
		}
		ours.means = []float64{9, 9.1, 8.9} // the wait, without the service
		if err := c.print(&out); err == nil || !strings.Contains(err.Error(), "ours, s: the mean is 9.000") {
			t.Errorf("error %v", err)
		}
	}
}
