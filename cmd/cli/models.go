package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/experiments"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "init MODEL",
		Short:             "Print a commented experiment file to start from",
		Example:           "  plansim init MODEL > study.toml",
		ValidArgsFunction: completeModel,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("init takes one model, of: %s", strings.Join(experiments.ModelNames(), ", "))
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error {
			model, err := experiments.Describe(args[0])
			if err != nil {
				return err
			}
			if model.Starter == "" {
				return fmt.Errorf("model %q has no starter file; plansim models %[1]s lists its keys", model.Name)
			}
			fmt.Fprint(command.OutOrStdout(), model.Starter)
			return nil
		},
	}
}

func newModelsCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "models [MODEL]",
		Short:             "List the models, or one model's parameters, policies and metrics",
		Args:              atMostOne("model"),
		ValidArgsFunction: completeModel,
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				terminal.WriteModels(command.OutOrStdout(), allModels())
				return nil
			}
			model, err := experiments.Describe(args[0])
			if err == nil {
				terminal.WriteModel(command.OutOrStdout(), model)
			}
			return err
		},
	}
}

func allModels() (models []experiments.ModelInfo) {
	for _, name := range experiments.ModelNames() {
		model, _ := experiments.Describe(name) // the name is known
		models = append(models, model)
	}
	return models
}

func completeModel(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		for _, model := range allModels() {
			names = append(names, cobra.CompletionWithDesc(model.Name, model.Summary))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
