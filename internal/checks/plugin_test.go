package checks

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const example = "../../examples/plugin"

func TestThePlugInModuleHasEveryCommand(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	filesEnding(t, ".go") // so that a change to the example voids a cached pass
	filesEnding(t, ".toml")
	run := func(program string, args ...string) (stdout, stderr string) {
		t.Helper()
		var out, errs bytes.Buffer
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir, command.Stdout, command.Stderr = example, &out, &errs
		command.Env = append(os.Environ(), "GOFLAGS=-buildvcs=false "+os.Getenv("GOFLAGS"), "GOWORK=")
		if err := command.Run(); err != nil {
			t.Fatalf("%s %v: %v\n%s%s", program, args, err, &out, &errs)
		}
		return out.String(), errs.String()
	}
	want := func(text string, parts ...string) {
		t.Helper()
		for _, part := range parts {
			if !strings.Contains(text, part) {
				t.Errorf("no %q in\n%.3000s", part, text)
			}
		}
	}
	dir := t.TempDir()
	binary, out := filepath.Join(dir, "plugin.exe"), filepath.Join(dir, "results")
	run("go", "build", "-ldflags=-s", "-o", binary)
	run("go", "test", "-vet=off")

	version, _ := run(binary, "--version")
	want(version, "plansim version (devel) go", "in the program example.com/plugin")
	schema, _ := run(binary, "schema")
	want(schema, `"model.merge-queue"`, `"coordination.kind.sprint.alarm"`)

	starter, _ := run(binary, "init", "merge-queue")
	study := filepath.Join(dir, "study.toml")
	if err := os.WriteFile(study, []byte(starter), 0o600); err != nil {
		t.Fatal(err)
	}
	unbroken, _ := run(binary, "run", study, "--strict")
	want(unbroken, "broken=0.4", "agree on all 9 exact predictions")

	run(binary, "run", study, "--out", out, "--replications", "500")
	resumed, notices := run(binary, "run", study, "--out", out)
	want(notices, "carrying on from 9 solved policies and 1500 replications")
	if resumed != unbroken {
		t.Errorf("the resumed run printed\n%s\nand the unbroken one\n%s", resumed, unbroken)
	}

	page := filepath.Join(out, "report.html")
	if err := os.Remove(page); err != nil {
		t.Fatal(err)
	}
	run(binary, "report", out)
	html, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	want(string(html), "merge-queue", "fours", "<svg")

	sprint, _ := run(binary, "run", "sprint/study.toml", "--strict")
	want(sprint, "every 15 releases, or at 45 faults", "threshold wins")
}
