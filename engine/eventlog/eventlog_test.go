package eventlog_test

import (
	"testing"

	"github.com/plansim/plansim/engine/eventlog"
)

func TestSentencesAreMadeFromTheFields(t *testing.T) {
	worded := eventlog.Kind{Activity: "fix", Sentence: "{resource}: {activity} {case} in {value}"}
	listed := eventlog.Kind{Event: eventlog.Start, Value: "hours"}
	for want, got := range map[string]string{
		"Ada: fix 7 in 2.50":         worded.Tell(eventlog.Entry{Case: "7", Resource: "Ada", Value: 2.499}),
		": test {value} in 3":        worded.Tell(eventlog.Entry{Case: "{value}", Activity: "test", Value: 3}),
		"start of 7 by Ada: 0.00123": listed.Tell(eventlog.Entry{Case: "7", Resource: "Ada", Value: 0.001234}),
		"loss":                       eventlog.Kind{Event: eventlog.Loss}.Tell(eventlog.Entry{}),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
