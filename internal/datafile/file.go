// Package datafile reads tables as people, spreadsheets and trackers save them: CSV and its
// kin, xlsx workbooks and JSON.
//
// [Open] finds the format and the names of the columns. [File.Read] keeps the text of some
// columns, which a [Table] then turns into numbers or times. What is left out or assumed on
// the way is reported in notes, which are for the user and do not name the file. What could
// be read in two ways is an [Error] that names the place, the value and the cure.
package datafile

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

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
		return &Error{message: fmt.Sprintf("the date order cannot be %s; use %s", quote(o.DateOrder), spelling.Choices(dateOrders[:]))}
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
	note   string
	others []string
}

func (o Options) chose(kind, name string, others []string) choice {
	if len(others) == 0 {
		return choice{}
	}
	option := "--sheet"
	if o.AsKeys {
		option = "sheet"
	}
	return choice{fmt.Sprintf("read the %s %s; with %s you can choose %s", kind, quote(name), option, spelling.Choices(others)), others}
}

// A File is a table whose columns are known, and whose rows are yet to be read. It holds
// nothing that needs closing.
type File struct {
	path    string
	from    source
	options Options
	layout
}

// A layout is what a format finds out when a file is opened.
type layout struct {
	names     []string // by position; some may be empty or repeated
	headerAt  int
	unit      unit
	delimiter delimiter // a comma where numbers are stored, not written
	from1904  bool      // the workbook counts days from then
	choice    choice
	// scan hands the rows of data to a table.
	scan func(ctx context.Context, into *filler) error
}

// Open finds a file's format, from its content, and its row of column names.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	from, err := newSource(path, maxFileBytes)
	if err != nil {
		return nil, inFile(path, err)
	}
	return open(ctx, path, from, options)
}

func open(ctx context.Context, path string, from source, options Options) (*File, error) {
	found, err := findLayout(ctx, from, options)
	if err != nil {
		return nil, inFile(path, err)
	}
	return &File{path, from, options, found}, nil
}

// Where returns the file itself if it suits. Otherwise it looks for a sheet or an array that does,
// unless the options name one.
func (f *File) Where(ctx context.Context, suits func(*File) bool) *File {
	const mostTried = 20 // each is opened anew
	if suits(f) {
		return f
	}
	options := f.options
	for _, options.Sheet = range f.choice.others[:min(len(f.choice.others), mostTried)] {
		if other, err := open(ctx, f.path, f.from, options); err == nil && suits(other) {
			other.choice.note = fmt.Sprintf("read %s, the largest table with the columns that are needed; --sheet names another", quote(options.Sheet))
			return other
		}
	}
	return f
}

// Options are those that open this same table again.
func (f *File) Options() Options { return f.options }

// Lacks makes an error of a message about missing columns, and adds where they were looked for.
func (f *File) Lacks(message string) error {
	if f.headerAt > 1 {
		message += " (the names were taken from " + f.unit.place(f.headerAt) + ")"
	}
	if f.choice.note != "" {
		message += " (" + f.choice.note + ")"
	}
	return &Error{path: f.path, message: message}
}

// Columns lists the names of the columns, each once, in the file's order. A value in nested
// JSON objects has a dotted name, such as fields.status.name.
func (f *File) Columns() []string {
	var names []string
	seen := map[string]bool{"": true}
	for _, name := range f.names {
		if !seen[name] {
			names, seen[name] = append(names, name), true
		}
	}
	return names
}

// Has reports whether there is a column of this name, ignoring case, spaces and underscores.
func (f *File) Has(name string) bool { return f.find(name) != nil }

// Read passes over the file once, and keeps the columns with these names.
func (f *File) Read(ctx context.Context, names ...string) (*Table, error) {
	into := filler{table: &Table{file: f}, notes: notes{unit: f.unit}}
	for _, name := range names {
		places := f.find(name)
		if places == nil {
			return nil, f.noSuchColumn(name)
		}
		into.want(places)
	}
	if err := f.scan(ctx, &into); err != nil {
		return nil, inFile(f.path, err)
	}
	if into.table.Notes = into.notes.sentences(); f.choice.note != "" {
		into.table.Notes = slices.Insert(into.table.Notes, 0, f.choice.note)
	}
	return into.table, nil
}

// find returns the places of the columns with this name: those spelt exactly so, or
// else those that differ only in case, spaces and underscores.
func (l *layout) find(name string) []int {
	var exact, loose []int
	folded := fold(name)
	for i, have := range l.names {
		switch {
		case have == "" || len(have) > 4*len(name)+64: // Too long to be worth folding.
		case have == name:
			exact = append(exact, i)
		case fold(have) == folded:
			loose = append(loose, i)
		}
	}
	if exact != nil {
		return exact
	}
	return loose
}

// fold also drops the "# " that NumPy and gnuplot put before a header.
func fold(name string) string {
	name = cases.Fold().String(norm.NFKC.String(strings.TrimPrefix(name, "# ")))
	return strings.Join(strings.Fields(strings.ReplaceAll(name, "_", " ")), "")
}

func (f *File) noSuchColumn(name string) error {
	names := f.Columns()
	longer := slices.IndexFunc(names, func(have string) bool { return strings.HasSuffix(fold(have), "."+fold(name)) })
	if longer < 0 && len(name) > 3 {
		longer = slices.IndexFunc(names, func(have string) bool { return strings.HasPrefix(fold(have), fold(name)) })
	}
	for i, have := range names {
		names[i] = shorten(have)
	}
	cure := spelling.Suggest(name, names)
	if longer >= 0 {
		cure = fmt.Sprintf("did you mean %q?", names[longer])
	}
	return f.Lacks(fmt.Sprintf("there is no column %s; %s", quote(name), cure))
}
