package spec

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
)

type keySchemas = map[string]*jsonschema.Schema

// Schema returns a JSON Schema for the files of a registered model, or of all if the name is empty.
func Schema(model string) ([]byte, error) {
	definitions := jsonschema.Definitions{}
	var root *jsonschema.Schema
	switch {
	case model == "":
		root = schemaOfAll(definitions)
	case models[model] == nil:
		return nil, fault.BadInput("", "%s", unknownModel(model))
	default:
		root = schemaOf(definitions, models[model])
	}
	root.Title = "A plansim experiment"
	return root.Document(definitions)
}

func schemaOfAll(d jsonschema.Definitions) *jsonschema.Schema {
	root := jsonschema.Where(keySchemas{"model": {Type: jsonschema.Types{jsonschema.String}, Enum: ModelNames()}})
	root.Type, root.Required = jsonschema.Types{jsonschema.Object}, []string{"model"}
	cases := keySchemas{}
	for _, name := range ModelNames() {
		cases[name] = d.Ref("model."+name, schemaOf(d, models[name]))
		root.AnyOf = append(root.AnyOf, cases[name])
	}
	// Editors complete keys from anyOf but not from then. The last choice keeps it from ever failing.
	root.AnyOf = append(root.AnyOf, &jsonschema.Schema{})
	return root.Switch("model", cases)
}

func schemaOf(d jsonschema.Definitions, model Model) *jsonschema.Schema {
	info := describe(model)
	parameters, options := model.Places(d)
	changesRef := d.Ref(info.Name+".changes", d.Changes(parameters.Within))
	changes := &jsonschema.Schema{AllOf: []*jsonschema.Schema{changesRef}}
	policy := policyPlace(d, info, options)
	policy.At("assumes").Set(changes)
	policy.At("assumes").Within = parameters.Within

	top := bind.PlaceOf[outline](d, info.Name)
	top.Value.Required, top.Value.Description = []string{"model"}, info.Summary
	top.At("format").Value.Maximum = new(float64(layout.Format))
	top.At("model").Value.Enum = []string{info.Name}
	top.At("parameters").Set(parameters.Value)
	top.At("parameters").Within = parameters.Within
	top.At("policy").Value.Items, top.At("policy").Value.MaxItems = d.Value(policy), maxPolicies
	top.At("policy").Within = []*jsonschema.Place{policy}
	scenario := top.At("scenario").Within[0]
	scenario.Value.Required = scenario.Complete.Required
	scenario.At("parameters").Set(changes)
	top.At("sweep").Set(d.Sweep(append(slices.Clip(parameters.Within), top.At("parameters"), top.At("policy"))))
	describeGoals(top, info.Metrics)
	describeRecord(d, top, info)

	// A key may be missing where a sweep or a scenario could supply it.
	top.Value.If = &jsonschema.Schema{Required: []string{"sweep"}}
	top.Value.Else = completeWithoutSweep(d, info, parameters, options)
	return top.Value
}

// policyPlace describes an item of [[policy]]. It offers the keys of all kinds, and allows those of its own.
func policyPlace(d jsonschema.Definitions, info ModelInfo, options []*jsonschema.Place) *jsonschema.Place {
	policy := bind.PlaceOf[policyOutline](d, info.Name+".policy.NAME")
	policy.Label, policy.Value.Required = jsonschema.Name, []string{"kind"}
	kind, cases := policy.At("kind").Value, keySchemas{}
	kind.Description = "how it decides:\n"
	for i, own := range options {
		name := info.Policies[i].Kind
		kind.Enum = append(kind.Enum, name)
		kind.Description += fmt.Sprintf("\n- %s: %s", name, info.Policies[i].Summary)
		cases[name] = jsonschema.Only(PolicyKeys...)
		maps.Copy(cases[name].Properties, own.Value.Properties)
		for _, key := range own.Within {
			shared := policy.At(key.Key)
			if shared == nil {
				shared = &jsonschema.Place{Name: policy.Name + "." + key.Key, Key: key.Key, Value: &jsonschema.Schema{}}
				policy.Within, policy.Value.Properties[key.Key] = append(policy.Within, shared), d.Value(shared)
			}
			description := fmt.Sprintf("%s\n\n%s: %s", shared.Value.Description, name, key.Value.Description)
			shared.Value.Description = strings.TrimSpace(description)
			shared.Value.AnyOf = append(shared.Value.AnyOf, d.Value(key))
			shared.Within = append(shared.Within, key.Within...)
		}
	}
	policy.Value.Switch("kind", cases)
	return policy
}

func describeGoals(top *jsonschema.Place, metrics []result.Metric) {
	text := jsonschema.Types{jsonschema.String}
	names := result.MetricNames(metrics)
	// Editors offer the names, but the parameters may make others.
	metric := []*jsonschema.Schema{{Type: text, Enum: names}, {Type: text}}
	for _, goal := range []*jsonschema.Place{top.At("precision"), top.At("select")} {
		goal.Value.Required = goal.Complete.Required
		goal.At("metric").Value.AnyOf = metric
	}
	objective := top.At("objective")
	for _, verb := range objectiveVerbs {
		objective.At(verb).Value.AnyOf = metric
		objective.Value.OneOf = append(objective.Value.OneOf, &jsonschema.Schema{Required: []string{verb}})
	}
	top.At("precision").Value.OneOf = []*jsonschema.Schema{
		{Required: []string{"relative"}}, {Required: []string{"absolute"}},
	}
}

// completeWithoutSweep asks for the required keys of policies and of values that replace others
// whole, and for those of [parameters] unless there are scenarios.
func completeWithoutSweep(d jsonschema.Definitions, info ModelInfo, parameters *jsonschema.Place,
	options []*jsonschema.Place) *jsonschema.Schema {
	file, changes, kinds := jsonschema.Where(keySchemas{}), &jsonschema.Schema{}, keySchemas{}
	if complete := parameters.Complete; complete != nil {
		changes = d.Ref("complete."+info.Name, jsonschema.Where(complete.Properties))
		file.If, file.Else = &jsonschema.Schema{Required: []string{"scenario"}}, jsonschema.Where(keySchemas{
			"parameters": {Required: complete.Required, AllOf: []*jsonschema.Schema{changes}},
		})
		if complete.Required != nil {
			file.Else.Required = []string{"parameters"}
		}
	}
	for i, own := range options {
		if own.Complete != nil {
			kinds[info.Policies[i].Kind] = own.Complete
		}
	}
	file.Properties["scenario"] = &jsonschema.Schema{Items: jsonschema.Where(keySchemas{"parameters": changes})}
	policy := jsonschema.Where(keySchemas{"assumes": changes}).Switch("kind", kinds)
	file.Properties["policy"] = &jsonschema.Schema{Items: policy}
	return file
}
