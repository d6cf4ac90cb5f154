package maintenance_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

func TestDecimalTimesLoseNoRequest(t *testing.T) {
	for _, count := range []int{3, 700} {
		s := stage("s", count, hours(float64(count)/10))
		s.Capacity = &count
		p := checked(t, &params{Requests: new(50_000), Arrivals: hours(0.1), Stages: []step{s}})
		o, err := maintenance.Simulate(t.Context(), engine.New(), random.NewSource(1, 1), p, teams{count})
		if err != nil || o.Lost != 0 {
			t.Errorf("%d teams lost %d requests, error %v", count, o.Lost, err)
		}
	}
}

func TestDecimalEffortsThatFillAShiftEndWithIt(t *testing.T) {
	for _, discipline := range []maintenance.Discipline{maintenance.FIFO, maintenance.Sharing} {
		for _, count := range []int{3, 7, 30, 80, 81} {
			desk := with("desk", hours(8/float64(count)), func(s *step) {
				s.Discipline, s.Shifts = discipline, []shift{{From: 9.1, To: 17.1, Teams: 1}}
			})
			_, o := departures(t, &params{Requests: new(0), Backlog: 3 * count, Stages: []step{desk}}, nil)
			if !near(o.FinishTime, 48+17.1) {
				t.Errorf("%s: %d requests a day were done at %v", discipline, count, o.FinishTime)
			}
		}
	}
}

func TestAClockThatWouldSwallowTheWorkIsRefused(t *testing.T) {
	for name, p := range map[string]*params{
		"arrivals: would take the clock to about 1e+19": {Requests: new(100), Arrivals: hours(1e17)},
		"arrivals: would take the clock to about 5e+17": {
			Requests: new(5000), Arrivals: random.Exponential{Rate: 1e-14},
		},
		"arrivals: would": {Requests: new(10_000), Arrivals: random.Lognormal{MeanLog: 10, SDLog: 8}},
		"trace: would":    {Trace: sheet{"arrival": {0, 1e17}, "effort": {5, 5}}},
		"demand: would":   {Demand: []maintenance.Period{{Hours: 1e17}, {Hours: 1e3, Rate: 1}}},
	} {
		p.Stages = []step{stage("fix", 1, hours(5))}
		var report input.Report
		p.Check(&report)
		if len(report.Errors) != 1 || !strings.HasPrefix(report.Errors[0].Error(), name) {
			t.Errorf("got %v, want %q", report.Errors, name)
		}
	}
}

func TestAClockThatGetsTooLargeByChanceFailsTheRun(t *testing.T) {
	p := checked(t, &params{
		Requests: new(10), Arrivals: random.Lognormal{MeanLog: 10, SDLog: 8},
		Stages: []step{stage("fix", 10, hours(5))},
	})
	failed := 0
	for i := range 200 {
		o, err := maintenance.Simulate(t.Context(), engine.New(), random.NewSource(1, i), p, teams{10})
		if strings.Contains(fmt.Sprint(err), "the clock has passed 5e+12 hours") {
			failed++
		} else if err != nil || o.Response < 4.999 || o.Response > 5.001 {
			t.Errorf("the response is %v, error %v", o.Response, err)
		}
	}
	if failed == 0 {
		t.Error("no run failed")
	}
}
