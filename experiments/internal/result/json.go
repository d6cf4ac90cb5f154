package result

import (
	"bytes"
	"encoding/json"
	"strings"
)

// A JSONFrame is the JSON of some results around their scenarios, so that those can be written
// one at a time. Put Before, then each ScenarioJSON in order, and then After.
type JSONFrame struct {
	Before, After []byte
}

// FrameOf returns the frame of the results, whatever scenarios they have.
func FrameOf(r Results) (JSONFrame, error) {
	const opening = "\n  \"scenarios\": [" // no string has a raw line break
	r.Scenarios = []ScenarioResult{}
	var text bytes.Buffer
	err := r.WriteJSON(&text)
	before, after, _ := strings.Cut(text.String(), opening)
	return JSONFrame{[]byte(before + opening), []byte("\n  " + after)}, err
}

// ScenarioJSON adds to a buffer the text of the scenario at that index, as WriteJSON would give it.
func ScenarioJSON(out *bytes.Buffer, index int, scenario *ScenarioResult) error {
	const margin = "    "
	if index > 0 {
		out.WriteByte(',')
	}
	out.WriteString("\n" + margin)
	encoder := json.NewEncoder(out)
	encoder.SetIndent(margin, "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(scenario); err != nil {
		return err
	}
	out.Truncate(out.Len() - len("\n"))
	return nil
}
