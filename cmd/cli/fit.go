package cli

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/fitting"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
	"github.com/plansim/plansim/internal/wording"
)

type fitFlags struct {
	dataFlags
	request fitting.Request
	out     string
	asJSON  bool
}

func newFitCommand() *cobra.Command {
	var f fitFlags
	command := &cobra.Command{
		Use:   "fit DATA...",
		Short: "Fit distributions, arrivals or fault curves to a data file",
		Long: `Reads CSV, TSV, xlsx or JSON files as one table, and fits one of these:

  --column C           a column of numbers
  --from A --to B      the hours between two dates; a ticket without B is still open
  --arrivals C         arrivals: are they Poisson, and at what rate?
  --faults C           faults found in testing: how many remain? (Goel–Okumoto)
  --faults C --time T  faults after spells of development: Feng's k_c and k_d

The first two rank the exponential, gamma, lognormal and Weibull distributions,
test each, and print the line to paste into an experiment file.`,
		Example: `  plansim fit tickets.csv --from Created --to Resolved --out pictures
  plansim fit tickets.csv --arrivals Created
  plansim fit failures.csv --faults seconds --until 91208`,
		Args: func(command *cobra.Command, args []string) error {
			if err := needsData(command, args); err != nil {
				return err
			}
			return checkFitFlags(command.Flags().Changed)
		},
		RunE: f.run,
	}
	f.attach(command)
	f.addColumns(command)
	r := &f.request
	command.Flags().BoolVar(&r.ClosedOnly, "closed-only", false, "leave out the open tickets")
	command.Flags().BoolVar(&r.WithoutDeclined, "without-declined", false,
		"leave out those closed as Won't Do and the like")
	addFlag(command, "until", "the test went on until `TIME`, counted from its start in the column's unit",
		setPositive(&r.Until))
	addFlag(command, "team-size", "--time is in the hours of a team of `N`, not in person-hours",
		setPositive(&r.TeamSize))
	command.Flags().Func("reading",
		"read the numbers of --faults or --arrivals as `KIND`: counts, totals, gaps or times", r.Reading.Set)
	command.Flags().Func("period", "count arrivals by this `PERIOD`: hour, day, week, or a number of hours",
		func(text string) error {
			r.Period = fitting.Periods[text]
			if r.Period == 0 && setPositive(&r.Period)(text) != nil {
				return errors.New("give hour, day, week, or a number of hours above 0")
			}
			return nil
		})
	addFlag(command, "design", "print the standard errors as a [design] table for the key at `PATH`",
		func(text string) error {
			r.DesignPath = strings.TrimSpace(text)
			if r.DesignPath == "" || wording.Printable(text) != text {
				return errors.New("give the dotted path of a distribution, such as stage.fix.effort")
			}
			return nil
		})
	command.Flags().BoolVar(&f.asJSON, "json", false, "print JSON, with all digits")
	command.Flags().Func("out", "draw the data against the fits in `DIR`, as SVG and PDF", setPath(&f.out))
	// These fail only for an unknown flag.
	_ = command.MarkFlagDirname("out")
	_ = command.RegisterFlagCompletionFunc("reading",
		cobra.FixedCompletions(fitting.Readings, cobra.ShellCompDirectiveNoFileComp))
	_ = command.RegisterFlagCompletionFunc("period",
		cobra.FixedCompletions(slices.Sorted(maps.Keys(fitting.Periods)), cobra.ShellCompDirectiveNoFileComp))
	return command
}

func (f *fitFlags) addColumns(command *cobra.Command) {
	r := &f.request
	addColumnFlag(command, "column", "fit the numbers in `COLUMN`", &r.Column)
	addColumnFlag(command, "from", "the `COLUMN` of start dates", &r.From)
	addColumnFlag(command, "to", "the `COLUMN` of end dates", &r.To)
	addColumnFlag(command, "status", "the `COLUMN` of a ticket's status, or none (default Status or State)", &r.Status)
	addColumnFlag(command, "case", "the `COLUMN` that is the same in all events of a ticket, or none", &r.Case)
	addColumnFlag(command, "arrivals", "test the dates, times or counts of arrivals in `COLUMN`", &r.Arrivals)
	addColumnFlag(command, "faults", "fit the counts of faults, or times between failures, in `COLUMN`", &r.Faults)
	addColumnFlag(command, "ends", "the `COLUMN` of when each period of --faults ends, or none for equal periods",
		&r.Ends)
	addColumnFlag(command, "lengths", "the `COLUMN` of how long each of those periods is", &r.Lengths)
	addColumnFlag(command, "time", "the `COLUMN` of development times that go with --faults", &r.Time)
}

func setPositive(number *float64) func(string) error {
	return func(text string) (err error) {
		*number, err = strconv.ParseFloat(text, 64)
		if err != nil || !(*number >= 1e-30 && *number <= 1e30) {
			return errors.New("give a number above 0, up to 1e30")
		}
		return nil
	}
}

// checkFitFlags asks for one thing to fit, and refuses a flag that would do nothing for it.
func checkFitFlags(given func(flag string) bool) error {
	for _, needs := range [][2]string{
		{"from", "to"}, {"to", "from"}, {"closed-only", "from"}, {"status", "from"}, {"without-declined", "from"},
		{"ends", "faults"}, {"lengths", "faults"},
		{"period", "arrivals"}, {"until", "faults"}, {"time", "faults"}, {"team-size", "time"},
	} {
		if given(needs[0]) && !given(needs[1]) {
			return fmt.Errorf("--%s needs --%s", needs[0], needs[1])
		}
	}
	modes := slices.DeleteFunc([]string{"column", "from", "arrivals", "faults"},
		func(flag string) bool { return !given(flag) })
	switch {
	case len(modes) == 0:
		return errors.New("say what to fit, with --column, --from and --to, --arrivals or --faults")
	case len(modes) > 1:
		return fmt.Errorf("give --%s or --%s, not both", modes[0], modes[1])
	case given("reading") && !given("arrivals") && !given("faults"):
		return errors.New("--reading needs --arrivals or --faults")
	case given("design") && (given("faults") || given("json")):
		return errors.New("--design prints a table for a distribution or a rate, " +
			"so it takes neither --faults nor --json")
	case given("case") && !given("from") && !given("arrivals"):
		return errors.New("--case needs --from or --arrivals")
	case given("time") && (given("until") || given("reading")):
		return errors.New("--time fits pairs, which take neither --until nor --reading")
	case given("ends") && given("lengths"), given("time") && (given("ends") || given("lengths")):
		return errors.New("give only one of --ends, --lengths and --time")
	}
	return nil
}

func (f *fitFlags) run(command *cobra.Command, paths []string) error {
	f.request.Paths, f.request.Options = paths, f.options
	result, err := fitting.Run(command.Context(), f.request)
	warnOfData(command, result.File, result.Warnings)
	if err != nil {
		return err
	}
	if f.out != "" {
		stem := filepath.Join(f.out, result.Kind)
		if err := report.WriteChart(stem, result.Chart); err != nil {
			return &experiments.InputError{
				Faults: []experiments.Fault{
					{Place: "--out " + f.out, Message: err.Error() + "; give a folder that you can write to"},
				},
			}
		}
		result.Text.Say("The picture is in %s.svg and .pdf.", stem)
	}
	if f.request.DesignPath != "" {
		fmt.Fprint(command.OutOrStdout(), result.Design)
		return nil
	}
	if !f.asJSON {
		fmt.Fprint(command.OutOrStdout(), result.Text.String())
		return nil
	}
	return writeJSON(command.OutOrStdout(), result.JSON)
}
