package releases

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

func TestTheLogTellsOfEachFeatureAndAddsUpToTheOutcome(t *testing.T) {
	p, sim := shop(), engine.New()
	defer sim.Close()
	p.Features[1].Size = 25
	var web []string
	var fromLog Outcome
	sim.SetLog(func(r engine.Record) {
		switch r.Activity {
		case "pay":
			fromLog.NPV -= r.Value / math.Pow(1.01, r.Time)
		case "buy":
			fromLog.NPV -= r.Value / math.Pow(1.01, math.Floor(r.Time)+1)
		case "slip":
			fromLog.Slipped++
		}
		if r.Case == "web" {
			web = append(web, fmt.Sprint(r.Time, " ", r.Event, " ", r.Activity))
		}
	})
	outcome, err := Simulate(t.Context(), sim, random.NewSource(1, 1), checked(t, p), eager{})
	if err != nil || outcome != fromLog {
		t.Errorf("the outcome is %+v, %v, but the log gives %+v", outcome, err, fromLog)
	}
	want := []string{
		"0 decision plan", "2.5 start build", "10 pause build", "10 change slip",
		"10 decision plan", "10 resume build", "15 finish build", "20 departure deliver",
	}
	if !slices.Equal(web, want) {
		t.Errorf("got %q", web)
	}
}
