package checks

import (
	"bytes"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
)

var (
	fence = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")
	word  = regexp.MustCompile(`'[^']*'|\S+`)
)

// A page is run from the top in a folder of its own, as a reader would follow it:
//   - a toml block is saved as study.toml and run;
//   - each command of an sh or bash block is run, with stand-ins for Slurm, or is in [leftToCI];
//     one that ends in "# refused" must exit as bad input;
//   - a python or r block is run as a script, unless it is lines of one under examples, which has its own test;
//   - a text block must be lines of the last output;
//   - a go or gomod block must be lines of an example test, or of a file under examples;
//   - a picture must be the chart of that name which the page's commands drew;
//   - a whole plansim command within a sentence is run last.
type page struct {
	*testing.T
	root     string // of the project
	examples string
	output   string
	skipped  bool // the output is unknown
}

func TestEveryExampleInTheManualRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	examples := exampleCode(t)
	for name, text := range filesEnding(t, ".md") {
		t.Run(name, func(t *testing.T) {
			prose := fence.ReplaceAllString(text, "")
			if strings.Contains(prose, "```") || strings.Contains(prose, "~~~") {
				t.Error("a fence is indented, unclosed or of tildes, and would not be run")
			}
			if strings.Contains(text, "run configs/lifecycle.toml") && os.Getenv("CI") == "" {
				t.Skip("its search is long")
			}
			p := &page{T: t, root: root, examples: examples}
			p.enterFolder()
			for _, block := range fence.FindAllStringSubmatch(text, -1) {
				p.follow(block[1], block[2])
			}
			for _, image := range picture.FindAllStringSubmatch(text, -1) {
				p.comparePicture(path.Join(path.Dir(name), image[1]))
			}
			for _, span := range codeSpan.FindAllString(prose, -1) {
				if line := strings.Trim(span, "`"); isWholeCommand(line) {
					p.command(line)
				}
			}
		})
	}
}

// isWholeCommand tells a command from a pattern, which has a word such as FILE, and from the mere
// name of a command that needs more.
func isWholeCommand(line string) bool {
	words := strings.Fields(line)
	if len(words) < 2 || words[0] != "plansim" || line != strings.ToLower(line) {
		return false
	}
	return len(words) > 2 || slices.Contains([]string{"--version", "models", "schema"}, words[1])
}

func exampleCode(t *testing.T) string {
	var code strings.Builder
	for _, suffix := range []string{".go", "go.mod", ".py", ".R"} {
		for name, text := range filesEnding(t, suffix) {
			if within(name, "examples") ||
				(strings.HasPrefix(path.Base(name), "example") && strings.HasSuffix(name, "_test.go")) {
				code.WriteString(trimLines(text))
			}
		}
	}
	return code.String()
}

func (p *page) enterFolder() {
	dir := p.TempDir()
	for _, folder := range []string{"configs", "examples"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(p.root, folder))); err != nil {
			p.Fatal(err)
		}
	}
	p.Setenv("PATH", filepath.Join(p.root, "cmd/cli/testdata/slurm")+string(os.PathListSeparator)+os.Getenv("PATH"))
	p.Setenv("FAKE_SLURM", p.TempDir())
	p.Chdir(dir)
}

func (p *page) follow(language, text string) {
	if (language == "python" || language == "r") && strings.Contains(p.examples, trimLines(text)) {
		return
	}
	switch language {
	case "toml":
		p.save("study.toml", text)
		p.plansim(0, "run", "study.toml", "--strict")
	case "sh", "bash":
		for line := range strings.Lines(text) {
			p.command(strings.TrimSpace(line))
		}
	case "python":
		p.script("script.py", text, pythonFor)
	case "r":
		p.script("script.R", text, rFor)
	case "text":
		if !p.skipped && !strings.Contains(trimLines(p.output), trimLines(text)) {
			p.Errorf("the last command did not print\n%s\nbut\n%s", text, p.output)
		}
	case "go", "gomod":
		if !strings.Contains(p.examples, trimLines(text)) {
			p.Errorf("no example has\n%s", text)
		}
	default:
		p.Errorf("cannot check a block of %q:\n%s", language, text)
	}
}

func (p *page) command(line string) {
	line, comment, _ := strings.Cut(strings.Replace(line, "go run ./cmd/plansim", "plansim", 1), " #")
	words := word.FindAllString(line, -1)
	for i := range words {
		words[i] = strings.Trim(words[i], "'")
	}
	_, isLeftToCI := leftToCI[strings.TrimSpace(line)]
	switch redirect := slices.Index(words, ">"); {
	case len(words) == 0 || isLeftToCI:
	case words[0] == "cp":
		p.execute(exec.CommandContext(p.Context(), "cp", words[1:]...))
	case words[0] != "plansim":
		p.Errorf("cannot run %q; have .ci/run cover it, and list it in leftToCI", line)
	case slices.Contains(words, "--allow-external") && !p.hasPython():
		p.skipped = true
	case redirect > 0:
		p.plansim(0, words[1:redirect]...)
		p.save(words[redirect+1], p.output)
	case comment == " refused":
		p.plansim(2, words[1:]...)
	default:
		p.plansim(0, words[1:]...)
	}
}

func (p *page) plansim(want int, args ...string) {
	var stdout, stderr bytes.Buffer
	if status := cli.Run(p.Context(), args, &stdout, &stderr); status != want {
		p.Errorf("plansim %v: exit status %d, want %d: %s", args, status, want, &stderr)
	}
	p.output, p.skipped = stdout.String(), false
	if want != 0 {
		p.output = stderr.String()
	}
}

func (p *page) save(name, text string) {
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		p.Fatal(err)
	}
}

func trimLines(text string) string {
	var trimmed strings.Builder
	for line := range strings.Lines(text) {
		trimmed.WriteString(strings.TrimSpace(line) + "\n")
	}
	return trimmed.String()
}
