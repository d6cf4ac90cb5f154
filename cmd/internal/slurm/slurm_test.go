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
		shards := slices.Sorted(slices.Values(rapid.SliceOfNDistinct(rapid.IntRange(1, 40), 1, 40, rapid.ID).Draw(t, "shards")))
		most := limits{rapid.IntRange(1, 50).Draw(t, "index"), rapid.IntRange(1, 50).Draw(t, "tasks")}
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
