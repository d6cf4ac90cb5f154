package checks

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// leftToCI has the manual's commands that are too slow or too invasive for its own test, each with
// the step of .ci/run, or the test, that stands for it, and the text that does so there.
var leftToCI = map[string]struct{ script, text string }{
	"go test ./...":                      {".ci/run", "\ngo test ./...\n"},
	"go install ./cmd/plansim":           {".ci/install", "go -C clone install ./cmd/plansim\n"},
	"python3 examples/policies/learn.py": {"cmd/cli/policies_test.go", `runExample(t, "python3", "learn.py")`},
	"go -C examples/plugin run . run sprint/study.toml": {
		"internal/checks/plugin_test.go", `run(binary, "run", "sprint/study.toml"`,
	},
	"go install github.com/plansim/plansim/cmd/plansim@latest": {
		".ci/install", `/proxy-bin go install "$module/cmd/plansim@`,
	},
	`git config --global url."file:///srv/git/plansim".insteadOf https://github.com/plansim/plansim`: {
		".ci/install", "\n" + `git config --global url."file://$work/clone".insteadOf "https://$module"`,
	},
	"GOPRIVATE=github.com/plansim/plansim go install github.com/plansim/plansim/cmd/plansim@latest": {
		".ci/install", `/git-bin go install "$module/cmd/plansim@latest"`,
	},
}

func TestCIRunsWhatTheManualLeavesToIt(t *testing.T) {
	var manual strings.Builder
	for _, text := range filesEnding(t, ".md") {
		manual.WriteString(text)
	}
	for command, step := range leftToCI {
		if !strings.Contains(manual.String(), "\n"+command) {
			t.Errorf("the manual no longer has %q", command)
		}
		if !strings.Contains(readProject(t, step.script), step.text) {
			t.Errorf("%s no longer has %q, which stood for %q", step.script, step.text, command)
		}
		if step.script != ".ci/run" && !strings.HasSuffix(step.script, "_test.go") &&
			!strings.Contains(readProject(t, ".ci/run"), "\n"+step.script+"\n") {
			t.Errorf("%s is no step of .ci/run", step.script)
		}
	}
}

func readProject(t *testing.T, name string) string {
	t.Helper()
	text, err := fs.ReadFile(project, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func (p *page) execute(command *exec.Cmd) {
	var stdout, stderr bytes.Buffer
	command.Stdout, command.Stderr = &stdout, &stderr
	if err := command.Run(); err != nil {
		p.Errorf("%s: %v: %s", command, err, &stderr)
	}
	p.output, p.skipped = stdout.String(), false
}

func (p *page) script(name, text string, find func(ctx context.Context, script string) (string, error)) {
	program, err := find(p.Context(), text)
	if err == nil {
		p.save(name, text)
		p.execute(exec.CommandContext(p.Context(), program, name))
		return
	}
	p.skipped = true
	p.Run(name, func(t *testing.T) {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skip(err)
	})
}

// hasPython is for the manual's external policies. In CI they run regardless, and so fail without it.
func (p *page) hasPython() bool {
	_, err := exec.LookPath("python3")
	return err == nil || os.Getenv("CI") != ""
}

var (
	pythonImport = regexp.MustCompile(`(?m)^(?:import|from) (\w+)`)
	rPackage     = regexp.MustCompile(`(\w+)::`)
)

func pythonFor(ctx context.Context, script string) (string, error) {
	const probe = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	modules := submatches(pythonImport, script)
	// A distribution's packages serve its own Python, which need not be first on the PATH.
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(ctx, python, append([]string{"-c", probe}, modules...)...).Run() == nil {
			return python, nil
		}
	}
	return "", fmt.Errorf("no python3 has all of %v", modules)
}

func rFor(ctx context.Context, script string) (string, error) {
	packages := submatches(rPackage, script)
	args := append([]string{"--default-packages=NULL", "-e", "lapply(commandArgs(TRUE), find.package)"}, packages...)
	if err := exec.CommandContext(ctx, "Rscript", args...).Run(); err != nil {
		return "", fmt.Errorf("no Rscript has all of %v: %w", packages, err)
	}
	return "Rscript", nil
}

// submatches returns the first group of each match.
func submatches(pattern *regexp.Regexp, text string) (groups []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

func TestTheTrackerGuidesProgramPrintsItsExport(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	readProject(t, "examples/tracker/main.go") // so that a change to it voids a cached pass
	printed, err := exec.CommandContext(t.Context(), "go", "-C", "../..", "run", "./examples/tracker").Output()
	if err != nil {
		t.Fatal(err)
	}
	if string(printed) != readProject(t, "examples/tracker/export.csv") {
		t.Error("go run ./examples/tracker does not print export.csv")
	}
}
