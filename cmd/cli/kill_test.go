package cli_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const killedFile = `model = "coordination"
replications = 20_000
policy = [{ kind = "threshold" }, { kind = "release-based" }]
sweep.modules = [20, 30, 40]

[parameters]
team_size = 10
switching_cost = 14
fault_scale = 20
fault_compounding = 0.001
fix_cost = 10
inter_release = { dist = "exponential", rate = 0.2 }
`

// A bench runs one experiment as a real process, which TestMain has put on the PATH.
type bench struct {
	*testing.T
	dir string
}

func newBench(t *testing.T) bench {
	b := bench{t, t.TempDir()}
	if err := os.WriteFile(filepath.Join(b.dir, "study.toml"), []byte(killedFile), 0o600); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b bench) command(name string, args ...string) (*exec.Cmd, *bytes.Buffer) {
	command, stderr := exec.CommandContext(b.Context(), name, args...), &bytes.Buffer{}
	command.Dir, command.Stderr = b.dir, stderr
	return command, stderr
}

// finish runs to the end, and returns what was said on standard error.
func (b bench) finish(out string) string {
	command, stderr := b.command("plansim", "run", "study.toml", "--out", out)
	if err := command.Run(); err != nil {
		b.Fatalf("%v: %s", err, stderr)
	}
	return stderr.String()
}

// compare holds each result file that a folder has to the unbroken run's, and counts them.
func (b bench) compare(out string) (found int) {
	for _, name := range []string{"results.json", "replications.csv", "summary.csv", "experiment.toml"} {
		read := func(dir string) (string, error) {
			text, err := os.ReadFile(filepath.Join(b.dir, dir, name))
			results, _, _ := strings.Cut(string(text), `"provenance"`)
			return results, err
		}
		if got, err := read(out); err == nil {
			found++
			if got == "" {
				b.Errorf("%s is empty", name)
			} else if want, _ := read("unbroken"); got != want {
				b.Errorf("%s differs from the unbroken run's", name)
			}
		}
	}
	return found
}

func TestARunThatIsKilledAtRandomMomentsLosesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	b, start := newBench(t), time.Now()
	b.finish("unbroken")
	whole, moments, kills := time.Since(start), rand.New(rand.NewPCG(1, 2)), 0
	for range 12 {
		command, _ := b.command("plansim", "run", "study.toml", "--out", "broken")
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		// Early moments are the likelier, since each run starts further on than the last.
		time.Sleep(time.Duration(moments.Float64() * moments.Float64() * float64(whole) / 2))
		_ = command.Process.Kill()
		if command.Wait() != nil {
			kills++
		}
		b.compare("broken")
	}
	said := b.finish("broken")
	leftovers, _ := filepath.Glob(filepath.Join(b.dir, "broken", "*.partial"))
	if kills == 0 || b.compare("broken") != 4 || leftovers != nil || !strings.Contains(said, "carrying on from") {
		t.Errorf("after %d kills: leftovers %v, and it said %q", kills, leftovers, said)
	}
}

// A limit on the size of files fails a write halfway, as a full disk does.
func TestARunCarriesOnAfterTheDiskWasFull(t *testing.T) {
	if _, err := exec.LookPath("bash"); testing.Short() || (err != nil && os.Getenv("CI") == "") {
		t.Skip("long, and needs bash")
	}
	b := newBench(t)
	b.finish("unbroken")
	for _, kibibytes := range []string{"1000", "5000"} { // within the journal, and then within replications.csv
		command, stderr := b.command("bash", "-c", "ulimit -f "+kibibytes+"; exec plansim run study.toml --out full")
		_ = command.Run()
		if command.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "the same command carries on") ||
			b.compare("full") != 1 {
			t.Fatalf("%v: %s", command.ProcessState, stderr)
		}
	}
	said := b.finish("full")
	if b.compare("full") != 4 || !strings.Contains(said, "6 solved policies and 60000 replications") {
		t.Errorf("it said %q", said)
	}
}
