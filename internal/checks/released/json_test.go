package released

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

const examples = "../../../examples/"

// listJSONFields lists the JSON that no exported type describes: the plans, and the answers about data.
func listJSONFields(t *testing.T, offered listing) {
	t.Helper()
	files, err := filepath.Glob("testdata/*.toml")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		var results struct {
			Model     string
			Scenarios []struct{ Policies []map[string]any }
		}
		if err := json.Unmarshal(output(t, "solve", file, "--json"), &results); err != nil {
			t.Fatal(err)
		}
		for _, scenario := range results.Scenarios {
			for _, policy := range scenario.Policies {
				listValue(offered, fmt.Sprintf("%s/%s plan", results.Model, policy["kind"]), policy["plan"])
			}
		}
	}
	for name, line := range map[string]string{
		"fit durations":   "fit " + examples + "fit/tickets.csv --from Created --to Resolved",
		"fit arrivals":    "fit " + examples + "fit/tickets.csv --arrivals Created",
		"fit failures":    "fit " + examples + "fit/failures.csv --faults hours_since_last --until 400",
		"fit counts":      "fit " + examples + "fit/testing.csv --faults faults",
		"fit compounding": "fit " + examples + "fit/integrations.csv --faults faults --time hours --team-size 10",
		"backtest":        "calibrate " + examples + "tracker/export.csv --backtest",
	} {
		var value any
		if err := json.Unmarshal(output(t, strings.Fields(line+" --json")...), &value); err != nil {
			t.Fatal(err)
		}
		listValue(offered, name+" answer", value)
	}
}

func listValue(offered listing, path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, field := range value {
			if key != "warnings" && key != "provenance" { // whether these are there is no promise
				listValue(offered, path+"."+key, field)
			}
		}
	case []any:
		for _, item := range value {
			listValue(offered, path+"[]", item)
		}
	case float64:
		offered.add("json", path, "number")
	case nil:
	default:
		offered.add("json", path, fmt.Sprintf("%T", value))
	}
}
