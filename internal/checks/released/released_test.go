// Package released holds every later build to what the releases promised. The promises are lines
// in testdata/promises.txt. A build may add to them, and may not lose or change one.
package released

import (
	"bytes"
	"flag"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
	_ "github.com/plansim/plansim/experiments/builtin"
)

const promisesFile = "testdata/promises.txt"

var release = flag.Bool("release", false, "add all that this build offers to the promises")

// A listing is a set of lines, each of which states one thing that a user can rely on.
type listing map[string]bool

func (l listing) add(words ...string) { l[strings.Join(words, " ")] = true }

// lacks returns the promises that are not in the listing.
func (l listing) lacks(promises []string) []string {
	return slices.DeleteFunc(slices.Clone(promises), func(line string) bool { return l[line] })
}

func TestNoPromiseOfAReleaseIsBroken(t *testing.T) {
	text, err := os.ReadFile(promisesFile)
	if err != nil {
		t.Fatal(err)
	}
	promises := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })

	offered := listing{}
	listGoAPI(t, offered, promises)
	listFlags(t, offered)
	listFileKeys(t, offered)
	listJSONFields(t, offered)

	for _, line := range offered.lacks(promises) {
		t.Errorf("lost or changed: %s", line)
	}
	if *release && !t.Failed() {
		text := strings.Join(slices.Sorted(maps.Keys(offered)), "\n") + "\n"
		if err := os.WriteFile(promisesFile, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if len(promises) == 0 {
		t.Errorf("%s is empty", promisesFile)
	}
}

// output runs a command line, and returns what it printed.
func output(t *testing.T, args ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := cli.Run(t.Context(), args, &stdout, &stderr); status != 0 {
		t.Fatalf("%q: exit status %d: %s", args, status, &stderr)
	}
	return stdout.Bytes()
}
