package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/analytics/forecast"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/forecasting"
	"github.com/plansim/plansim/experiments/report"
)

type forecastFlags struct {
	historyFlags
	question         forecasting.Question
	backtest, asJSON bool
	out              string
}

func newForecastCommand() *cobra.Command {
	f := forecastFlags{question: forecasting.Question{Weeks: []int{4, 13, 26}}}
	command := &cobra.Command{
		Use:   "forecast DATA...",
		Short: "Predict a tracker's arrivals, closings and backlog",
		Long: `Reads a tracker's export, and says how many tickets will come and be closed, what
the backlog will be, and by when the open tickets will be done. It needs only the
dates of creating and closing, and assumes no team: tickets are closed as others
of their age have been, while demand and pace drift.

With --backtest it scores itself on the file's own past, beside the spreadsheet
method that draws each week from the last twelve.`,
		Example: `  plansim forecast export.csv --out pictures
  plansim forecast export.csv --tickets 30
  plansim forecast export.csv --where Priority=High
  plansim forecast export.csv --backtest`,
		Args: func(command *cobra.Command, args []string) error {
			if f.backtest && slices.ContainsFunc([]string{"tickets", "where", "out"}, command.Flags().Changed) {
				return errors.New("--backtest scores the counts of all tickets; leave out --tickets, --where and --out")
			}
			return needsData(command, args)
		},
		RunE: f.run,
	}
	f.attach(command)
	addFlag(command, "as-of", "start on this `DATE`, and use nothing from then on (default: after the last)", f.setAsOf)
	addFlag(command, "weeks", "look so many `WEEKS` ahead (default 4,13,26)", f.setWeeks)
	addFlag(command, "tickets", "say by when `N` tickets will be closed", f.setTickets)
	addFlag(command, "where", "forecast only the tickets with `COLUMN=VALUE`, or any of VALUE,VALUE", f.addCondition)
	command.Flags().BoolVar(&f.backtest, "backtest", false, "score the forecast on the file's own past")
	command.Flags().BoolVar(&f.asJSON, "json", false, "print JSON")
	command.Flags().StringVar(&f.out, "out", "", "draw the history and the forecast into this `FOLDER`")
	return command
}

func (f *forecastFlags) setAsOf(text string) error {
	day, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return errors.New("give a date such as 2025-06-30")
	}
	f.question.AsOf = history.Hours(day)
	return nil
}

func (f *forecastFlags) setWeeks(text string) error {
	var horizons []int
	for word := range strings.SplitSeq(text, ",") {
		weeks, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || weeks < 1 || weeks > forecast.MaxWeeks {
			return fmt.Errorf("give whole numbers from 1 to %d, as in 4,13,26", forecast.MaxWeeks)
		}
		horizons = append(horizons, weeks)
	}
	slices.Sort(horizons)
	f.question.Weeks = slices.Compact(horizons)
	return nil
}

func (f *forecastFlags) setTickets(text string) error {
	tickets, err := strconv.Atoi(text)
	if err != nil || tickets < 1 {
		return errors.New("give a whole number from 1; for certain tickets, name their keys with --where")
	}
	f.question.Tickets = tickets
	return nil
}

func (f *forecastFlags) addCondition(text string) error {
	column, values, hasColumn := strings.Cut(text, "=")
	if !hasColumn {
		column, values = "", text
	}
	if strings.TrimSpace(values) == "" {
		return errors.New("give a value, as in Priority=High")
	}
	condition := history.Condition{Column: strings.TrimSpace(column), Values: strings.Split(values, ",")}
	f.where = append(f.where, condition)
	f.question.Values = max(f.question.Values, len(condition.Values))
	if f.question.Group != "" {
		f.question.Group += " and "
	}
	f.question.Group += text
	return nil
}

func (f *forecastFlags) run(command *cobra.Command, paths []string) error {
	// These are not used, so they should be neither read nor warned of.
	f.columns.Started, f.columns.Effort, f.columns.Stages = history.None, history.None, history.None
	h, err := f.read(command, paths)
	if err != nil {
		return err
	}
	if !command.Flags().Changed("as-of") {
		var notes []string
		f.question.AsOf, notes = forecasting.DefaultStart(h)
		h.Notes = append(h.Notes, notes...)
	}
	warnOfData(command, h.File, h.Notes)
	if f.backtest {
		return f.runBacktest(command, h)
	}
	result, err := forecasting.Forecast(command.Context(), h, f.question)
	if err != nil {
		return refuseData(command, h.File, err)
	}
	warnOfData(command, h.File, result.Warnings)
	result.Warnings = slices.Concat(h.Notes, result.Warnings)
	text := result.Text()
	if f.out != "" {
		stem := filepath.Join(f.out, "forecast")
		if err := report.WriteChart(stem, result.Chart()); err != nil {
			return refuseData(command, "--out "+f.out, fmt.Errorf("%w; give a folder that you can write to", err))
		}
		text.Say("The picture is in %s.svg and .pdf.", stem)
	}
	if f.asJSON {
		return writeJSON(command.OutOrStdout(), result)
	}
	fmt.Fprint(command.OutOrStdout(), text)
	return nil
}

func (f *forecastFlags) runBacktest(command *cobra.Command, h history.History) error {
	result, err := forecasting.RunBacktest(command.Context(), h, f.question)
	if err != nil {
		return refuseData(command, h.File, err)
	}
	warnOfData(command, h.File, result.Warnings)
	result.Warnings = slices.Concat(h.Notes, result.Warnings)
	if f.asJSON {
		return writeJSON(command.OutOrStdout(), result)
	}
	fmt.Fprint(command.OutOrStdout(), result.Text())
	return nil
}
