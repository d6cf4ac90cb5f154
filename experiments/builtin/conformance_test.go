package builtin_test

import (
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/modeltest"
)

func TestEveryModelConforms(t *testing.T) {
	// The searches are cut short, since each is repeated, and the race detector slows them tenfold.
	quick := map[string][]experiments.Override{
		"coordination": {{Path: "modules", Value: "40"}},
		"lifecycle":    {{Path: "policy.joint.effort", Value: "0.01"}, {Path: "modules.noise", Value: "0"}},
		"maintenance":  {{Path: "policy.staff-for-deadline.trials", Value: "20"}},
		"scheduling":   {{Path: "deadline", Value: "7"}},
	}
	for _, model := range experiments.ModelNames() {
		t.Run(model, func(t *testing.T) { modeltest.Run(t, "starters/"+model+".toml", quick[model]...) })
	}
}
