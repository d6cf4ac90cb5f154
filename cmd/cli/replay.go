package cli

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/shell"
)

// withReplay adds to a model's failure the command that replays it.
func (f *fileFlags) withReplay(err error, file string) error {
	failure, ok := errors.AsType[*experiments.ReplicationError](err)
	if !ok {
		return err
	}
	words := []string{"plansim", "trace", shell.Path(file)}
	for _, o := range f.overrides {
		if o.Path != "replications" {
			words = append(words, "--set", o.Path+"="+o.Value)
		}
	}
	words = append(words, "--scenario", failure.Scenario, "--policy", failure.Policy)
	words = append(words, "--replication", strconv.Itoa(failure.Replication))
	if f.allowExternal {
		words = append(words, "--allow-external")
	}
	return fmt.Errorf("%w\nTo replay it: %s", err, shell.Join(words...))
}
