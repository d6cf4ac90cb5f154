package cli_test

import (
	"bytes"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
	"github.com/plansim/plansim/experiments"
)

func TestAJiraExportRunsWithNoFlagsAndNoWarnings(t *testing.T) {
	var stdout, stderr bytes.Buffer
	if status := cli.Run(t.Context(), []string{"calibrate", "testdata/jira-shape.csv"}, &stdout, &stderr); status != 0 || stderr.Len() > 0 {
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
	busy := *results.Scenarios[0].Policy("today").Metrics["work.utilisation"].Mean
	if warnings := append(experiment.Warnings(), results.SolverWarnings()...); len(warnings) > 0 || busy < 0.7 || busy > 0.8 {
		t.Errorf("a utilisation of %v, and the warnings %v", busy, warnings)
	}
}
