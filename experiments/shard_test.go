package experiments_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/internal/journal"
)

const sweptErrands = errandFile + noisyRivals + "[sweep]\ndeadline = [1, 2, 3]"

func runShards(t *testing.T, e *experiments.Experiment, dir string, count int, indexes ...int) {
	t.Helper()
	var group sync.WaitGroup
	for _, index := range indexes {
		group.Go(func() {
			if err := e.RunShard(t.Context(), experiments.Shard{Index: index, Count: count},
				experiments.Options{Out: dir, Workers: index}); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

// merge returns what was said on the way.
func merge(t *testing.T, dir string) (said string, err error) {
	_, err = experiments.Merge(t.Context(),
		experiments.Options{Out: dir, Notify: func(text string) { said += text + "\n" }})
	return said, err
}

func mergesAsOneRun(t *testing.T, e *experiments.Experiment, dir string) (said string) {
	t.Helper()
	said, err := merge(t, dir)
	single := t.TempDir()
	run(t, e, experiments.Options{Out: single})
	if err != nil || !maps.Equal(outputs(t, dir), outputs(t, single)) {
		t.Errorf("the files differ from a single run's; error %v", err)
	}
	return said
}

func mergeIsRefused(t *testing.T, dir, pattern string) {
	t.Helper()
	before := contents(t, dir)
	_, err := merge(t, dir)
	_, refused := errors.AsType[*experiments.InputError](err)
	if !refused || !regexp.MustCompile(pattern).MatchString(err.Error()) {
		t.Errorf("want %s, but the error is %v", pattern, err)
	}
	if !maps.Equal(contents(t, dir), before) {
		t.Errorf("%s: the folder changed", pattern)
	}
}

func put(t *testing.T, dir, name, text string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func copyInto(t *testing.T, dir, from string) {
	t.Helper()
	for name, text := range contents(t, from) {
		put(t, dir, name, text)
	}
}

func TestShardsDoEachReplicationOnceAndMergeAsOneRun(t *testing.T) {
	for _, c := range []struct {
		shards, first, later int // replications
		apart                bool
	}{{1, 3, 5, false}, {3, 10, 20, false}, {7, 1, 2, false}, {4, 5, 13, true}} {
		dir, indexes, folders := t.TempDir(), make([]int, c.shards), make([]string, c.shards)
		for i := range indexes {
			indexes[i], folders[i] = i+1, t.TempDir()
		}
		var e *experiments.Experiment
		solves.Store(0)
		simulations.Store(0)
		for _, replications := range []int{c.first, c.later} {
			e = load(t, sweptErrands, "replications", strconv.Itoa(replications))
			if !c.apart {
				runShards(t, e, dir, c.shards, indexes...)
				continue
			}
			for i, own := range folders {
				runShards(t, e, own, c.shards, i+1)
				copyInto(t, dir, own)
			}
		}
		design := e.Design()
		all := int64(len(design.Scenarios) * len(design.Policies))
		if simulations.Load() != all*int64(c.later) || (!c.apart && solves.Load() != all) {
			t.Errorf("%+v: %d solves and %d simulations", c, solves.Load(), simulations.Load())
		}
		mergesAsOneRun(t, e, dir)
	}
}

func TestShardsOfManyBlocksMergeInOrder(t *testing.T) {
	dir, e := t.TempDir(), load(t, errandFile+noisyRivals, "replications", "12001")
	runShards(t, e, dir, 3, 1, 2, 3)
	mergesAsOneRun(t, e, dir)
}

func TestMergeNamesWhatIsLackingAndItsCureWorks(t *testing.T) {
	e, complete := load(t, sweptErrands, "replications", "40"), t.TempDir()
	runShards(t, e, complete, 4, 1, 2, 3, 4)
	const second = "work/2-of-4.journal"
	files := contents(t, complete)
	flipped := []byte(files[second])
	flipped[len(flipped)/2] ^= 1
	for _, c := range []struct{ file, text, said string }{
		{
			second, "", `^\S+: shard 2/4 is unfinished, with 0 of its 30 replications; ` +
				`run: plansim run \S+ --shard 2/4 --out \S+$`,
		},
		{second, files[second][:len(flipped)-1], "shard 2/4 is damaged or cut off after 2. of"},
		{second, string(flipped), "shard 2/4 is damaged"},
		{second, files[second] + "junk", "shard 2/4 is damaged"},
		{second, "junk from the first byte on", "shard 2/4 is damaged"},
		{
			"work/plans.journal", files["work/plans.journal"][:900],
			"solved policies are missing or damaged; run: plansim solve",
		},
	} {
		dir := t.TempDir()
		copyInto(t, dir, complete)
		put(t, dir, c.file, c.text)
		mergeIsRefused(t, dir, c.said)
		stored, err := experiments.Load(dir)
		if err != nil {
			t.Fatal(err)
		}
		runShards(t, stored, dir, 4, 2)
		mergesAsOneRun(t, e, dir)
	}

	dir := t.TempDir()
	mergeIsRefused(t, dir, "it has no shards")
	runShards(t, e, dir, 4, 1, 3)
	runShards(t, e, dir, 3, 1)
	mergeIsRefused(t, dir, "^.*shard 2/4 is missing.*\n.*shard 4/4 is missing.*$")
	runShards(t, e, dir, 3, 2, 3)
	if said := mergesAsOneRun(t, e, dir); !strings.Contains(said, "those of i/4 split the work another way") {
		t.Errorf("it said %q", said)
	}
	runShards(t, load(t, sweptErrands, "replications", "60"), dir, 3, 1)
	mergeIsRefused(t, dir, "shard 2/3 is unfinished, with 40 of its 60")
	runShards(t, e, dir, 3, 2)
	said := mergesAsOneRun(t, e, dir)
	if !strings.Contains(said, "merging 40 replications, as was last asked for, though shard 1/3") {
		t.Errorf("it said %q", said)
	}
}

// reopened is a journal with another value in a field of its header.
func reopened(t *testing.T, path, field, value string) string {
	t.Helper()
	return rewritten(t, path, `"`+field+`":[^,]*`, `"`+field+`":`+value)
}

// rewritten is a journal with a pattern replaced in its header.
func rewritten(t *testing.T, path, pattern, replacement string) string {
	t.Helper()
	changed := filepath.Join(t.TempDir(), "j")
	to, _, err := journal.Open(changed, nil)
	if err != nil || to.Extend() != nil {
		t.Fatal(err)
	}
	from, _, err := journal.Open(path, func(payload []byte, _ journal.Span) error {
		if bytes.HasPrefix(payload, []byte("O{")) {
			payload = regexp.MustCompile(pattern).ReplaceAll(payload, []byte(replacement))
		}
		_, err := to.Append(payload)
		return err
	})
	if err != nil || errors.Join(from.Close(), to.Close()) != nil {
		t.Fatal(err)
	}
	return contents(t, filepath.Dir(changed))["j"]
}

// A merge of very many shards cannot keep all their journals open.
func TestAClosedJournalIsReadUnlessItHasChanged(t *testing.T) {
	dir := t.TempDir()
	j, _, err := journal.Open(filepath.Join(dir, "j"), nil)
	if err != nil || j.Extend() != nil {
		t.Fatal(err)
	}
	at, err := j.Append([]byte("rounds"))
	if err := errors.Join(err, j.Close()); err != nil {
		t.Fatal(err)
	}
	if payload, err := j.Read(at, nil); string(payload) != "rounds" || err != nil {
		t.Errorf("read %q; error %v", payload, err)
	}
	text := contents(t, dir)["j"]
	for _, changed := range []string{"", text[:len(text)-1], strings.Replace(text, "rounds", "sounds", 1)} {
		put(t, dir, "j", changed)
		if _, err := j.Read(at, nil); !strings.Contains(fmt.Sprint(err), "changed while it was in use") {
			t.Errorf("%q: error %v", changed, err)
		}
	}
}

func TestMergeRefusesShardsThatDoNotBelong(t *testing.T) {
	e, complete, other := load(t, errandFile, "replications", "10"), t.TempDir(), t.TempDir()
	runShards(t, e, complete, 2, 1, 2)
	runShards(t, load(t, errandFile, "replications", "10", "seed", "2"), other, 2, 2)
	const second = "work/2-of-2.journal"
	with := func(name, text string) string {
		dir := t.TempDir()
		copyInto(t, dir, complete)
		put(t, dir, name, text)
		return dir
	}
	changed := func(field, value string) string {
		return with(second, reopened(t, filepath.Join(complete, second), field, value))
	}
	mergeIsRefused(t, with(second, contents(t, other)[second]), "2-of-2.journal: it is of a different experiment")
	mergeIsRefused(t, with(second, contents(t, complete)["work/1-of-2.journal"]), "it is a copy of 1-of-2.journal")
	mergeIsRefused(t, with(second, strings.Repeat(contents(t, complete)[second], 2)), "two journals joined")
	mergeIsRefused(t, changed("build", `"v0.0.1 #1"`), "2-of-2.journal: it was made by another build, v0.0.1")
	mergeIsRefused(t, changed("format", "2"),
		"2-of-2.journal: has format 2, but this plansim reads only up to 1; install a newer one$")
	mergeIsRefused(t, with("experiment.toml", "format = 2\n"), "experiment.toml: has format 2")
	mergeIsRefused(t, with("work/experiment.toml",
		strings.Replace(contents(t, complete)["work/experiment.toml"], "seed = 1", "seed = 3", 1)), "is damaged")
	emptied := with("work/experiment.toml", "")
	mergeIsRefused(t, emptied, "if it is damaged, run any shard")
	if err := os.Remove(filepath.Join(emptied, "work", "experiment.toml")); err != nil {
		t.Fatal(err)
	}
	mergeIsRefused(t, emptied, "experiment.toml: it is missing; run any shard")
	runShards(t, e, emptied, 2, 1)
	mergesAsOneRun(t, e, emptied)
	said := mergesAsOneRun(t, e, changed("cpu", `"abacus"`))
	if !strings.Contains(said, "warning: the shards ran on abacus and ") {
		t.Errorf("it said %q", said)
	}
}

// The hurried model's plan is never the same twice, as under a time limit.
func init() {
	var clock atomic.Int64
	model := &experiments.Model[struct{}, float64]{
		Name:    "hurried",
		Metrics: func(*struct{}) []experiments.Metric { return []experiments.Metric{{Name: "plan"}} },
		Simulate: func(_ context.Context, run *experiments.Replication, _ *struct{}, rule float64) error {
			run.Record("plan", rule)
			return nil
		},
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[struct{}, float64, struct{}]{
		Kind: "hurry",
		Solve: func(context.Context, experiments.Problem[struct{}, struct{}]) (experiments.Solution[float64], error) {
			plan := float64(clock.Add(1))
			return experiments.Solution[float64]{Rule: plan, Plan: plan}, nil
		},
		Restore: func(_ experiments.Problem[struct{}, struct{}], stored experiments.Stored) (float64, error) {
			return strconv.ParseFloat(string(stored.Plan), 64)
		},
	})
}

func TestShardsThatSimulatedDifferentPlansAreNotMerged(t *testing.T) {
	e, dir, apart := load(t, "model = 'hurried'\nreplications = 9"), t.TempDir(), t.TempDir()
	runShards(t, e, dir, 3, 1)
	runShards(t, e, apart, 3, 2, 3)
	copyInto(t, dir, apart)
	mergeIsRefused(t, dir, `^\S+1-of-3.journal: it simulated other plans.*$`)
	if err := os.Remove(filepath.Join(dir, "work", "1-of-3.journal")); err != nil {
		t.Fatal(err)
	}
	runShards(t, e, dir, 3, 1)
	results, err := experiments.Merge(t.Context(), experiments.Options{Out: dir})
	if err != nil || *results.Scenarios[0].Policies[0].Metrics["plan"].SE != 0 {
		t.Errorf("the replications had different plans; error %v", err)
	}
}

func TestAShardThatIsStartedTwiceDoesNoHarmWithLocksOrWithout(t *testing.T) {
	for _, locks := range []bool{true, false} {
		e, dir, shard := load(t, sweptErrands, "replications", "40"), t.TempDir(), experiments.Shard{Index: 1, Count: 2}
		if !locks { // a folder cannot be locked as a file is
			for _, name := range []string{"plans", "1-of-2", "2-of-2", "1-of-1"} {
				put(t, dir, "work/"+name+".lock/x", "")
			}
		}
		var second error
		first := e.RunShard(t.Context(), shard,
			experiments.Options{Out: dir, Progress: func(stage experiments.Stage, done, _ int) {
				if stage == experiments.Simulating && done == 30 {
					second = e.RunShard(t.Context(), shard, experiments.Options{Out: dir})
				}
			}})
		want := "<nil>|" + dir +
			": another run is doing shard 1/2; wait for that one, or if its machine has crashed, remove " +
			filepath.Join(dir, "work", "1-of-2.lock")
		if !locks {
			want = "another process was started for the same work and has taken it over|<nil>"
		}
		if got := fmt.Sprintf("%v|%v", first, second); got != want {
			t.Errorf("with locks %t: %s", locks, got)
		}
		runShards(t, e, dir, 2, 2)
		mergesAsOneRun(t, e, dir)
	}
}

func TestAFolderOfShardsNeedsNoOtherFile(t *testing.T) {
	project := folderWith(t, "walks.csv", "hours\n1\n4\n")
	put(t, project, "e.toml", errandFile+"[[scenario]]\nname = 'a'\nparameters.walk = 1\n[sweep]\nwalk = [{ dist = "+
		"'empirical', file = 'walks.csv', column = 'hours' }]")
	// An override's warning comes first, though its key comes last in the stored file.
	e, err := experiments.Load(filepath.Join(project, "e.toml"), overrides([]string{"sweep.deadline", "[200]"})...)
	if err != nil || len(e.Warnings()) != 2 {
		t.Fatal(err, e.Warnings())
	}
	run(t, e, experiments.Options{Out: filepath.Join(project, "single")})
	want := outputs(t, filepath.Join(project, "single"))
	runShards(t, e, filepath.Join(project, "out"), 2, 1)

	moved := t.TempDir()
	copyInto(t, moved, filepath.Join(project, "out"))
	if os.RemoveAll(project) != nil {
		t.Fatal("the project stays")
	}
	e, err = experiments.Load(moved)
	if err != nil {
		t.Fatal(err)
	}
	runShards(t, e, moved, 2, 2)
	if _, err := merge(t, moved); err != nil || !maps.Equal(outputs(t, moved), want) {
		t.Errorf("the files differ from a single run's; error %v", err)
	}
}

func TestPoliciesThatWereSolvedIntoAFolderAreNotSolvedAgain(t *testing.T) {
	e, dir := load(t, sweptErrands, "replications", "2"), t.TempDir()
	backlog := func(want experiments.Backlog) {
		t.Helper()
		got, err := e.Backlog(t.Context(), 6, experiments.Options{Out: dir})
		if err != nil || got.Solve != want.Solve || !slices.Equal(got.Shards, want.Shards) || got.Merge != want.Merge {
			t.Errorf("backlog %+v, want %+v; error %v", got, want, err)
		}
	}
	backlog(experiments.Backlog{Solve: true, Shards: []int{1, 2, 3, 4}, Merge: true}) // 5 and 6 have no share
	if _, err := e.Solve(t.Context(), experiments.Options{Out: dir}); err != nil {
		t.Fatal(err)
	}
	solves.Store(0)
	runShards(t, e, dir, 6, 2, 3)
	backlog(experiments.Backlog{Shards: []int{1, 4}, Merge: true})
	run(t, e, experiments.Options{Out: dir})
	if solves.Load() != 0 {
		t.Errorf("%d solves", solves.Load())
	}
	backlog(experiments.Backlog{Merge: true}) // the run has done all replications, but drawn no report
	put(t, dir, "report.html", "")
	// as after a copy
	if err := os.Chtimes(filepath.Join(dir, "report.html"), time.Time{}, time.Unix(1e9, 0)); err != nil {
		t.Fatal(err)
	}
	backlog(experiments.Backlog{})
	run(t, e, experiments.Options{Out: dir})
	backlog(experiments.Backlog{Merge: true}) // the old report has gone with the old results
}

func TestRunsThatDecideTheirOwnLengthAreNotSplit(t *testing.T) {
	e, dir := load(t, resumable["both goals"]), t.TempDir()
	_, backlogError := e.Backlog(t.Context(), 2, experiments.Options{Out: dir})
	for _, err := range []error{
		backlogError, e.RunShard(t.Context(), experiments.Shard{Index: 1, Count: 2}, experiments.Options{Out: dir}),
	} {
		if strings.Count(fmt.Sprint(err), "cannot be used with shards: it decides when to stop") != 2 ||
			len(contents(t, dir)) > 0 {
			t.Errorf("error %v", err)
		}
	}
}
