package scheduling_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

const red, blue = 0, 1

// unequal gives red and blue these net times for core.
func unequal(handover scheduling.Handover, redTime, blueTime float64) *params {
	p := project()
	p.Handover, p.Deadline = handover, 30
	p.Components[0].Pace = paces{
		"red": {NetTime: random.Constant{Value: redTime}}, "blue": {NetTime: random.Constant{Value: blueTime}},
	}
	return p
}

func TestAHandoverSetsWhatTheNewTeamHasLeft(t *testing.T) {
	for _, c := range []struct {
		handover                    scheduling.Handover
		redTime, blueTime           float64
		time, byRed, wantBlueToNeed int
	}{
		{scheduling.Literal, 500, 5, 0, 4, 1},
		{scheduling.Literal, 500, 5, 2, 4, 3},
		{scheduling.Scaled, 500, 5, 0, 20, 5}, // red's mean is 500, though the deadline is 30
		{scheduling.Scaled, 10, 40, 0, 9, 4},  // from a progress of 36, which is past the deadline
		{scheduling.Scaled, 9, 6, 0, 5, 3},    // 3.33 is rounded down
		{scheduling.Scaled, 9, 6, 1, 3, 5},
	} {
		p := unequal(c.handover, c.redTime, c.blueTime)
		p.HandoverTime = c.time
		pr := scheduling.NewProject(checked(t, p))
		pr.Resume(&pr.Status, random.NewSource(1, 1).Stream("luck"))
		pr.Begin(scheduling.Assignment{0, scheduling.Idle})
		for range c.byRed {
			pr.Slice()
		}
		pr.Phase(scheduling.Assignment{2, scheduling.Idle}) // core rests for a slice, and is still red's
		start := pr.Elapsed
		events := pr.Phase(scheduling.Assignment{scheduling.Idle, 0})
		if !events.Completed.Has(0) || pr.Elapsed-start != c.wantBlueToNeed {
			t.Errorf("%+v: blue needed %d", c, pr.Elapsed-start)
		}
	}
}

func TestOnlyIncompleteWorkOfAnotherTeamIsHandedOver(t *testing.T) {
	p := unequal(scheduling.Scaled, 4, 8)
	p.HandoverTime = 2
	checked(t, p)
	begun := scheduling.Work{Progress: 1, Rework: 1}
	complete := scheduling.Work{Progress: scheduling.Complete, Rework: 1}
	if p.TakeOver(0, begun, red, red) != begun || p.TakeOver(0, complete, red, blue) != complete ||
		p.TakeOver(0, scheduling.Work{}, scheduling.Idle, blue) != (scheduling.Work{}) {
		t.Error("the work changed")
	}
	// A status from a program that knows nothing of LastTeam.
	pr := scheduling.NewProject(p)
	pr.Resume(&scheduling.Status{
		Work: []scheduling.Work{begun, {}, {}}, Ready: 0b101, Previous: scheduling.Assignment{0, scheduling.Idle},
	}, random.NewSource(1, 1).Stream("luck"))
	pr.Begin(scheduling.Assignment{scheduling.Idle, 0})
	if got := pr.Work[0]; got != (scheduling.Work{Progress: 2, Rework: 3}) {
		t.Errorf("got %+v", got)
	}
}

func TestAMeanTimeCountsTheSlicesAfterAProblem(t *testing.T) {
	p := project()
	p.Deadline = 1
	p.Components[0].Pace = paces{
		"red":  {Done: []float64{0.5}, Problem: []float64{0.25, 0.25}}, // 1 slice or 3
		"blue": {Records: records{"net_time": {2, 40}}, ProblemChance: new(0.5)},
	}
	if got := checked(t, p).Parts()[0].MeanTimes; math.Abs(got[red]-2)+math.Abs(got[blue]-21) > 1e-9 {
		t.Errorf("got %v", got)
	}
}

func TestHandoverWarnings(t *testing.T) {
	for _, c := range []struct {
		*params
		want string
	}{
		{unequal("", 500, 5), "[handover: red needs 500.0 slices for core and blue needs 5.0"},
		{unequal(scheduling.Literal, 4, 6), "[handover: blue needs 6.0"},
		{unequal(scheduling.Literal, 5, 7), "[]"},
		{unequal(scheduling.Scaled, 500, 5), "[]"},
		{unequal(scheduling.Scaled, 1e9, 5), "[component.core.pace.red: has a chance of 1 to take over 10000 slices"},
	} {
		var report input.Report
		c.Check(&report)
		if got := fmt.Sprint(report.Warnings); !strings.HasPrefix(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}
