package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/plansim/plansim/cmd/internal/slurm"
)

type submitFlags struct {
	fileFlags
	request slurm.Request
	dryRun  bool
}

func newSubmitCommand() *cobra.Command {
	var f submitFlags
	command := f.attach(&cobra.Command{
		Use:   "submit FILE --out DIR --shards N [-- SBATCH-OPTIONS]",
		Short: "Run an experiment on a Slurm cluster",
		Long: `Send Slurm a job that solves the policies, a job array of shards after it, and a
job that merges them after that. Submitting again sends only what is missing.
Whatever follows -- is passed on to sbatch. All options apply to each job.`,
		Example: `  plansim submit study.toml --out results --shards 100 --cpus 8 --time 2:00:00
  plansim submit study.toml --out results --shards 100 --dry-run -- --qos=long`,
		RunE: f.submit,
	})
	oneFile := command.Args
	command.Args = func(command *cobra.Command, args []string) error {
		if dash := command.ArgsLenAtDash(); dash >= 0 {
			args, f.request.Options = args[:dash], append(f.request.Options, args[dash:]...)
		}
		if f.request.Dir == "" || f.request.Shards == 0 {
			return errors.New("submit needs a folder that all nodes can see and a number of shards, as in --out " +
				"results --shards 100")
		}
		return errors.Join(oneFile(command, args), slurm.CheckOptions(f.request.Options))
	}
	command.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		if !errors.As(err, new(*pflag.NotExistError)) {
			return err
		}
		return fmt.Errorf("%w\nOther options of sbatch go at the end, after --", suggestFlag(command, err))
	})
	f.addReplications(command)
	f.addAllowExternal(command)
	addOut(command, &f.request.Dir, "store the work and the results in `DIR`, which all nodes must see")
	addFlag(command, "shards", "split the replications among `N` tasks", func(text string) (err error) {
		f.request.Shards, err = positive(text)
		return err
	})
	for _, option := range []struct{ flag, ofSbatch, usage string }{
		{"partition", "partition", "send the jobs to the partition `NAME`"},
		{"account", "account", "charge the account `NAME`"},
		{"time", "time", "limit each job and task to `TIME`, such as 90 (minutes), 2:00:00 or 1-12"},
		{"cpus", "cpus-per-task", "ask for `N` CPUs for each job and task"},
		{"mem", "mem", "ask for `SIZE` of memory for each job and task, such as 4G"},
	} {
		addFlag(command, option.flag, option.usage, func(text string) (err error) {
			f.request.Options = append(f.request.Options, "--"+option.ofSbatch+"="+text)
			if option.flag == "cpus" {
				_, err = positive(text)
			} else if text == "" {
				err = errors.New("it is empty; give a value, or leave the flag out")
			}
			return err
		})
	}
	command.Flags().BoolVar(&f.dryRun, "dry-run", false, "print the scripts, and change nothing")
	return command
}

func positive(text string) (int, error) {
	if n, err := strconv.Atoi(text); err == nil && n > 0 {
		return n, nil
	}
	return 0, errors.New("give a whole number, 1 or more")
}

func (f *submitFlags) submit(command *cobra.Command, args []string) (err error) {
	out := command.OutOrStdout()
	f.request.Warn = func(text string) { fmt.Fprintln(command.ErrOrStderr(), "warning:", text) }
	f.request.AllowExternal = f.allowExternal
	f.request.Experiment, err = f.load(command, args[0])
	if err != nil {
		return err
	}
	f.request.Dir, err = filepath.Abs(f.request.Dir)
	if err != nil {
		return err
	}
	submission, err := slurm.Plan(command.Context(), f.request)
	if err != nil {
		return err
	}
	if len(submission.Queued)+len(submission.New) == 0 {
		fmt.Fprintf(out, "Nothing is missing: the results are in %s\n", f.request.Dir)
		return nil
	}
	if f.dryRun {
		for _, job := range submission.Queued {
			fmt.Fprintf(out, "# %s is still queued: %v\n", job.ID, job)
		}
		return submission.Print(out)
	}
	if err := submission.Send(command.Context()); err != nil {
		return err
	}
	for _, job := range submission.Queued {
		fmt.Fprintf(out, "Job %s is still queued: %v\n", job.ID, job)
	}
	if len(submission.Queued) > 0 && len(f.request.Options) > 0 {
		fmt.Fprintf(out, "Queued jobs keep their options. To change those, submit again after: %s\n",
			submission.CancelCommand())
	}
	for _, job := range submission.New {
		fmt.Fprintf(out, "Sent job %s: %v\n", job.ID, job)
	}
	fmt.Fprintf(out, "The results will be in %s\nThe logs will be in %s\n", f.request.Dir, submission.Logs())
	return nil
}
