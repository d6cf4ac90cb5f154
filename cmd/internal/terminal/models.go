package terminal

import (
	"fmt"
	"io"
	"strings"

	"github.com/plansim/plansim/experiments"
)

// WriteModels prints a line for each model.
func WriteModels(w io.Writer, models []experiments.ModelInfo) {
	t := table{columns: []column{{title: "model"}, {title: "question"}}}
	for _, model := range models {
		t.add(model.Name, model.Summary)
	}
	t.write(w)
	fmt.Fprintln(w)
	paragraph(w, "plansim models MODEL lists a model's keys; plansim init MODEL prints a file to start from.")
}

// WriteModel prints a model's parameters, policies and metrics.
func WriteModel(w io.Writer, model experiments.ModelInfo) {
	paragraph(w, "%s: %s", model.Name, model.Summary)

	parameters := table{columns: []column{{title: "key"}, {title: "unit"}, {title: "meaning"}}}
	for _, key := range model.Parameters {
		parameters.add(key.Path, key.Unit, meaning(key))
	}
	policies := table{columns: []column{{title: "kind"}, {title: "unit"}, {title: "meaning"}}}
	for _, policy := range model.Policies {
		policies.add(policy.Kind, "", policy.Summary)
		for _, key := range policy.Keys {
			policies.add(gap+key.Path, key.Unit, meaning(key))
		}
	}
	metrics := table{columns: []column{{title: "name"}, {title: "unit"}, {title: "better"}, {title: "meaning"}}}
	for _, metric := range model.Metrics {
		if metric.YesNo {
			metric.Unit = "yes/no"
		}
		metrics.add(metric.Name, metric.Unit, string(metric.Better), metric.Doc)
	}
	for _, section := range []struct {
		title string
		table
	}{{"Parameters", parameters}, {"Policies, each with its own keys", policies}, {"Metrics; the first decides the winner", metrics}} {
		if len(section.rows) > 0 {
			fmt.Fprintf(w, "\n%s\n", section.title)
			section.write(w)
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
