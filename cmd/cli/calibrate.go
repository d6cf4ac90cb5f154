package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/backtest"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/calibrate/network"
	"github.com/plansim/plansim/cmd/internal/terminal"
)

type calibrateFlags struct {
	historyFlags
	keepDeclined     bool
	queue            calibrate.Options
	backtest, asJSON bool
	cut              func(history.History) float64
}

func newCalibrateCommand() *cobra.Command {
	f := calibrateFlags{
		queue: calibrate.Options{HoursPerWeek: 40},
		cut:   func(h history.History) float64 { return backtest.CutAt(h, 2.0/3) },
	}
	command := &cobra.Command{
		Use:   "calibrate DATA...",
		Short: "Turn a tracker's export into an experiment on staffing",
		Long: `Reads an export from Jira, GitHub, GitLab or Azure DevOps as CSV, xlsx or JSON,
fits arrivals, effort and backlog, and prints an experiment that run accepts.
Its comments state each assumption.

Effort comes from a column of effort, else from start dates, else from how long
the people must have been busy. The usual columns are found by their names.

An event log (CSV or XES), a change log, or a table with a date for each stage
gives a network of stages instead. Several files are read as one.

With --backtest it fits on the earlier tickets and predicts the later ones.`,
		Example: `  plansim calibrate export.csv --people 6 > team.toml
  plansim run team.toml
  plansim calibrate export.csv --people 6 --backtest`,
		Args: func(command *cobra.Command, args []string) error {
			if !f.backtest && (f.asJSON || command.Flags().Changed("cut")) {
				return errors.New("--json and --cut need --backtest; without it, calibrate prints an experiment file")
			}
			return needsData(command, args)
		},
		RunE: f.run,
	}
	f.attach(command)
	f.addColumns(command)
	addFlag(command, "people", "`N` people work on these tickets (default: as many as would be 80% busy)",
		func(text string) (err error) {
			f.queue.People, err = strconv.Atoi(text)
			if err != nil || f.queue.People < 1 || f.queue.People > calibrate.MaxPeople {
				return fmt.Errorf("give a whole number from 1 to %d", calibrate.MaxPeople)
			}
			return nil
		})
	addFlag(command, "hours-per-week", "each can log so many `HOURS` of effort in a week (default 40)",
		func(text string) (err error) {
			f.queue.HoursPerWeek, err = strconv.ParseFloat(text, 64)
			if err != nil || !(f.queue.HoursPerWeek >= 0.1 && f.queue.HoursPerWeek <= history.Week) {
				return errors.New("give a number from 0.1 to 168")
			}
			return nil
		})
	command.Flags().BoolVar(&f.queue.KeepAbandoned, "keep-abandoned", false,
		"count every open ticket as work to do, however old")
	command.Flags().BoolVar(&f.keepDeclined, "keep-declined", false,
		"count tickets closed as Won't Do and the like as work")
	command.Flags().BoolVar(&f.queue.Steady, "steady", false, "assume that demand and the pace of work will not drift")
	command.Flags().BoolVar(&f.queue.Design, "design", false,
		"try teams of several sizes against the estimates' errors")
	command.Flags().BoolVar(&f.backtest, "backtest", false, "predict the later part of the history from the earlier")
	addFlag(command, "cut", "`WHEN` the later part starts: a date, or a share such as 0.75 (default two thirds)",
		f.setCut)
	command.Flags().BoolVar(&f.asJSON, "json", false, "print the backtest as JSON")
	return command
}

func (f *calibrateFlags) addColumns(command *cobra.Command) {
	addColumnFlag(command, "started", "the `COLUMN` of when work on it began, or none", &f.columns.Started)
	addColumnFlag(command, "resource", "in a log of events, the `COLUMN` of who worked, or none", &f.columns.Resource)
	addColumnFlag(command, "class", "with stages, the `COLUMN` of a ticket's kind, or none", &f.columns.Class)
	addFlag(command, "stages", "the `COLUMNS` of dates for each stage, between commas; or none for one queue",
		f.setStages)
	addColumnFlag(command, "effort", "the `COLUMN` of the work logged on it, or none", &f.columns.Effort)
	addFlag(command, "effort-unit", "the `UNIT` of that: seconds, minutes, hours, or days of 8 hours",
		func(text string) error {
			f.columns.EffortUnit = text
			if !slices.Contains(history.EffortUnits, text) {
				return fmt.Errorf("give one of %s", strings.Join(history.EffortUnits, ", "))
			}
			return nil
		})
}

func (f *calibrateFlags) setStages(text string) error {
	f.columns.Stages = text
	names := strings.Split(text, ",")
	isBlank := func(name string) bool { return strings.TrimSpace(name) == "" }
	if text != history.None && (len(names) < 3 || slices.ContainsFunc(names, isBlank)) {
		return errors.New("give three columns or more with the end last, such as New,Doing,Done; or none")
	}
	return nil
}

func (f *calibrateFlags) setCut(text string) error {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		f.cut = func(history.History) float64 { return history.Hours(day) }
	} else if share, err := strconv.ParseFloat(text, 64); err == nil && share > 0 && share < 1 {
		f.cut = func(h history.History) float64 { return backtest.CutAt(h, share) }
	} else {
		return errors.New("give a date such as 2025-06-30, or a share between 0 and 1 such as 0.75")
	}
	return nil
}

func (f *calibrateFlags) run(command *cobra.Command, paths []string) error {
	ctx, stdout := command.Context(), command.OutOrStdout()
	// A long log is much live data and little garbage, so that the default would double its memory for nothing.
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(50))
	}
	h, err := f.read(command, paths)
	if err != nil {
		return err
	}
	if h.Log != nil && !f.backtest {
		return f.printNetwork(command, h)
	}
	if !f.keepDeclined {
		h = h.WithoutDeclined()
	}
	warnOfData(command, h.File, h.Notes)
	if len(h.Tickets) == 0 {
		return refuseData(command, h.File, errors.New("every ticket was declined; --keep-declined counts them in"))
	}
	f.queue.TrustEffort = f.columns.Effort != ""
	if !f.backtest {
		queue, err := calibrate.Fit(ctx, h, f.queue)
		if err != nil {
			return refuseData(command, h.File, err)
		}
		warnOfData(command, h.File, queue.Doubts())
		fmt.Fprint(stdout, queue.Experiment())
		return nil
	}
	result, err := backtest.Run(ctx, h, f.cut(h), f.queue)
	if err != nil {
		return refuseData(command, h.File, err)
	}
	warnOfData(command, h.File, result.Warnings[len(h.Notes):])
	if !f.asJSON {
		terminal.WriteBacktest(stdout, result)
		return nil
	}
	return writeJSON(stdout, result)
}

func (f *calibrateFlags) printNetwork(command *cobra.Command, h history.History) error {
	notes := h.Notes
	for _, flag := range []string{"started", "effort", "effort-unit", "hours-per-week", "keep-abandoned"} {
		if command.Flags().Changed(flag) {
			notes = append(notes,
				fmt.Sprintf("--%s has no effect on a network of stages; --stages none gives one queue", flag))
		}
	}
	warnOfData(command, h.File, notes)
	options := network.Options{People: f.queue.People, KeepDeclined: f.keepDeclined, Design: f.queue.Design}
	fitted, err := network.Fit(command.Context(), h.Log, options)
	if err != nil {
		return refuseData(command, h.File, err)
	}
	warnOfData(command, h.File, fitted.Doubts())
	fmt.Fprint(command.OutOrStdout(), fitted.Experiment(h.File, notes))
	return nil
}
