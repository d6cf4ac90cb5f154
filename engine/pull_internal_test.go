package engine

import (
	"iter"
	"reflect"
	"testing"
	"time"
)

// UseChannels has the test's simulations switch as they would under a Go whose iter.Pull will not do.
func UseChannels(t *testing.T) {
	chosen := chosenPull
	chosenPull = func() pullFunc { return channelPull }
	t.Cleanup(func() { chosenPull = chosen })
}

func isSame(a, b pullFunc) bool { return reflect.ValueOf(a).Pointer() == reflect.ValueOf(b).Pointer() }

func TestThisGoSwitchesDirectly(t *testing.T) {
	if !isSame(chosenPull(), iterPull) {
		t.Error("iter.Pull fails the check, so processes run on channels: correctly, but several times slower")
	}
	if !switchesDirectly(channelPull) {
		t.Error("the fallback fails the check")
	}
}

func TestAPullThatBehavesOtherwiseIsNotUsed(t *testing.T) {
	withYield := func(yield func(struct{}) bool) pullFunc {
		return func(seq iter.Seq[struct{}]) func() (struct{}, bool) {
			return iterPull(func(func(struct{}) bool) { seq(yield) })
		}
	}
	for name, pull := range map[string]pullFunc{
		"panics":          withYield(func(struct{}) bool { panic("yield from another goroutine") }),
		"does not switch": withYield(func(struct{}) bool { return false }),
		"hangs": withYield(func(struct{}) bool {
			<-t.Context().Done()
			return false
		}),
	} {
		if !isSame(choosePull(pull, 20*time.Millisecond), channelPull) {
			t.Errorf("a yield that %s passes", name)
		}
	}
}
