package spec

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/internal/datafile"
	"github.com/plansim/plansim/internal/spelling"
)

// A Model is a registered model of any types.
type Model interface {
	Policies() []PolicyInfo
	// Info leaves Metrics and Series nil if they are those of the starter.
	Info() ModelInfo
	// Places describes the parameters and each policy's keys for editors.
	Places(jsonschema.Definitions) (parameters *jsonschema.Place, options []*jsonschema.Place)
	// Bind checks a point, and sets its metrics and each policy's functions as far as all is well.
	Bind(*Checker, *Point)
}

var models = map[string]Model{}

// Register adds a model, and reports whether its name was free.
func Register(name string, model Model) bool {
	if models[name] != nil {
		return false
	}
	models[name] = model
	return true
}

// A ModelInfo documents a model.
type ModelInfo struct {
	Name, Summary, Starter string
	Parameters             []KeyInfo
	Policies               []PolicyInfo
	Metrics                []result.Metric // the model's AllMetrics, or else the starter's
	Series                 []result.Series // likewise
	Events                 []eventlog.Kind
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

// KeysOf documents the keys of T. It panics if a tag is malformed.
func KeysOf[T any]() []KeyInfo { return KeysOfType(reflect.TypeFor[T]()) }

// KeysOfType is KeysOf for a type that is made while the program runs.
func KeysOfType(t reflect.Type) (infos []KeyInfo) {
	for _, key := range bind.KeysOfType(t) {
		infos = append(infos, KeyInfo(key))
	}
	return infos
}

// ModelNames lists the registered models in alphabetical order.
func ModelNames() []string { return slices.Sorted(maps.Keys(models)) }

// Find returns a registered model.
func Find(name string) (Model, error) {
	if models[name] == nil {
		return nil, fault.BadInput("", "%s", unknownModel(name))
	}
	return models[name], nil
}

// Describe documents a registered model.
func Describe(name string) (ModelInfo, error) {
	model, err := Find(name)
	if err != nil {
		return ModelInfo{}, err
	}
	return describe(model), nil
}

func unknownModel(name string) string {
	return fmt.Sprintf("there is no model %.40q; %s", name, spelling.Suggest(name, ModelNames()))
}

func describe(model Model) ModelInfo {
	info := model.Info()
	starter, err := Load(Source{File: "starter", Text: datafile.Text{Content: info.Starter}})
	if err == nil && info.Metrics == nil {
		info.Metrics = starter.cached[0].Runnable.Metrics
	}
	if err == nil && info.Series == nil {
		info.Series = starter.cached[0].Series
	}
	return info
}
