package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments"
)

// withReplay adds to a model's failure the command that replays it.
func (f *fileFlags) withReplay(err error, file string) error {
	failure, ok := errors.AsType[*experiments.ReplicationError](err)
	if !ok {
		return err
	}
	if strings.HasPrefix(file, "-") {
		file = "./" + file
	}
	words := []string{"plansim", "trace", file}
	for _, o := range f.overrides {
		if o.Path != "replications" {
			words = append(words, "--set", o.Path+"="+o.Value)
		}
	}
	words = append(words, "--scenario", failure.Scenario, "--policy", failure.Policy, "--replication", strconv.Itoa(failure.Replication))
	for i, word := range words {
		words[i] = shellQuote(word)
	}
	return fmt.Errorf("%w\nTo replay it: %s", err, strings.Join(words, " "))
}

var plainWord = regexp.MustCompile(`^[\w./:,+-][\w./:,+=-]*$`)

// shellQuote makes any text one word of a POSIX shell.
func shellQuote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
