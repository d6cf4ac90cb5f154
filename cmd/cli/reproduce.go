package cli

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
	"github.com/plansim/plansim/experiments/reproduce"
	"github.com/plansim/plansim/internal/wording"
)

func newReproduceCommand() *cobra.Command {
	var options experiments.Options
	var asJSON bool
	var out string
	command := &cobra.Command{
		Use:               "reproduce [PAPER]",
		Short:             "Compute the papers' published figures, and print them side by side",
		Long:              reproduceHelp(),
		Example:           "  plansim reproduce\n  plansim reproduce AUTHOR --json",
		Args:              atMostOne("paper"),
		ValidArgsFunction: completePaper,
		RunE: func(command *cobra.Command, args []string) (err error) {
			papers := reproduce.Papers()
			if len(args) == 1 {
				papers, err = reproduce.Find(args[0])
				if err != nil {
					return err
				}
			}
			bar := terminal.NewProgress(command.ErrOrStderr())
			options.Progress, options.Status = bar.Update, bar.Status
			results, err := reproduce.Run(command.Context(), papers, options)
			bar.Close()
			if err != nil {
				return err
			}
			if err := drawFigures(out, results); err != nil {
				return err
			}
			if !asJSON {
				terminal.WriteReproduction(command.OutOrStdout(), results)
			} else if err := results.WriteJSON(command.OutOrStdout()); err != nil {
				return fmt.Errorf("writing JSON: %w", err)
			}
			if failed := results.Count(reproduce.Fails); failed > 0 {
				return fmt.Errorf("%s failed", wording.Count(failed, "check", "checks"))
			}
			return nil
		},
	}
	addWorkers(command, &options.Workers)
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON, with all digits and the tolerances")
	command.Flags().StringVar(&out, "out", "", "draw our versions of the papers' charts into `DIR`")
	return command
}

// drawFigures writes each chart under the name of its paper and its title up to any colon.
func drawFigures(dir string, results *reproduce.Results) error {
	if dir == "" {
		return nil
	}
	taken := map[string]int{}
	for _, paper := range results.Papers {
		for _, part := range paper.Parts {
			for _, c := range part.Charts {
				title, _, _ := strings.Cut(c.Title, ":")
				words := strings.FieldsFunc(paper.Name+" "+strings.ToLower(title), func(r rune) bool {
					return !unicode.IsLetter(r) && !unicode.IsDigit(r)
				})
				stem := strings.Join(words, "-")
				taken[stem]++
				if taken[stem] > 1 {
					stem += fmt.Sprint("_", taken[stem])
				}
				if err := report.WriteChart(filepath.Join(dir, stem), c); err != nil {
					return fmt.Errorf("drawing %q: %w", c.Title, err)
				}
			}
		}
	}
	return nil
}

func reproduceHelp() string {
	help := `Computes each published figure that can be checked and prints it beside the
paper's, with the reason where they differ. Of a paper without numbers it checks
the claims. The exit status is 1 if a check fails; a known difference does not
fail while it keeps its recorded value.

PAPER is an author or a model. Without it, all are checked:
`
	for _, paper := range reproduce.Papers() {
		help += fmt.Sprintf("\n  %-10s %-13s %s", paper.Name(), paper.Model, paper.Citation())
	}
	return help
}

func completePaper(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		for _, paper := range reproduce.Papers() {
			names = append(names, cobra.CompletionWithDesc(paper.Name(), paper.Citation()),
				cobra.CompletionWithDesc(paper.Model, paper.Citation()))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
