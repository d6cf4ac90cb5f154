package cli

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/experiments/report"
)

func newReportCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "report DIR",
		Short:   "Draw report.html and its charts again from stored results",
		Example: "  plansim run study.toml --out results\n  plansim report results",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("report takes one folder, but got %d", len(args))
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(command *cobra.Command, args []string) error {
			err := report.Redraw(command.Context(), args[0])
			if err == nil {
				fmt.Fprintln(command.OutOrStdout(), filepath.Join(args[0], report.PageFile))
			}
			return err
		},
	}
}
