package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/datafile"
)

// dataFlags are what the commands that read a data file have in common.
type dataFlags struct{ options datafile.Options }

func (f *dataFlags) attach(command *cobra.Command) {
	add := func(name, usage string, option *string) {
		addFlag(command, name, usage, func(text string) error {
			*option = text
			return f.options.Check()
		})
	}
	add("sheet", "read the workbook's sheet, or the JSON object's array, called `NAME`", &f.options.Sheet)
	add("date-order", "read dates such as 01/02/03 in this `ORDER`: dmy, mdy or ymd", &f.options.DateOrder)
	add("decimal", "read numbers such as 1,234 with this decimal `MARK`: point or comma", &f.options.Decimal)
}

// needsData is the Args of a command that reads one or more data files.
func needsData(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s takes one or more data files, but got 0", command.Name())
	}
	return nil
}

// historyFlags are what the commands that read a history of tickets have in common.
type historyFlags struct {
	dataFlags
	columns history.Columns
	where   []history.Condition
}

func (f *historyFlags) attach(command *cobra.Command) {
	f.dataFlags.attach(command)
	c := &f.columns
	addColumnFlag(command, "from", "the `COLUMN` of when a ticket was created, or an event began", &c.Created)
	addColumnFlag(command, "to", "the `COLUMN` of when it was closed, or the event ended", &c.Closed)
	addColumnFlag(command, "status", "the `COLUMN` of its status, or none", &c.Status)
	addColumnFlag(command, "case", "in a log of events, the `COLUMN` of the ticket, or none", &c.Case)
	addColumnFlag(command, "activity", "in a log of events, the `COLUMN` of the activity or the new status",
		&c.Activity)
}

// read returns an error that is ready for the user. The caller shows the history's notes.
func (f *historyFlags) read(command *cobra.Command, paths []string) (history.History, error) {
	h, err := history.ReadAll(command.Context(), paths, f.options, f.columns, f.where...)
	if err != nil {
		return h, refuseData(command, "", err)
	}
	return h, nil
}

// refuseData makes bad input of an error, unless the command was interrupted.
func refuseData(command *cobra.Command, place string, err error) error {
	if command.Context().Err() != nil {
		return err
	}
	return &experiments.InputError{Faults: []experiments.Fault{{Place: place, Message: err.Error()}}}
}

func addColumnFlag(command *cobra.Command, name, usage string, column *string) {
	addFlag(command, name, usage, func(text string) error {
		*column = text
		if strings.TrimSpace(text) == "" {
			return errors.New("give the name of a column")
		}
		return nil
	})
}

// warnOfData shows every note, since each is about other rows.
func warnOfData(command *cobra.Command, path string, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(command.ErrOrStderr(), "warning:", experiments.Fault{Place: path, Message: note})
	}
}

func writeJSON(w io.Writer, answer any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(answer)
}
