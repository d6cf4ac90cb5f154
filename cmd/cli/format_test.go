package cli_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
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
	if !strings.Contains(said, "carrying on from 2 solved policies and 5 replications") || !strings.Contains(said, "warning: those were made by") {
		t.Errorf("it said %s", said)
	}
	hasStoredRows(t, dir)
}

func TestOnlyTheirBuildKeepsFormat1ShardsFromBeingMerged(t *testing.T) {
	dir := copyOfStoredFolder(t)
	said := mustExit(t, 2, "merge", dir)
	builds := regexp.MustCompile(`2-of-2.journal: it was made by another build, (.*), and this is (.*?);`).FindStringSubmatch(said)
	if builds == nil {
		t.Fatalf("it said %s", said)
	}
	if err := os.Remove(filepath.Join(dir, "work", "1-of-1.journal")); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"work/plans.journal", "work/1-of-2.journal", "work/2-of-2.journal"} {
		// The opening record is written again as the manual describes it.
		text := []byte(textOf(t, dir, name))
		end := 8 + binary.LittleEndian.Uint32(text)
		opening := bytes.Replace(text[8:end], []byte(strconv.Quote(builds[1])), []byte(strconv.Quote(builds[2])), 1)
		length := binary.LittleEndian.AppendUint32(nil, uint32(len(opening)))
		sum := binary.LittleEndian.AppendUint32(nil, crc32.Checksum(bytes.Join([][]byte{length, opening}, nil), crc32.MakeTable(crc32.Castagnoli)))
		if err := os.WriteFile(filepath.Join(dir, name), bytes.Join([][]byte{length, sum, opening, text[end:]}, nil), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	mustExit(t, 0, "merge", dir)
	hasStoredRows(t, dir)
}
