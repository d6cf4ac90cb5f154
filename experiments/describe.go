package experiments

import (
	"fmt"
	"maps"
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/internal/spelling"
)

// A ModelInfo documents a model.
type ModelInfo struct {
	Name, Summary, Starter string
	Parameters             []KeyInfo
	Policies               []PolicyInfo
	Metrics                []Metric // the model's AllMetrics, or else the starter's
}

// A PolicyInfo documents a policy.
type PolicyInfo struct {
	Kind, Summary string
	Keys          []KeyInfo
	Exports       []string // file extensions
}

// A KeyInfo documents a key of the experiment file.
type KeyInfo struct {
	Path     string // dotted
	Accepts  string // such as "a number above 0"
	Unit     string
	Doc      string
	Default  string // as TOML; empty if there is none
	Required bool
}

func keyInfo(keys []bind.Key) (infos []KeyInfo) {
	for _, key := range keys {
		infos = append(infos, KeyInfo(key))
	}
	return infos
}

// ModelNames lists the registered models in alphabetical order.
func ModelNames() []string { return slices.Sorted(maps.Keys(models)) }

// Describe documents a registered model.
func Describe(name string) (ModelInfo, error) {
	model := models[name]
	if model == nil {
		return ModelInfo{}, &InputError{Faults: []Fault{{Message: unknownModel(name)}}}
	}
	return model.describe(), nil
}

func unknownModel(name string) string {
	return fmt.Sprintf("there is no model %.40q; %s", name, spelling.Suggest(name, ModelNames()))
}

func (m *Model[P, D]) describe() ModelInfo {
	info := ModelInfo{Name: m.Name, Summary: m.Summary, Starter: m.Starter, Parameters: keyInfo(bind.Keys[P]())}
	for _, policy := range m.policies {
		info.Policies = append(info.Policies, policy.info)
	}
	if m.AllMetrics != nil {
		info.Metrics = m.AllMetrics
	} else if starter, err := LoadText("starter", m.Starter); err == nil {
		info.Metrics = starter.cells[0].metrics
	}
	return info
}
