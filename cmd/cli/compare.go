package cli

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/experiments"
)

func newCompareCommand() *cobra.Command {
	var asJSON, all bool
	command := &cobra.Command{
		Use:   "compare DIR DIR",
		Short: "Give the paired differences of two finished runs, the second minus the first",
		Example: `  plansim run study.toml --out before
  plansim run study.toml --set team_size=5 --out after
  plansim compare before after`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("compare takes two folders that runs were given as --out, but got %d", len(args))
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(command *cobra.Command, args []string) error {
			found, err := experiments.Compare(command.Context(), args[0], args[1])
			if err != nil {
				return err
			}
			var warnings []experiments.Fault
			for _, text := range found.Unmatched {
				warnings = append(warnings, experiments.Fault{Message: text})
			}
			warn(command.ErrOrStderr(), warnings)
			if asJSON {
				encoder := json.NewEncoder(command.OutOrStdout())
				encoder.SetIndent("", "  ")
				encoder.SetEscapeHTML(false)
				return encoder.Encode(found)
			}
			terminal.WriteDifferences(command.OutOrStdout(), found, args[0], args[1], all)
			return nil
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON, with all metrics and all digits")
	command.Flags().BoolVar(&all, "all", false, "show all metrics, not only those of the objective")
	return command
}
