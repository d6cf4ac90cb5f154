package datafile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/internal/spelling"
)

// Options settle what a file leaves open. The zero value leaves everything to the file.
type Options struct {
	// Sheet names a workbook's sheet, or the key of the array in a JSON object.
	Sheet string
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/03.
	DateOrder string
	// Decimal is "point" or "comma", for numbers such as 1,234.
	Decimal string
	// AsKeys makes messages name an experiment file's keys (date_order), not flags (--date-order).
	AsKeys bool
}

// Check refuses an option that has no meaning.
func (o Options) Check() error {
	if o.DateOrder != "" && !slices.Contains(dateOrders[:], o.DateOrder) {
		choices := spelling.Choices(dateOrders[:])
		return &Error{message: fmt.Sprintf("the date order cannot be %s; use %s", quote(o.DateOrder), choices)}
	}
	if o.Decimal != "" && notations[o.Decimal] == 0 {
		return &Error{message: fmt.Sprintf(`the decimal mark cannot be %s; use "point" or "comma"`, quote(o.Decimal))}
	}
	return nil
}

// setting shows how the user gives an option one of some values.
func (o Options) setting(key string, values ...string) string {
	if o.AsKeys {
		return key + " = " + spelling.Choices(values)
	}
	return "--" + strings.ReplaceAll(key, "_", "-") + " " + strings.Join(values, "|")
}

// A choice is which sheet or array is read, if there are others.
type choice struct {
	name, note string
	others     []string
}

func (o Options) chose(kind, name string, others []string) choice {
	if len(others) == 0 {
		return choice{}
	}
	option := "--sheet"
	if o.AsKeys {
		option = "sheet"
	}
	note := fmt.Sprintf("read the %s %s; with %s you can choose %s", kind, quote(name), option,
		spelling.Choices(others))
	return choice{name, note, others}
}
