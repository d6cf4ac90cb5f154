package cli_test

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// do runs a command that must succeed, and returns its output.
func (b bench) do(name string, args ...string) string {
	b.Helper()
	command, stderr := b.command(name, args...)
	output, err := command.Output()
	if err != nil {
		b.Fatalf("%s %q: %v: %s", name, args, err, stderr)
	}
	return string(output)
}

func (b bench) await(what string, happened func() bool) {
	b.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("waited in vain for %s:\n%s", what, b.do("squeue", "--states=all"))
		}
	}
}

func (b bench) awaitJobs() {
	b.Helper()
	b.await("the jobs to end", func() bool {
		time.Sleep(200 * time.Millisecond)
		return b.do("squeue", "--noheader") == ""
	})
}

var provenance = regexp.MustCompile(`(?s)"provenance".*|<dt>Run</dt>[^\n]*`)

// results are all files of a folder, less the work and the provenance.
func (b bench) results(out string) map[string]string {
	files, dir := map[string]string{}, os.DirFS(filepath.Join(b.dir, out))
	err := fs.WalkDir(dir, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(name, "work/") {
			return err
		}
		text, err := fs.ReadFile(dir, name)
		files[name] = string(text)
		if name == "results.json" || name == "report.html" {
			files[name] = provenance.ReplaceAllString(files[name], "")
		}
		return err
	})
	if err != nil {
		b.Fatal(err)
	}
	return files
}

func (b bench) logs(out, pattern string) (text string) {
	dir := os.DirFS(filepath.Join(b.dir, out, "work", "slurm"))
	names, _ := fs.Glob(dir, pattern)
	for _, name := range names {
		log, _ := fs.ReadFile(dir, name)
		text += string(log)
	}
	return text
}

func newSlurmBench(t *testing.T) bench {
	if os.Getenv("PLANSIM_TEST_SLURM") == "" {
		t.Skip("needs a Slurm of its own; run it under .ci/with-slurm")
	}
	return newBench(t)
}

var sentArray = regexp.MustCompile(`Sent job (\d+): simulate`)

func TestOnSlurmASweepGivesTheResultsOfALocalRun(t *testing.T) {
	b := newSlurmBench(t)
	const out = `a b'c"d $HOME %j`
	overrides := []string{
		"--seed", "7", "--set", "modules=400", "--set", "sweep.team_size=[5, 10]", "--replications", "100000",
	}
	submit := func() string {
		return b.do("plansim", append([]string{"submit", "study.toml", "--out", out, "--shards", "5",
			"--partition", "main", "--account", "lab", "--time", "5", "--cpus", "3", "--mem", "500M"},
			append(overrides, "--", "--comment", "two words")...)...)
	}
	arrays := sentArray.FindAllStringSubmatch(submit(), -1)
	if again := submit(); len(arrays) != 2 || strings.Contains(again, "Sent") {
		t.Fatalf("five shards went as %d arrays, and then: %s", len(arrays), again)
	}

	// Shard 1 is killed outright and requeued. Shard 5 is cancelled.
	b.do("scancel", arrays[1][1]+"_2")
	b.await("shard 1 to save some work", func() bool {
		info, err := os.Stat(filepath.Join(b.dir, out, "work", "1-of-5.journal"))
		return err == nil && info.Size() > 10_000
	})
	task := arrays[0][1] + "_1"
	b.do("scancel", "--batch", "--signal=KILL", task)
	b.await("shard 1 to die", func() bool {
		return b.do("squeue", "--noheader", "--array", "--states=PD,R,CG", "--jobs", task) == ""
	})
	b.do("scontrol", "requeue", task)
	b.awaitJobs()
	log := b.logs(out, "shards-"+task+".log")
	if !regexp.MustCompile(`(?s) and 0 replications.* and [1-9]\d* replications.*Shard 1/5 is done`).MatchString(log) ||
		strings.Count(log, "is done") != 1 || strings.Contains(log, " and 40000 replications") {
		t.Errorf("shard 1 did not carry on from halfway:\n%s", log)
	}
	log = b.logs(out, "merge-*.log")
	if !strings.Contains(log, "shard 5/5 is missing") || strings.Count(log, "\n") != 1 {
		t.Errorf("the merge said:\n%s", log)
	}

	if again := submit(); strings.Count(again, "Sent") != 2 || !strings.Contains(again, "simulate shard 5\n") {
		t.Errorf("submitting again gave: %s", again)
	}
	b.do("plansim", append([]string{"run", "study.toml", "--out", "local"}, overrides...)...)
	b.awaitJobs()
	if got, want := b.results(out), b.results("local"); !maps.Equal(got, want) || want["report.html"] == "" {
		t.Errorf("the %d files differ from the %d of a local run; the merge said:\n%s", len(got), len(want),
			b.logs(out, "merge-*.log"))
	}
	results, _ := os.ReadFile(filepath.Join(b.dir, out, "results.json"))
	if !strings.Contains(string(results), `"workers": 3,`) {
		t.Error("the workers did not follow the CPUs")
	}
	if again := submit(); !strings.HasPrefix(again, "Nothing is missing") {
		t.Errorf("submitting at the end gave: %s", again)
	}
}

func TestOnSlurmNoJobWaitsForOneThatFailed(t *testing.T) {
	b := newSlurmBench(t)
	const out = `back\slash %j`
	large, err := filepath.Abs("../../configs/scheduling-twelve.toml")
	if err != nil {
		t.Fatal(err)
	}
	b.do("plansim", "submit", large, "--out", out, "--shards", "2", "--set", `policy=[{ kind = "optimal" }]`)
	b.awaitJobs()
	log := b.logs(out, "solve*.log")
	if !strings.Contains(log, "too large to solve exactly") || b.logs(out, "shards*.log") != "" {
		t.Errorf("the shards ran, after:\n%s", log)
	}
}
