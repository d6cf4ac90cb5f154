package slurm

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/plansim/plansim/internal/seeded"
)

func TestArraysKeepToTheLimitsAndHaveEachShardOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shards := slices.Sorted(slices.Values(rapid.SliceOfNDistinct(rapid.IntRange(1, 40), 1, 40, rapid.ID).Draw(t,
			"shards")))
		most := limits{rapid.IntRange(1, 50).Draw(t, "index"), rapid.IntRange(1, 50).Draw(t, "tasks"), 100}
		arrays, _ := split(shards, most)
		var done []int
		for _, array := range arrays {
			before := len(done)
			for part := range strings.SplitSeq(ranges(array.Shards, array.Offset), ",") {
				ends := strings.Split(part, "-")
				first, _ := strconv.Atoi(ends[0])
				last, _ := strconv.Atoi(ends[len(ends)-1])
				for index := first; index <= last; index++ {
					done = append(done, index+array.Offset)
				}
				if first < 0 || last > most.index || len(done)-before > most.tasks {
					t.Fatalf("%+v is past the limits", array)
				}
			}
		}
		if !slices.Equal(done, shards) {
			t.Fatalf("the tasks do %v", done)
		}
	})
}

func TestOptionsAreReadAsSbatchReadsThem(t *testing.T) {
	for line, refused := range map[string]string{
		"-HW": "--wait", "-vQ": "--quiet", "-Hd afterok:1": "--dependency", "-k -W": "--wait", "--wai": "--wait",
		"-JWork": "", "-J -W": "", "-HJ Wad": "", "--wait-all-nodes=1": "", "--comment Wad": "", "-H long": "no option",
	} {
		err := CheckOptions(strings.Fields(line))
		if (err == nil) != (refused == "") || (err != nil && !strings.Contains(err.Error(), refused)) {
			t.Errorf("%s: %v", line, err)
		}
	}
	t.Setenv("SLURM_CLUSTERS", "")
	t.Setenv("SBATCH_CLUSTERS", "east")
	for line, want := range map[string]string{
		"-M a": "a", "-Ma": "a", "-HM a": "a", "--cluster a": "a", "--clusters=a,b": "a b", "-M a --cluster=b": "b",
		"--cluster-constraint=a": "east", "-J -Ma": "east",
	} {
		s := Submission{Request: Request{Options: strings.Fields(line)}}
		if got := strings.Join(s.clusters(), " "); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestRetryingIsToldAtOnce(t *testing.T) {
	var told []string
	m := messages{relay: func(line string) { told = append(told, line) }}
	for _, piece := range []string{"sbatch: hello\nqueue full, sleeping and re", "trying\nsbatch: fa", "iled"} {
		_, _ = m.Write([]byte(piece))
	}
	if !slices.Equal(told, []string{"queue full, sleeping and retrying"}) ||
		m.held+m.unfinished != "sbatch: hello\nsbatch: failed" {
		t.Errorf("told %q, and held %q", told, m.held+m.unfinished)
	}
}
