package cli

import (
	"github.com/spf13/cobra"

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
