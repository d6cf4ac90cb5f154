package staffing

import (
	"math"
	"strings"
	"testing"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

func TestTheWarmUpOutlastsABacklog(t *testing.T) {
	// The backlog shrinks by one request for each that arrives, so it is gone after about 300.
	p := project(t, 5000, maintenance.AutoWarmup, func(p *maintenance.Params) { p.Backlog = 300 },
		stage{Effort: exponential(0.5)})
	w, err := FindWarmup(t.Context(), p, teamList{1}, 7)
	if err != nil || w.Requests < 300 || w.Requests > 600 || w.Warnings != nil ||
		w.Predictions["response"].Basis != policies.Exact {
		t.Fatalf("got %+v, error %v", w, err)
	}
	p.Warmup = w.Requests
	got := simulate(t, p, teamList{1}, 40)["response"]
	if math.Abs(got.Mean()-1) > 4.5*got.SE() || got.SE() > 0.02 {
		t.Errorf("the response is %v ± %v, want 1", got.Mean(), got.SE())
	}
}

func TestAnOverloadedRunNeverSettles(t *testing.T) {
	w, err := FindWarmup(t.Context(), project(t, 1000, maintenance.AutoWarmup, nil, stage{Effort: exponential(1.2)}),
		teamList{1}, 7)
	if err != nil || !strings.Contains(strings.Join(w.Warnings, ""), "never settled") || len(w.Predictions) > 0 {
		t.Errorf("got %+v, error %v", w, err)
	}
}
