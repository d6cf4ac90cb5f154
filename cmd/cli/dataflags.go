package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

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

func addColumnFlag(command *cobra.Command, name, usage string, column *string) {
	addFlag(command, name, usage, func(text string) error {
		if *column = text; strings.TrimSpace(text) == "" {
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
