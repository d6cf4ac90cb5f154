package cli_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
	"github.com/plansim/plansim/experiments"
)

func TestAJiraExportRunsWithNoFlagsAndNoWarnings(t *testing.T) {
	var stdout, stderr bytes.Buffer
	status := cli.Run(t.Context(), []string{"calibrate", "testdata/jira-shape.csv"}, &stdout, &stderr)
	if status != 0 || stderr.Len() > 0 {
		t.Fatalf("exit status %d: %s", status, &stderr)
	}
	experiment, err := experiments.LoadText("team.toml", stdout.String())
	if err != nil {
		t.Fatal(err)
	}
	results, err := experiment.Run(t.Context(), experiments.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(stdout.String(), "\nbacklog = 11\n") {
		t.Errorf("the 11 open tickets are not the backlog:\n%s", &stdout)
	}
	// One person would be 95% busy, so it takes two.
	busy := *results.Scenarios[0].Policy("guess").Metrics["work.utilisation"].Mean
	warnings := append(experiment.Warnings(), results.SolverWarnings()...)
	if len(warnings) > 0 || busy < 0.45 || busy > 0.55 {
		t.Errorf("a utilisation of %v, and the warnings %v", busy, warnings)
	}
}
