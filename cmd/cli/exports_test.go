package cli_test

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/cli"
)

// Each file in testdata/exports is made up, in the shape of a real one. The patterns are looked
// for in the warnings and the output together, with comment marks and line breaks removed.
var exports = []struct {
	command  string
	patterns []string
}{
	{"calibrate arrivals-stop-early.csv", []string{`1.75 a week`, `no ticket was created after`, `teams = 10 `}},
}

func TestExportsGiveTheRightValues(t *testing.T) {
	for _, export := range exports {
		t.Run(export.command, func(t *testing.T) {
			args := strings.Fields(export.command)
			args[1] = filepath.Join("testdata", "exports", args[1])
			var output bytes.Buffer
			cli.Run(t.Context(), args, &output, &output)
			text := strings.Join(strings.Fields(strings.ReplaceAll(output.String(), "\n#", " ")), " ")
			for _, pattern := range export.patterns {
				if !regexp.MustCompile(pattern).MatchString(text) {
					t.Errorf("there is no %q in:\n%s", pattern, &output)
				}
			}
		})
	}
}
