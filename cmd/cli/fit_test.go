package cli_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
	"github.com/plansim/plansim/experiments"
)

type fitted struct {
	N, Open   int
	Empirical string
	Fits      []struct {
		Dist, TOML string
		Parameters map[string]float64
	}
}

func runFit(t *testing.T, args ...string) (found fitted) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := cli.Run(t.Context(), append([]string{"fit", "--json"}, args...), &stdout, &stderr); status != 0 {
		t.Fatalf("exit status %d: %s", status, &stderr)
	}
	if err := json.Unmarshal(stdout.Bytes(), &found); err != nil {
		t.Fatal(err)
	}
	return found
}

// The reference is from the survival package of R.
func TestFitMatchesRForAJiraExport(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	found := runFit(t, "testdata/jira-shape.csv", "--from", "Created", "--to", "Resolved")
	best := found.Fits[0]
	if found.N != 40 || found.Open != 11 || best.Dist != "lognormal" ||
		math.Abs(best.Parameters["meanlog"]-4.316756) > 1e-6 || math.Abs(best.Parameters["sdlog"]-1.874016) > 1e-6 {
		t.Errorf("got %+v", found)
	}
}

func TestWhatFitPrintsCanBePasted(t *testing.T) {
	name := `it's "ours" \ ü.csv`
	if runtime.GOOS == "windows" {
		name = "it's ü.csv"
	}
	save := func(name, text string) string {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	for _, values := range []string{
		"0\n1.5\n4\n9", "1e-20\n3\n1e20", "1e9\n1.000001e9\n1.000003e9", "1e-25\n3e-25\n7e-25", "1,250\n2,500\n9,125",
	} {
		args := []string{save(name, "a\\b;c\n"+strings.ReplaceAll(values+"\n", "\n", ";x\n")), "--column", `a\b`}
		if values[1] == ',' {
			args = append(args, "--decimal", "comma")
		}
		found := runFit(t, args...)
		lines := []string{found.Empirical}
		for _, f := range found.Fits {
			if f.TOML != "" {
				lines = append(lines, f.TOML)
			}
		}
		for _, line := range lines {
			study := fmt.Sprintf("model = 'maintenance'\n[parameters]\nrequests = 0\nbacklog = "+
				"1\n[[parameters.stage]]\neffort = %s\n", line)
			if _, err := experiments.Load(save("study.toml", study)); err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}
