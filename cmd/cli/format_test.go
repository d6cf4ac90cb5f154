package cli_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
	"github.com/plansim/plansim/experiments/report"
)

// storedFolder holds later releases to format 1, so it must never be made again. It has a
// run and two shards of one experiment with a data file, and their merge less the report.
const storedFolder = "testdata/format-1"

func copyOfStoredFolder(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(storedFolder)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// mustExit runs a command line, and returns what it said on standard error.
func mustExit(t *testing.T, want int, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := cli.Run(t.Context(), args, &stdout, &stderr); status != want {
		t.Fatalf("%q: exit status %d: %s", args, status, &stderr)
	}
	return stderr.String()
}

func textOf(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// hasStoredRows checks files that were written anew. Sums may round otherwise on another CPU.
func hasStoredRows(t *testing.T, dir string) {
	t.Helper()
	if got := textOf(t, dir, "replications.csv"); got != textOf(t, storedFolder, "replications.csv") {
		t.Errorf("the replications are now\n%s", got)
	}
	got, _, _ := strings.Cut(textOf(t, dir, "summary.csv"), "\n")
	if want, _, _ := strings.Cut(textOf(t, storedFolder, "summary.csv"), "\n"); !strings.HasPrefix(got, want) {
		t.Errorf("the columns of the summary are now %s", got)
	}
}

func TestFormat1ResultsLoseNothingInReadingAndAreDrawn(t *testing.T) {
	results, err := report.Read(storedFolder)
	if err != nil {
		t.Fatal(err)
	}
	var written bytes.Buffer
	var got, want any
	if results.WriteJSON(&written) != nil || json.Unmarshal(written.Bytes(), &got) != nil ||
		json.Unmarshal([]byte(textOf(t, storedFolder, "results.json")), &want) != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the results are now read as\n%s", &written)
	}
	mustExit(t, 0, "report", copyOfStoredFolder(t))
}

func TestFormat1WorkIsCarriedOnFromWithAWarning(t *testing.T) {
	dir := copyOfStoredFolder(t)
	said := mustExit(t, 0, "run", dir, "--out", dir)
	if !strings.Contains(said, "carrying on from 2 solved policies and 5 replications") ||
		!strings.Contains(said, "warning: those were made by") {
		t.Errorf("it said %s", said)
	}
	hasStoredRows(t, dir)
}

func TestFormat1ShardsAreMergedWithAWarning(t *testing.T) {
	dir := copyOfStoredFolder(t)
	for _, name := range []string{"work/1-of-1.journal", "results.json", "replications.csv", "summary.csv"} {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	if said := mustExit(t, 0, "merge", dir); !strings.Contains(said, "warning: the shards were made by plansim") {
		t.Errorf("it said %s", said)
	}
	hasStoredRows(t, dir)
	results, err := report.Read(dir)
	if err != nil || results.Provenance.ShardBuild == "" {
		t.Errorf("the results do not say which build simulated; error %v", err)
	}
}

func TestFormat1ShardsAreNotCompletedByAnotherBuild(t *testing.T) {
	dir := copyOfStoredFolder(t)
	for _, name := range []string{"work/1-of-1.journal", "work/2-of-2.journal"} {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	if said := mustExit(t, 2, "merge", dir); !strings.Contains(said, "do what is missing with that program") {
		t.Errorf("merge said %s", said)
	}
	if said := mustExit(t, 2, "run", dir, "--shard", "2/2", "--out", dir); !strings.Contains(said, "by another build") {
		t.Errorf("the shard said %s", said)
	}
}

// The first release made these shards, and then replications.csv from them. Their model now has more metrics.
func TestFormat1ShardsKeepTheirMetrics(t *testing.T) {
	const stored = "testdata/format-1-maintenance"
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "work"), os.DirFS(stored+"/work")); err != nil {
		t.Fatal(err)
	}
	mustExit(t, 0, "merge", dir)
	if got := textOf(t, dir, "replications.csv"); got != textOf(t, stored, "replications.csv") {
		t.Errorf("the replications are now\n%s", got)
	}
}
