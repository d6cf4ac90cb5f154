package experiments_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
)

// largeSweep has so many values in each scenario that only the first are checked in order.
func largeSweep(deadlines int) string {
	var values []string
	for i := range deadlines {
		values = append(values, strconv.Itoa(i%100))
	}
	return errandFile + "stop = [" + strings.Repeat("{ name = 'a', hours = 0 },", 300) + "]\n" +
		"[sweep]\n'walk.mean' = [1, 2]\ndeadline = [" + strings.Join(values, ",") + ", -1]\n"
}

func TestCheckFindsAFaultLateInALargeSweepOrSaysThatItStopped(t *testing.T) {
	bad := write(t, largeSweep(5000))
	checked, err := experiments.Check(t.Context(), bad, experiments.CheckOptions{Within: 2})
	if err != nil || checked.Scenarios > 100 || len(checked.Design.Scenarios) != 10_002 || checked.Cost != nil {
		t.Errorf("with no time beyond the first scenarios: %v", err)
	}
	for _, options := range []experiments.CheckOptions{{Within: time.Hour}, {Within: 2, All: true}} {
		_, err = experiments.Check(t.Context(), write(t, largeSweep(60)), options)
		if !strings.Contains(fmt.Sprint(err), `deadline: is past (in scenario "walk.mean=1, deadline=-1" and 1 more)`) {
			t.Errorf("%+v: error %v", options, err)
		}
	}
}

func TestCheckEstimatesTheSizeOfTheFolder(t *testing.T) {
	path, dir := write(t, errandFile+rivals+"[sweep]\ndeadline = [0.5, 0.6, 0.7, 0.8, 0.9, 1]"), t.TempDir()
	checked, err := experiments.Check(t.Context(), path, experiments.CheckOptions{})
	if err != nil || checked.Scenarios != 6 {
		t.Fatal(checked, err)
	}
	e, _ := experiments.Load(path)
	run(t, e, experiments.Options{Out: dir})
	size := 0.0
	for _, text := range contents(t, dir) {
		size += float64(len(text))
	}
	if ratio := checked.Cost.Disk / size; ratio < 0.8 || ratio > 1.25 {
		t.Errorf("estimated %v bytes, and there are %v", checked.Cost.Disk, size)
	}
}

// The sweep is too large for its points to be held, or its results to be kept whole.
func TestALargeSweepGivesTheSameAbridgedOrNot(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("takes some seconds")
	}
	e := load(t, strings.Replace(largeSweep(1800), ", -1]", "]", 1), "replications", "3")
	whole, dir := run(t, e, experiments.Options{}), t.TempDir()
	var streamed strings.Builder
	short := run(t, e, experiments.Options{Abridge: true, JSON: &streamed, Out: dir})
	withoutProvenance := func(text string) string { return text[:strings.LastIndex(text, `"provenance"`)] }
	want := withoutProvenance(jsonOf(t, whole))
	if withoutProvenance(streamed.String()) != want || outputs(t, dir)["results.json"] != want {
		t.Error("the JSON differs from that of the whole results")
	}
	if short.Abridged == nil || fmt.Sprint(short.Verdicts()) != fmt.Sprint(whole.Verdicts()) {
		t.Errorf("abridged %+v", short.Abridged)
	}
}
