package released

import (
	"regexp"
	"strings"
	"testing"
)

// A flag's line in the help has its letter, its name and, if it takes a value, a word for that.
var flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  `)

func listFlags(t *testing.T, offered listing) {
	t.Helper()
	commands := []string{"help"}
	for line := range strings.Lines(string(output(t, "__complete", ""))) {
		if name, _, isCommand := strings.Cut(line, "\t"); isCommand {
			commands = append(commands, name)
		}
	}
	for _, command := range commands {
		offered.add("command", command)
		for _, match := range flagLine.FindAllStringSubmatch(string(output(t, command, "--help")), -1) {
			letter, name, value := match[1], match[2], match[3]
			if letter != "" {
				offered.add("flag", command, name, "is", letter)
			}
			if value == "" {
				offered.add("flag", command, name, "stands alone")
			} else {
				offered.add("flag", command, name, "takes a value")
			}
		}
	}
}
