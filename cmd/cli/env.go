package cli

import (
	"bufio"
	"io"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/experiments"
)

func newEnvCommand() *cobra.Command {
	var f fileFlags
	first := experiments.Trial{Replication: 1}
	command := f.attach(&cobra.Command{
		Use:   "env FILE",
		Short: "Let a learner make the decisions, over standard input and output",
		Long: `Speak the protocol of an external policy on standard input and output, so that a
learner can drive the model. It starts no program, and ends after the file's
replications or when its input does.`,
		Example: "  plansim env study.toml --seed 7 --replications 100000",
		RunE: func(command *cobra.Command, args []string) error {
			if args[0] == "-" {
				return &experiments.InputError{Faults: []experiments.Fault{{
					Message: "env reads the decisions from standard input; give the experiment as a file"}}}
			}
			experiment, err := f.load(command, args[0])
			if err != nil {
				return err
			}
			return experiment.Serve(command.Context(), first, command.InOrStdin(), unbuffered{command.OutOrStdout()})
		},
	})
	f.addReplications(command)
	command.Flags().StringVar(&first.Scenario, "scenario", "",
		"the scenario's `NAME`, or its position from 1 (default the first)")
	command.Flags().StringVar(&first.Policy, "policy", "",
		"take the place of the external policy `NAME` (default the first, if there is one)")
	return command
}

// unbuffered sends each write on at once.
type unbuffered struct{ out io.Writer }

func (u unbuffered) Write(text []byte) (int, error) {
	n, err := u.out.Write(text)
	if buffer, ok := u.out.(*bufio.Writer); ok && err == nil {
		err = buffer.Flush()
	}
	return n, err
}
