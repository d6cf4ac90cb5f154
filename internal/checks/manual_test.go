package checks

import (
	"bytes"
	"io/fs"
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
	fence = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	link  = regexp.MustCompile(`\]\(([^):#]+)[^):]*\)`)
	word  = regexp.MustCompile(`'[^']*'|\S+`)
)

// A page is run from the top in a folder of its own, as a reader would follow it:
//   - a toml block is saved as study.toml and run;
//   - each plansim or cp command of an sh block is run, with stand-ins for Slurm;
//   - a text block must be lines of the last command's output;
//   - a go block must be lines of an example test, or of a file under examples.
type page struct {
	*testing.T
	examples string
	output   string
}

func TestEveryExampleInTheManualRuns(t *testing.T) {
	var examples strings.Builder
	for name, text := range filesEnding(t, ".go") {
		if within(name, "examples") || (strings.HasPrefix(path.Base(name), "example") && strings.HasSuffix(name, "_test.go")) {
			examples.WriteString(trimLines(text))
		}
	}
	for name, text := range filesEnding(t, ".md") {
		t.Run(name, func(t *testing.T) {
			for _, target := range link.FindAllStringSubmatch(fence.ReplaceAllString(text, ""), -1) {
				if _, err := fs.Stat(project, path.Join(path.Dir(name), target[1])); err != nil {
					t.Errorf("broken link: %v", err)
				}
			}
			dir := t.TempDir()
			for _, folder := range []string{"configs", "examples"} {
				if err := os.CopyFS(path.Join(dir, folder), os.DirFS("../../"+folder)); err != nil {
					t.Fatal(err)
				}
			}
			standIns, err := filepath.Abs("../../cmd/cli/testdata/slurm")
			if err != nil {
				t.Fatal(err)
			}
			t.Setenv("PATH", standIns+string(os.PathListSeparator)+os.Getenv("PATH"))
			t.Setenv("FAKE_SLURM", t.TempDir())
			t.Chdir(dir)
			p := &page{T: t, examples: examples.String()}
			for _, block := range fence.FindAllStringSubmatch(text, -1) {
				p.follow(block[1], block[2])
			}
		})
	}
}

func (p *page) follow(language, text string) {
	switch language {
	case "toml":
		p.save("study.toml", text)
		p.plansim("run", "study.toml", "--strict")
	case "sh":
		for line := range strings.Lines(text) {
			p.command(line)
		}
	case "text":
		if !strings.Contains(trimLines(p.output), trimLines(text)) {
			p.Errorf("the last command did not print\n%s\nbut\n%s", text, p.output)
		}
	case "go":
		if !strings.Contains(p.examples, trimLines(text)) {
			p.Errorf("no example has\n%s", text)
		}
	}
}

func (p *page) command(line string) {
	line, _, _ = strings.Cut(strings.Replace(line, "go run ./cmd/plansim", "plansim", 1), " #")
	words := word.FindAllString(line, -1)
	for i := range words {
		words[i] = strings.Trim(words[i], "'")
	}
	switch redirect := slices.Index(words, ">"); {
	case len(words) == 0 || words[0] == "go": // CI runs those
	case words[0] == "cp":
		if output, err := exec.CommandContext(p.Context(), "cp", words[1:]...).CombinedOutput(); err != nil {
			p.Errorf("%s: %v: %s", line, err, output)
		}
	case words[0] != "plansim":
		p.Errorf("cannot run %q", line)
	case redirect > 0:
		p.plansim(words[1:redirect]...)
		p.save(words[redirect+1], p.output)
	default:
		p.plansim(words[1:]...)
	}
}

func (p *page) plansim(args ...string) {
	var stdout, stderr bytes.Buffer
	if status := cli.Run(p.Context(), args, &stdout, &stderr); status != 0 {
		p.Errorf("plansim %v: exit status %d: %s", args, status, &stderr)
	}
	p.output = stdout.String()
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
