package terminal

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// WriteModels prints a line for each model.
func WriteModels(w io.Writer, models []experiments.ModelInfo) {
	t := wording.Table{Columns: []wording.Column{{Title: "model"}, {Title: "question"}}}
	for _, model := range models {
		t.Add(model.Name, model.Summary)
	}
	t.Write(w)
	fmt.Fprintln(w)
	wording.Paragraph(w, "plansim models MODEL lists a model's keys; plansim init MODEL prints a file to start from.")
}

// WriteModel prints a model's parameters, policies, metrics, series and events.
func WriteModel(w io.Writer, model experiments.ModelInfo) {
	wording.Paragraph(w, "%s: %s", model.Name, model.Summary)

	parameters := wording.Table{Columns: []wording.Column{{Title: "key"}, {Title: "unit"}, {Title: "meaning"}}}
	for _, key := range model.Parameters {
		parameters.Add(key.Path, key.Unit, meaning(key))
	}
	policies := wording.Table{Columns: []wording.Column{{Title: "kind"}, {Title: "unit"}, {Title: "meaning"}}}
	for _, policy := range model.Policies {
		policies.Add(policy.Kind, "", policy.Summary)
		for _, key := range policy.Keys {
			policies.Add(wording.Indent+key.Path, key.Unit, meaning(key))
		}
	}
	metrics := wording.Table{
		Columns: []wording.Column{{Title: "name"}, {Title: "unit"}, {Title: "better"}, {Title: "meaning"}},
	}
	for _, metric := range model.Metrics {
		if metric.YesNo {
			metric.Unit = "yes/no"
		}
		metrics.Add(metric.Name, metric.Unit, string(metric.Better), metric.Doc)
	}
	for _, section := range []struct {
		title string
		wording.Table
	}{
		{"Parameters", parameters}, {"Policies, each with its own keys", policies},
		{"Metrics; the first decides the winner, unless an objective says otherwise", metrics},
		{"Series, for [record]", seriesTable(model)}, {"Events, in events.csv", eventTable(model)},
	} {
		if len(section.Rows) > 0 {
			fmt.Fprintf(w, "\n%s\n", section.title)
			section.Write(w)
		}
	}
}

func meaning(key experiments.KeyInfo) string {
	need := "optional"
	if key.Required {
		need = "required"
	} else if key.Default != "" {
		need = "default " + key.Default
	}
	return strings.TrimSpace(fmt.Sprintf("%s [%s; %s]", key.Doc, key.Accepts, need))
}

func seriesTable(model experiments.ModelInfo) wording.Table {
	t := wording.Table{Columns: []wording.Column{{Title: "name"}, {Title: "unit"}, {Title: "meaning"}}}
	main := max(0, slices.IndexFunc(model.Series, func(s experiments.Series) bool { return s.Main }))
	for i, series := range model.Series {
		if i == main {
			series.Doc = strings.TrimSpace(series.Doc + " [main]")
		}
		t.Add(series.Name, series.Unit, series.Doc)
	}
	return t
}

func eventTable(model experiments.ModelInfo) wording.Table {
	t := wording.Table{Columns: []wording.Column{{Title: "event"}, {Title: "activity"}, {Title: "meaning"}}}
	capitals := strings.NewReplacer(
		"{case}", "CASE", "{activity}", "ACTIVITY", "{resource}", "RESOURCE", "{value}", "VALUE")
	for _, kind := range model.Events {
		meaning := capitals.Replace(cmp.Or(kind.Sentence, string(kind.Event)))
		if kind.Value != "" {
			meaning += " [value: " + kind.Value + "]"
		}
		t.Add(string(kind.Event), kind.Activity, meaning)
	}
	return t
}
