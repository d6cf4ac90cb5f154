package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/slurm"
	"github.com/plansim/plansim/experiments"
)

const maxWorkers = 4096

// fileFlags are what the commands that read an experiment file have in common.
type fileFlags struct {
	overrides     []experiments.Override // in command-line order
	allowExternal bool
}

// attach makes a command take one experiment file, and the flags that change it.
func (f *fileFlags) attach(command *cobra.Command) *cobra.Command {
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one experiment file, but got %d", command.Name(), len(args))
		}
		_, err := os.Stat(args[0])
		if errors.Is(err, fs.ErrNotExist) && slices.Contains(experiments.ModelNames(), args[0]) {
			return fmt.Errorf("%q is a model, not a file; make one with: plansim init %[1]s > study.toml", args[0])
		}
		return nil
	}
	command.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
	}
	addFlag(command, "set", "change one value, as `path=value`; may be repeated", func(text string) error {
		path, value, found := strings.Cut(text, "=")
		if !found {
			return errors.New("write path=value, as in --set team_size=5")
		}
		f.overrides = append(f.overrides, experiments.Override{Path: path, Value: value, Flag: "--set " + text})
		return nil
	})
	f.addShorthand(command, "seed", "use the seed `N`, not the file's")
	return command
}

// addShorthand adds a flag that stands for --set name=N.
func (f *fileFlags) addShorthand(command *cobra.Command, name, usage string) {
	addFlag(command, name, usage, func(text string) error {
		f.overrides = append(f.overrides, experiments.Override{Path: name, Value: text, Flag: "--" + name + " " + text})
		return nil
	})
}

func (f *fileFlags) addReplications(command *cobra.Command) {
	f.addShorthand(command, "replications", "run `N` replications, not the file's number")
}

func (f *fileFlags) addAllowExternal(command *cobra.Command) {
	command.Flags().BoolVar(&f.allowExternal, "allow-external", false, "start the programs that the experiment names")
}

func (f *fileFlags) external(command *cobra.Command) experiments.External {
	return experiments.External{Allow: f.allowExternal, Stderr: command.ErrOrStderr()}
}

// addWorkers adds --workers. Without it they are the CPUs of a Slurm job, or else stay as they are.
func addWorkers(command *cobra.Command, workers *int) {
	*workers = cmp.Or(min(slurm.GrantedCPUs(), maxWorkers), *workers)
	const usage = "use `N` cores (default all); the results do not depend on it"
	addFlag(command, "workers", usage, func(text string) (err error) {
		*workers, err = strconv.Atoi(text)
		if err != nil || *workers < 1 || *workers > maxWorkers {
			return fmt.Errorf("give a whole number from 1 to %d, or leave it out to use all cores", maxWorkers)
		}
		return nil
	})
}

// setPath refuses an empty path, which an unset shell variable gives and which would store nothing.
func setPath(path *string) func(string) error {
	return func(text string) error {
		*path = text
		if text == "" {
			return errors.New("the path is empty; give one, or leave the flag out")
		}
		return nil
	}
}

func addFlag(command *cobra.Command, name, usage string, set func(string) error) {
	command.Flags().Func(name, usage, set)
	_ = command.RegisterFlagCompletionFunc(name, cobra.NoFileCompletions) // fails only for an unknown flag
}

func (f *fileFlags) load(command *cobra.Command, file string) (*experiments.Experiment, error) {
	experiment, err := experiments.Load(file, f.overrides...)
	if err == nil {
		warn(command.ErrOrStderr(), experiment.Warnings())
	}
	return experiment, err
}

func warn(stderr io.Writer, warnings []experiments.Fault) {
	const mostShown = 20
	for _, warning := range warnings[:min(len(warnings), mostShown)] {
		fmt.Fprintln(stderr, "warning:", warning)
	}
	if more := len(warnings) - mostShown; more > 0 {
		fmt.Fprintf(stderr, "warning: and %d more, which --json lists\n", more)
	}
}
