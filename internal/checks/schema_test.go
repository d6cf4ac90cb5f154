package checks

import (
	"bytes"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/plansim/plansim/experiments"
)

const schemaFile = "plansim.schema.json"

var committedSchema = sync.OnceValues(func() (*jsonschema.Schema, error) {
	return jsonschema.NewCompiler().Compile(filepath.Join("../..", schemaFile))
})

func validate(t *testing.T, text string) error {
	t.Helper()
	if testing.Short() {
		t.Skip("compiles a large schema")
	}
	schema, err := committedSchema()
	if err != nil {
		t.Fatal(err)
	}
	var document map[string]any
	if err := toml.Unmarshal([]byte(text), &document); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return schema.Validate(document)
}

func TestTheCommittedSchemaIsCurrent(t *testing.T) {
	made, err := experiments.Schema("")
	if err != nil {
		t.Fatal(err)
	}
	if committed, err := fs.ReadFile(project, schemaFile); err != nil || !bytes.Equal(committed, made) {
		t.Errorf("%s is out of date (%v); run: go run ./cmd/plansim schema > %[1]s", schemaFile, err)
	}
}

func TestTheSchemaAllowsEveryExperimentOfTheProject(t *testing.T) {
	files := map[string]string{}
	for name, text := range filesEnding(t, ".toml") {
		if within(name, "configs") || within(name, "experiments/builtin") {
			files[name] = text
		}
	}
	for name, text := range filesEnding(t, ".md") {
		for i, block := range fence.FindAllStringSubmatch(text, -1) {
			if block[1] == "toml" {
				files[fmt.Sprint(name, " block ", i+1)] = block[2]
			}
		}
	}
	for name, text := range files {
		if err := validate(t, text); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Each key of each starter is misspelt in turn, and then given a value of a type that no key takes.
func TestTheSchemaCatchesASlipInAnyKey(t *testing.T) {
	key := regexp.MustCompile(`(?m)(?:^|[{,] )([a-z_]+) = ("[^"]*"|[-0-9._e]+|true|false)`)
	part := regexp.MustCompile(`(?m)^\w+ = \{ kind = .*$`) // the schema does not look into another model's policy
	for _, name := range experiments.ModelNames() {
		model, _ := experiments.Describe(name)
		text, caught := regexp.MustCompile(`(?m)#.*$`).ReplaceAllString(model.Starter, ""), 0
		text = part.ReplaceAllString(text, "")
		for _, at := range key.FindAllStringSubmatchIndex(text, -1) {
			for _, slip := range []string{text[:at[3]] + "x" + text[at[3]:], text[:at[4]] + "[[true]]" + text[at[5]:]} {
				if validate(t, slip) != nil {
					caught++
				} else if _, err := experiments.LoadText(name, slip); strings.Contains(fmt.Sprint(err),
					"unknown key") || strings.Contains(slip, "[[true]]") {
					t.Errorf("%s: a slip in %q went unseen; plansim says: %v", name, text[at[2]:at[5]], err)
				}
			}
		}
		if caught < 20 {
			t.Errorf("%s: only %d slips were caught", name, caught)
		}
	}
}

func TestTheSchemaAndTheLoaderAgree(t *testing.T) {
	const (
		queue = `model = "maintenance"
[parameters]
requests = 10
arrivals = { dist = "exponential", mean = 5 }
[[parameters.stage]]
name = "fix"
effort = 1
[[parameters.stage]]
name = "v1.2"
effort = 1
`
		team = `model = "coordination"
[parameters]
modules = 5
team_size = 2
switching_cost = 1
fault_scale = 1
fault_compounding = 0.001
fix_cost = 1
inter_release = { dist = "exponential", rate = 1 }
`
	)
	edit := func(text, from, to string) string { return strings.Replace(text, from, to, 1) }
	arrivals := func(to string) string { return edit(queue, `{ dist = "exponential", mean = 5 }`, to) }
	scenario := func(text, changes string) string {
		return text + "[[scenario]]\nname = 'a'\nparameters = { " + changes + " }"
	}
	const every, policy = "[[policy]]\nkind = 'every'\n", "[[policy]]\nkind = 'threshold'\n"
	for good, texts := range map[bool][]string{
		true: {
			queue, team, arrivals("5"), arrivals("{ dist = 'gamma', shape = 2, scale = 3, truncate = 9 }"),
			arrivals("{ dist = 'empirical', values = [4, 5.5] }"),
			edit(queue, "requests = 10", "requests = 1e2\nwarmup = 'auto'"),
			edit(team, "fix_cost = 1", "fix_cost = [1, 2, 3, 4, 5]"),
			edit(team, `{ dist = "exponential", rate = 1 }`,
				"[{ dist = 'exponential', rate = 1 }, { from_release = 3, dist = 'constant', value = 2 }]"),
			scenario(edit(team, "modules = 5", ""), "modules = 4"), scenario(team, "'inter_release.rate' = 2"),
			scenario(queue, "'stage.fix.teams' = 2, 'stage.2.teams' = 2, 'stage.v1.2.teams' = 3"),
			edit(team, "modules = 5", "") + "[sweep]\nmodules = [4, 5]",
			edit(team, ", rate = 1", "") + "[sweep]\ninter_release.rate = [1, 2]",
			queue + "[sweep]\nstage.fix.teams = [1, 2]\n'parameters.arrivals'.mean = [5]\n" +
				"stage.'v1.2'.effort = [1, { dist = 'exponential', mean = 1 }]",
			team + policy + "assumes = { fix_cost = 2 }\n[sweep]\n'policy.threshold.assumes.fix_cost' = [1, 2]",
			team + every + "[sweep]\npolicy.every.releases = [1, 2]",
			queue + "[precision]\nmetric = 'fix.wait'\nabsolute = 1",
			team + policy + every + "[select]\nmetric = 'cost'\nindifference = 1",
		},
		false: {
			"seed = 1", "model = 'queue'", "model = 'coordination'", "format = 2\n" + team, "replications = 0\n" + team,
			"sed = 1\n" + team,
			edit(team, "modules = 5", ""), edit(team, "modules = 5", "modules = 5.5"),
			edit(team, "modules = 5", "modules = 0"),
			edit(team, "modules", "requests"), edit(team, "fix_cost = 1", "fix_cost = []"),
			edit(team, "fix_cost = 1", "fix_cost = [-1]"),
			edit(team, "rate = 1", "rat = 1"), edit(team, ", rate = 1", ""),
			edit(queue, "requests = 10", "requests = 10\nwarmup = 'long'"),
			queue + "discipline = 'fair'", queue + "next = { fix = 2 }",
			arrivals("-1"), arrivals("'5'"), arrivals("{ mean = 5 }"), arrivals("{ dist = 'normal', mean = 5 }"),
			arrivals("{ dist = 'gamma', mean = 5 }"),
			arrivals("{ dist = 'exponential', mean = 0 }"), arrivals("{ dist = 'exponential', mean = 5, rate = 1 }"),
			arrivals("{ dist = 'exponential', mean = 5, cv = 1 }"),
			arrivals("{ dist = 'exponential', mean = 5, from_release = 1 }"),
			team + "[[policy]]\nname = 'a'", team + "[[policy]]\nkind = 'fixed'", team + policy + "releases = 2",
			team + every + "releases = 'two'",
			team + policy + "assumes = { fix_cots = 2 }", queue + "[[policy]]\nkind = 'staff-for-wait'",
			team + "[[scenario]]", scenario(team, "module = 4"), scenario(team, "inter_release.rate = 2"),
			scenario(team, "'inter_release.rate' = 0"),
			scenario(queue, "'stage.fix.team' = 2"), scenario(queue, "'stage.fix.teams' = 'two'"),
			team + "[sweep]\nmodules = 4", team + "[sweep]\nmodules = []", team + "[sweep]\nmodules = [0]",
			team + "[sweep]\nmodule = [4]",
			queue + "[sweep]\nstage.fix.team = [1]", queue + "[sweep]\n'stage.fix.teams' = [1.5]",
			team + every + "[sweep]\npolicy.every.release = [1]",
			team + "[precision]\nmetric = 'cost'", team + "[precision]\nmetric = 'cost'\nrelative = 0.1\nabsolute = 1",
			team + policy + every + "[select]\nmetric = 'cost'",
		},
	} {
		for _, text := range texts {
			_, loading := experiments.LoadText("study.toml", text)
			if validating := validate(t, text); (loading == nil) != good || (validating == nil) != good {
				t.Errorf("good is %v, but the loader says: %v\nand the schema: %v\nof\n%s", good, loading, validating,
					text)
			}
		}
	}
}
