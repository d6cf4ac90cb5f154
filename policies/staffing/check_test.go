package staffing

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

func refusal[O any](
	solver func(context.Context, policies.Problem[maintenance.Params, O]) (solution, error),
	p *maintenance.Params, options *O,
) error {
	_, err := solver(context.Background(), policies.Problem[maintenance.Params, O]{Params: p, Options: options})
	return err
}

func TestBadOptionsFromGoAreRefusedByTheirKey(t *testing.T) {
	open := project(t, 20, 0, nil, stage{Effort: exponential(1)})
	due := project(t, 20, 0, func(p *maintenance.Params) { p.Deadline = new(30.0) }, stage{Effort: exponential(1)})
	circling := project(t, 20, 0, nil, stage{Name: "a", Effort: exponential(1), Next: next{"a": 0.99999}})
	for i, c := range []struct {
		key string
		err error
	}{
		{"", refusal(Fixed, nil, nil)},
		{"", refusal(Fixed, &maintenance.Params{Stages: []stage{{}}}, nil)},
		{"stage.a.next", refusal(Fixed, circling, nil)},
		{"wait", refusal(ForWait, open, nil)},
		{"max_lost", refusal(ForWait, open, &WaitOptions{Wait: 1, MaxLost: new(-1.0)})},
		{"", refusal(ForDeadline, open, nil)},
		{"likelihood", refusal(ForDeadline, due, &DeadlineOptions{Likelihood: new(math.NaN())})},
		{"trials", refusal(ForDeadline, due, &DeadlineOptions{Trials: new(0)})},
		{"", refusal(ForService, open, nil)},
		{"shares.vip", refusal(ForService, helpDesk(t, 1), &ServiceOptions{Shares: next{"vip": 1}})},
		{"", refusal(Restaff, open, nil)},
		{"every", refusal(Restaff, due, &RestaffOptions{Every: new(0.0)})},
		{"after", refusal(Restaff, due, &RestaffOptions{After: -1})},
	} {
		var refused *input.Error
		if !errors.As(c.err, &refused) || refused.Key != c.key {
			t.Errorf("case %d: got %v, want a refusal of %q", i, c.err, c.key)
		}
	}
}
