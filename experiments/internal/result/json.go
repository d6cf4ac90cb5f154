package result

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
)

const (
	// Scenarios are written once about this much memory of them is waiting.
	waitingBytes = 8 << 20
	// mostEncoders can keep any disk busy, and bound the memory for text that waits for it.
	mostEncoders = 16
)

// A JSONWriter writes what [Results.WriteJSON] would, but takes the scenarios one at a time and holds
// only a few. Nothing of small results is written before Close.
type JSONWriter struct {
	w       io.Writer
	results *Results
	workers int

	waiting []*ScenarioResult
	size    int // of those
	written int // scenarios
	err     error
}

// NewJSONWriter starts the JSON of some results, of which it reads all but the scenarios.
// The fields that follow those may change until Close.
func NewJSONWriter(w io.Writer, results *Results, workers int) *JSONWriter {
	return &JSONWriter{w: w, results: results, workers: min(workers, mostEncoders)}
}

// Add takes the next scenario, which must not change. After a failure it writes no more.
func (j *JSONWriter) Add(ctx context.Context, scenario *ScenarioResult) error {
	j.waiting = append(j.waiting, scenario)
	j.size += SizeOf(scenario)
	if j.size > waitingBytes {
		j.writeWaiting(ctx)
	}
	return j.err
}

// Close writes the rest.
func (j *JSONWriter) Close(ctx context.Context) error {
	j.writeWaiting(ctx)
	_, after, err := j.frame()
	if err := cmp.Or(j.err, err); err != nil {
		return err
	}
	if j.written > 0 {
		after = "\n  " + after
	}
	_, err = io.WriteString(j.w, after)
	return err
}

// frame returns the text before and after the scenarios.
func (j *JSONWriter) frame() (before, after string, err error) {
	const opening = "\n  \"scenarios\": [" // no string has a raw line break
	around := *j.results
	around.Scenarios, around.Abridged = []ScenarioResult{}, nil
	var text strings.Builder
	err = around.WriteJSON(&text)
	before, after, _ = strings.Cut(text.String(), opening)
	return before + opening, after, err
}

func (j *JSONWriter) writeWaiting(ctx context.Context) {
	waiting, first := j.waiting, j.written
	j.waiting, j.size, j.written = nil, 0, first+len(waiting)
	if j.err == nil && first == 0 {
		var before string
		before, _, j.err = j.frame()
		if j.err == nil {
			_, j.err = io.WriteString(j.w, before)
		}
	}
	if j.err != nil {
		return
	}
	// Encoding can take longer than simulating, so all cores do it.
	j.err = montecarlo.Run(ctx, montecarlo.Job[bytes.Buffer]{
		Replications: len(waiting), Workers: j.workers, MaxBatch: 1,
		Replicate: func(_ context.Context, _ *engine.Simulation, i int, text *bytes.Buffer) error {
			text.Reset()
			if first+i > 0 {
				text.WriteByte(',')
			}
			return EncodeScenario(text, waiting[i])
		},
		Fold: func(_ int, text *bytes.Buffer) error {
			_, err := text.WriteTo(j.w)
			return err
		},
	})
}

// EncodeScenario adds a scenario's JSON to a buffer, indented as it is among the results.
func EncodeScenario(text *bytes.Buffer, scenario *ScenarioResult) error {
	const margin = "    "
	text.WriteString("\n" + margin)
	encoder := json.NewEncoder(text)
	encoder.SetIndent(margin, "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(scenario); err != nil {
		return err
	}
	text.Truncate(text.Len() - len("\n"))
	return nil
}

// ReadAbridged reads the JSON of results one scenario at a time, and abridges them as an [Abridger]
// does. Like json.Unmarshal, it returns what it has read along with an error.
func ReadAbridged(r io.Reader) (*Results, error) {
	results, decoder := &Results{}, json.NewDecoder(r)
	if err := expect(decoder, '{'); err != nil {
		return results, err
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return results, err
		}
		if key == "scenarios" {
			err = readScenarios(decoder, results)
		} else {
			err = readField(decoder, key, results)
		}
		if err != nil {
			return results, err
		}
	}
	return results, expect(decoder, '}')
}

func readField(decoder *json.Decoder, key json.Token, results *Results) error {
	var value json.RawMessage
	if err := decoder.Decode(&value); err != nil {
		return err
	}
	name, _ := json.Marshal(key) // a key is a string
	return json.Unmarshal(fmt.Appendf(nil, "{%s:%s}", name, value), results)
}

func readScenarios(decoder *json.Decoder, results *Results) error {
	if err := expect(decoder, '['); err != nil {
		return err
	}
	abridger := Abridger{Results: results}
	for decoder.More() {
		var scenario ScenarioResult
		if err := decoder.Decode(&scenario); err != nil {
			return err
		}
		abridger.Add(&scenario)
	}
	return expect(decoder, ']')
}

func expect(decoder *json.Decoder, delimiter json.Delim) error {
	token, err := decoder.Token()
	if err == nil && token != delimiter {
		return fmt.Errorf("expected %v at byte %d", delimiter, decoder.InputOffset())
	}
	return err
}

// WithoutCurves returns a plan less its member "curves", if it has one.
func WithoutCurves(plan json.RawMessage) json.RawMessage {
	decoder := json.NewDecoder(bytes.NewReader(plan))
	if !bytes.Contains(plan, []byte(`"curves"`)) || expect(decoder, '{') != nil {
		return plan
	}
	for decoder.More() {
		start := decoder.InputOffset()
		key, err := decoder.Token()
		if err != nil || decoder.Decode(new(json.RawMessage)) != nil {
			break
		}
		if key != "curves" {
			continue
		}
		// The plan is compact, and a member has the comma before it, unless it is the first.
		rest := plan[decoder.InputOffset():]
		if plan[start] != ',' {
			rest = bytes.TrimPrefix(rest, []byte(","))
		}
		return slices.Concat(plan[:start], rest)
	}
	return plan
}
