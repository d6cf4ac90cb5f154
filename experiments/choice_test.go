package experiments_test

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/processes/input"
)

type escortOptions struct {
	Lead experiments.Choice `key:"lead" default:"route"`
}

// An escort follows whatever other policy of the model it is given.
func init() {
	problemOf := func(p experiments.Problem[errand, escortOptions]) experiments.Problem[errand, experiments.Choice] {
		return experiments.Problem[errand, experiments.Choice]{Params: p.Params, Options: &p.Options.Lead, Seed: p.Seed}
	}
	experiments.AddPolicy(errandModel, experiments.Policy[errand, *route, escortOptions]{
		Kind: "escort",
		Check: func(e *errand, options *escortOptions, report *input.Report) {
			errandModel.CheckPolicy(e, options.Lead, report)
		},
		Solve: func(ctx context.Context, p experiments.Problem[errand, escortOptions]) (experiments.Solution[*route],
			error) {
			return errandModel.SolvePolicy(ctx, problemOf(p))
		},
		Restore: func(p experiments.Problem[errand, escortOptions], stored experiments.Stored) (*route, error) {
			return errandModel.RestorePolicy(context.Background(), problemOf(p), stored)
		},
	})
}

const errandWithStops = errandFile + "stop = [{ name = 'bank', hours = 1 }, { name = 'post.office', hours = 2 }]\n"

func TestANestedPolicyGivesWhatItGivesAlone(t *testing.T) {
	for _, keys := range []string{
		"detour = 2",
		"assumes = { 'walk.mean' = 4, deadline = 9 }",
		"assumes = { walk = 5, 'stop.post.office.hours' = 0.5, 'stop.1.hours' = 3 }",
	} {
		policy := "{ kind = 'route', " + keys + " }"
		e := load(t, errandWithStops, "policy", "["+policy+", { kind = 'escort', lead = "+policy+" }]")
		dir := t.TempDir()
		for range 2 { // the second run restores
			solves.Store(0)
			policies := run(t, e, experiments.Options{Out: dir}).Scenarios[0].Policies
			if !reflect.DeepEqual(policies[0].Metrics, policies[1].Metrics) {
				t.Errorf("%s: alone %+v, nested %+v", keys, policies[0].Metrics, policies[1].Metrics)
			}
		}
		if solves.Load() != 0 {
			t.Errorf("%s: solved again", keys)
		}
	}
}

func TestFaultsOfANestedPolicyHaveTheirOwnLines(t *testing.T) {
	const escort = errandWithStops + "[[policy]]\nkind = 'escort'\n[policy.lead]\n" // to line 8
	for keys, want := range map[string]string{
		"detour = 1":                    "8: policy.escort.lead.kind: must be given",
		"kind = 'rout'":                 `9: policy.escort.lead.kind: model "errand" has no policy "rout"; did you`,
		"kind = 'route'\ndetours = 1":   "10: policy.escort.lead.detours: unknown key; did you",
		"kind = 'route'\ndetour = -1":   "10: policy.escort.lead.detour: must be a number of 0 or more",
		"kind = 'route'\ndetour = 1001": "10: policy.escort.lead.detour: is too long",
		"kind = 'route'\nassumes = 1":   "10: policy.escort.lead.assumes: must be a table",
		"kind = 'route'\n[policy.lead.assumes]\nwalk = 1\ndeadline = -1": "" +
			"12: policy.escort.lead.assumes.deadline: is past",
		"kind = 'route'\n[policy.lead.assumes]\ndedline = 1": "11: policy.escort.lead.assumes.dedline: " +
			"unknown key",
		"kind = 'route'\n[policy.lead.assumes]\n'walk.mean' = 0": "" +
			"11: policy.escort.lead.assumes.walk.mean: must be",
		"kind = 'route'\n[policy.lead.assumes]\n'stop.bnk.hours' = 0":    `did you mean "bank"?`,
		"kind = 'escort'\n[policy.lead.lead]\nkind = 'route'\nbias = ''": "12: policy.escort.lead.lead.bias: must be",
	} {
		if got := refusal(t, escort+keys); !strings.Contains(got, want) || strings.Contains(got, "\n") {
			t.Errorf("%s\ngot  %s\nwant %s", keys, got, want)
		}
	}
}

func TestADataFileOfANestedPolicyIsPartOfTheExperiment(t *testing.T) {
	project, options := t.TempDir(), experiments.Options{Out: t.TempDir()}
	put(t, project, "e.toml", errandFile+"[[policy]]\nkind = 'escort'\n"+
		"lead = { kind = 'route', assumes.walk = { dist = 'empirical', file = 'w.csv', column = 'h' } }")
	for i, hours := range []string{"7", "8"} {
		put(t, project, "w.csv", "h\n"+hours+"\n")
		e, err := experiments.Load(filepath.Join(project, "e.toml"))
		if err != nil {
			t.Fatal(err)
		}
		results, err := e.Run(t.Context(), options)
		if i == 0 && (err != nil || *results.Scenarios[0].Policies[0].Metrics["time"].Analytic != 7) {
			t.Errorf("the assumed walk was not read; error %v", err)
		} else if i == 1 && !strings.Contains(fmt.Sprint(err), "data files have changed") {
			t.Errorf("error %v", err)
		}
	}
}

// sameUnderAssumes holds a model's first policy, nested, to the plan and predictions that it has
// in a file. The model's Check then runs on parameters that it has seen before.
func sameUnderAssumes[P, D any](t *testing.T, original *experiments.Model[P, D], assumes string) {
	model := *original
	model.Name, model.Adjust = fmt.Sprint(original.Name, "-", copies.Add(1)), nil
	experiments.Register(&model)
	experiments.AddPolicy(&model, experiments.Policy[P, D, escortOptions]{
		Kind: "escort",
		Solve: func(ctx context.Context, p experiments.Problem[P, escortOptions]) (experiments.Solution[D], error) {
			nested := experiments.Problem[P, experiments.Choice]{
				Params: p.Params, Options: &p.Options.Lead, Seed: p.Seed,
			}
			return model.SolvePolicy(ctx, nested)
		},
	})
	info, _ := experiments.Describe(original.Name)
	policy := fmt.Sprintf("{ kind = %q, assumes = { %s } }", info.Policies[0].Kind, assumes)
	e := load(t, info.Starter, "model", model.Name, "scenario", "[]", "sweep", "{}",
		"policy", "["+policy+", { kind = 'escort', lead = "+policy+" }]")
	results, err := e.Solve(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	alone, nested := results.Scenarios[0].Policies[0], results.Scenarios[0].Policies[1]
	if !bytes.Equal(alone.Plan, nested.Plan) || !reflect.DeepEqual(alone.Metrics, nested.Metrics) {
		t.Errorf("%s: alone %s, nested %s", original.Name, alone.Advice, nested.Advice)
	}
}

var copies atomic.Int64

func TestEachModelsPoliciesCanBeNestedUnderAssumes(t *testing.T) {
	sameUnderAssumes(t, builtin.Coordination, "'inter_release.mean' = 4")
	sameUnderAssumes(t, builtin.Allocation, "debug_rate = 2")
	sameUnderAssumes(t, builtin.Maintenance, "'stage.1.effort' = 2")
	sameUnderAssumes(t, builtin.Scheduling, "'component.core.coupling.api' = 0.1")
	sameUnderAssumes(t, builtin.Releases, "'feature.1.size' = 3")
}
