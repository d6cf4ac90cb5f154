package workdir

import (
	"bytes"
	"cmp"
	"encoding/json"
	"strconv"

	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
)

// DiskOf returns about how many bytes a point takes in a folder, given so many replications.
// It goes by an outcome of a few, which must have its Rounds.
func DiskOf(s *spec.Spec, sample *runner.Outcome, replications int) (float64, error) {
	var text bytes.Buffer
	writeSummary(&text, s, sample.Index, &sample.Result)
	err := cmp.Or(result.EncodeScenario(&text, &sample.Result), json.NewEncoder(&text).Encode(sample.Solutions))

	rows := pointRows{outcome: sample, prefixes: rowPrefixes(sample)}
	for m := range sample.Metrics {
		rows.metricIn = append(rows.metricIn, m)
	}
	width := len(sample.Policies) * len(sample.Metrics)
	moreDigits := len(sample.Policies) * (len(strconv.Itoa(replications/2)) - 1)
	perRound := 8*width + len(rows.appendRound(nil, 1, sample.Rounds[:width])) + moreDigits
	return float64(text.Len()) + float64(replications)*float64(perRound), err
}
