package builtin_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/milp"
)

// loadBacklog reads a study with room for 10 points, after which values are earned for 10 days.
func loadBacklog(t *testing.T, backlog, groups string) (*experiments.Experiment, error) {
	t.Helper()
	const study = `model = "releases"
replications = 2
policy = [{ kind = "optimal" }]
[parameters]
horizon = 20
discount_rate = 0
release_days = [10]
pay_days = [20]
resources = { licence = 5 }
development = { team_size = 1, productivity = 1, cost_per_point = 0 }
feature = [{ name = "base", size = 1 }]
backlog = { file = "backlog.csv", columns.size = "Story Points" }
backlog_groups = "groups.csv"
`
	dir := t.TempDir()
	for name, text := range map[string]string{"study.toml": study, "backlog.csv": backlog, "groups.csv": groups} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return experiments.Load(filepath.Join(dir, "study.toml"))
}

const backlogHead, backlogGroups = "Name,Story Points,Value,After,Resources\n", "name,value,features\n"

func TestABacklogComesFromDataFiles(t *testing.T) {
	e, err := loadBacklog(t,
		backlogHead+"\"cut, paste\",2,,base,\nundo,3,1,\"cut, paste\",licence\nprint,9,6,,\nsave,4,,\"base, undo\",\n",
		backlogGroups+"editors,7,\"cut, paste; save\"\n")
	if err != nil {
		t.Fatal(err)
	}
	results, err := e.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var plan milp.Plan
	if err := json.Unmarshal(results.Scenarios[0].Policies[0].Plan, &plan); err != nil {
		t.Fatal(err)
	}
	// The group and undo earn 8 a day for a licence of 5, and print would earn 6.
	if got := fmt.Sprintf("%q", plan.Releases); got != `[["base" "cut, paste" "undo" "save"]]` || plan.NPV != 75 {
		t.Errorf("got %s, with an NPV of %v", got, plan.NPV)
	}
}

func TestAFaultInABacklogHasItsRow(t *testing.T) {
	for want, rows := range map[string]string{
		`backlog.csv:3: "b" has no size`:                       "a,1,,,\nb,,2,,\n",
		`backlog.csv:3: the name "base" is taken`:              "a,1,,,\nbase,1,,,\n",
		`backlog.csv:2: the value of "a" must be from 0`:       "a,1,-2,,\n",
		`backlog.csv:2: the name "a\x1b" has a line break or`:  "a\x1b,1,,,\n",
		`backlog.csv:3: has a size but no name`:                "a,1,,,\n,4,,,\n",
		`backlog.csv:2: after of "a": unknown feature "bass"`:  "a,1,,bass,\n",
		`backlog.csv:2: after of "a": the features form a`:     "a,1,,b,\nb,1,,a,\n",
		`groups.csv:2: features of "all": unknown feature "a"`: "b,1,,,\n",
	} {
		_, err := loadBacklog(t, backlogHead+rows, backlogGroups+"all,1,a\n")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
