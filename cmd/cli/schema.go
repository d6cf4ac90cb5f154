package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/experiments"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema [MODEL]",
		Short: "Print a JSON Schema with which editors complete and check experiment files",
		Long: `Print a JSON Schema for the experiment files of one model, or of all. Save it, and
make this the first line of an experiment file beside it:

  #:schema ./plansim.schema.json

Editors that use Taplo (Even Better TOML) or Tombi then complete and check its keys.`,
		Example:           "  plansim schema > plansim.schema.json",
		Args:              atMostOne("model"),
		ValidArgsFunction: completeModel,
		RunE: func(command *cobra.Command, args []string) error {
			schema, err := experiments.Schema(strings.Join(args, ""))
			if err == nil {
				_, err = command.OutOrStdout().Write(schema)
			}
			return err
		},
	}
}
