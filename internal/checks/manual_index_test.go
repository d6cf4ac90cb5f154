package checks

import (
	"bytes"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
)

var (
	link        = regexp.MustCompile(`\]\(([^):]+)\)`) // within the project: a URL has a colon
	codeSpan    = regexp.MustCompile("`[^`]*`")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN_ -]`)
	flag        = regexp.MustCompile(`--([a-z][a-z-]*)`)
	flagInHelp  = regexp.MustCompile(`(?m)^  (?:-\w, |    )--([a-z-]+)`)
	subcommands = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	firstWord   = regexp.MustCompile(`(?m)^  (\S+)`)
	flagCell    = regexp.MustCompile("(?m)^\\| (`--[^|]*)")
)

// anchors returns what GitHub makes of a page's headings.
func anchors(text string) (names []string) {
	for _, title := range submatches(heading, fence.ReplaceAllString(text, "")) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title), ""), " ", "-"))
	}
	return names
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	pages := filesEnding(t, ".md")
	for name, text := range pages {
		for _, target := range submatches(link, codeSpan.ReplaceAllString(fence.ReplaceAllString(text, ""), "")) {
			file, anchor, hasAnchor := strings.Cut(target, "#")
			if file == "" {
				file = path.Base(name)
			}
			file = path.Join(path.Dir(name), file)
			if _, err := fs.Stat(project, file); err != nil {
				t.Errorf("%s has a broken link: %v", name, err)
			} else if hasAnchor && !slices.Contains(anchors(pages[file]), anchor) {
				t.Errorf("%s links to %s, which has no such heading", name, target)
			}
		}
		if within(name, "docs") && !strings.Contains(pages["README.md"], "]("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

// help returns the flags of a command and of those under it, and the names of the latter.
func help(t *testing.T, command ...string) (flags, under []string) {
	var out bytes.Buffer
	if status := cli.Run(t.Context(), slices.Concat(command, []string{"--help"}), &out, &out); status != 0 {
		t.Fatalf("%v --help: %s", command, &out)
	}
	flags = submatches(flagInHelp, out.String()[strings.LastIndex(out.String(), "Usage:"):])
	if !slices.Contains(flags, "help") {
		t.Fatalf("cannot read the flags in\n%s", &out)
	}
	under = submatches(firstWord, strings.Join(submatches(subcommands, out.String()), ""))
	for _, name := range under {
		if len(command) > 0 {
			more, _ := help(t, slices.Concat(command, []string{name})...)
			flags = append(flags, more...)
		}
	}
	return slices.DeleteFunc(flags, func(name string) bool { return name == "help" }), under
}

// A command's row in commands.md either names its flags, which the next table explains, or links
// to the page that has them.
func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	page := readProject(t, "docs/commands.md")
	explained := submatches(flag, strings.Join(submatches(flagCell, page), " "))
	global, commands := help(t)
	if len(commands) == 0 {
		t.Fatal("the help lists no command")
	}
	for _, name := range global {
		if !strings.Contains(page, "--"+name) {
			t.Errorf("commands.md lacks --%s", name)
		}
	}
	for _, command := range commands {
		cells := submatches(regexp.MustCompile("(?m)^\\| `"+command+"[ `].*\\|([^|]*)\\|$"), page)
		if len(cells) != 1 {
			t.Errorf("commands.md has %d rows for %s", len(cells), command)
			continue
		}
		flags, _ := help(t, command)
		documented := submatches(flag, cells[0])
		for _, name := range documented {
			if !slices.Contains(flags, name) || !slices.Contains(explained, name) {
				t.Errorf("commands.md names %s --%s, which does not exist or is not explained", command, name)
			}
		}
		for _, target := range submatches(link, cells[0]) {
			file, _, _ := strings.Cut(target, "#")
			documented = append(documented, submatches(flag, readProject(t, path.Join("docs", file)))...)
		}
		for _, name := range flags {
			if !slices.Contains(documented, name) {
				t.Errorf("the manual lacks %s --%s", command, name)
			}
		}
	}
}

// A command within a sentence may be only a pattern, which cannot be run; but its words must exist.
func TestCommandsWithinSentencesExist(t *testing.T) {
	_, commands := help(t)
	for name, text := range filesEnding(t, ".md") {
		for _, span := range codeSpan.FindAllString(fence.ReplaceAllString(text, ""), -1) {
			words := strings.Fields(strings.Trim(span, "`"))
			if len(words) < 2 || words[0] != "plansim" || strings.HasPrefix(words[1], "-") {
				continue
			}
			if !slices.Contains(commands, words[1]) {
				t.Errorf("%s: %s is no command", name, span)
				continue
			}
			flags, _ := help(t, words[1])
			own, _, _ := strings.Cut(span, " -- ")
			for _, used := range submatches(flag, own) {
				if used != "help" && !slices.Contains(flags, used) {
					t.Errorf("%s: %s has no flag --%s", name, span, used)
				}
			}
		}
	}
}
