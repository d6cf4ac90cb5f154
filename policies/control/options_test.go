package control

import (
	"errors"
	"math"
	"testing"

	"github.com/plansim/plansim/processes/input"
)

func TestBadOptionsAreRefusedByKey(t *testing.T) {
	_, share := solve(Fixed, example(), &FixedOptions{Share: new(1.5)})
	_, reserve := solve(Feedback, example(), &FeedbackOptions{Reserve: math.NaN()})
	_, costs := optimalDuration(example())
	for key, err := range map[string]error{"share": share, "reserve": reserve, "fault_cost": costs} {
		if refusal, ok := errors.AsType[*input.Error](err); !ok || refusal.Key != key {
			t.Errorf("got %v, want an error about %s", err, key)
		}
	}
}

func TestNoOptionsMeanTheDefaults(t *testing.T) {
	p := example()
	near(t, "the share", *must(solve(Fixed, p, nil)).Plan.Share, 156.0/240, 1e-15)
	near(t, "feedback's faults", must(solve(Feedback, p, nil)).faults.Value, fewestFaults(*p), 0)
}
