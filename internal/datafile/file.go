// Package datafile reads tables as people, spreadsheets and trackers save them: CSV and its
// kin, xlsx workbooks, JSON and XES event logs, each perhaps packed with gzip.
//
// [Open] finds the format and the names of the columns. [File.Read] keeps the text of some
// columns, which a [Table] then turns into numbers or times. What is left out or assumed on
// the way is reported in notes, which are for the user and do not name a lone file. What could
// be read in two ways is an [Error] that names the place, the value and the cure.
package datafile

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
)

// A File is a table whose columns are known, and whose rows are yet to be read. It may be made
// of several files. It holds nothing that needs closing.
type File struct {
	parts []*part
	names header // of all parts
	lists []string
}

// A part is one file on disk.
type part struct {
	path    string
	from    source
	options Options
	layout
}

// A layout is what a format finds out when a file is opened.
type layout struct {
	names     header
	lists     []string // those of the names that are arrays inside a JSON record
	headerAt  int
	unit      unit
	delimiter delimiter // 0 unless the file is delimited text
	from1904  bool      // the workbook counts days from then
	choice    choice
	paging    paging
	// scan hands the rows of data to a table.
	scan func(ctx context.Context, into *filler) error
}

// Open finds a file's format, from its content, and its row of column names.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	return OpenAll(ctx, []string{path}, options)
}

// OpenAll makes one table of one or more files, in their order. Each is read by its own header.
func OpenAll(ctx context.Context, paths []string, options Options) (*File, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	if len(paths) > maxFiles {
		message := fmt.Sprintf("there are %d files, and the limit is %d; join some of them", len(paths), maxFiles)
		return nil, &Error{message: message}
	}
	parts, held := make([]*part, len(paths)), 0
	for i, path := range paths {
		from, err := newSource(path, maxFileBytes)
		if err != nil {
			return nil, inFile(path, err)
		}
		parts[i], err = openPart(ctx, path, from, options)
		if err != nil {
			return nil, err
		}
		held += len(parts[i].from.held)
		if held > maxHeldBytes {
			return nil, inFile(path, tooLarge(maxHeldBytes))
		}
	}
	return join(parts...), nil
}

func openPart(ctx context.Context, path string, from source, options Options) (*part, error) {
	from, err := from.unpacked()
	if err != nil {
		return nil, inFile(path, err)
	}
	found, err := findLayout(ctx, from, options)
	if err != nil {
		return nil, inFile(path, err)
	}
	return &part{path, from, options, found}, nil
}

func join(parts ...*part) *File {
	f := &File{parts: parts, names: parts[0].names, lists: parts[0].lists}
	for _, p := range parts[1:] {
		f.names, f.lists = f.names.with(p.names), header(f.lists).with(p.lists)
	}
	return f
}

// Where turns from the largest sheet or array to another if that does not suit, or if another that
// suits has a name that is preferred. It leaves alone one that the options name. prefers may be nil.
func (f *File) Where(ctx context.Context, suits func(*File) bool, prefers func(name string) bool) *File {
	parts := slices.Clone(f.parts)
	for i, p := range parts {
		if len(p.choice.others) == 0 {
			continue
		}
		var preferred []string
		if prefers != nil {
			preferred = slices.DeleteFunc(slices.Clone(p.choice.others), func(s string) bool { return !prefers(s) })
		}
		switch {
		case !suits(join(p)):
			parts[i] = p.firstThatSuits(ctx, slices.Concat(preferred, p.choice.others), suits)
		case len(preferred) > 0 && !prefers(p.choice.name):
			parts[i] = p.firstThatSuits(ctx, preferred, suits)
		}
	}
	return join(parts...)
}

func (p *part) firstThatSuits(ctx context.Context, sheets []string, suits func(*File) bool) *part {
	const mostTried = 20 // each is opened anew
	options := p.options
	for _, sheet := range sheets[:min(len(sheets), mostTried)] {
		options.Sheet = sheet
		other, err := openPart(ctx, p.path, p.from, options)
		if err == nil && suits(join(other)) {
			other.choice.note = fmt.Sprintf("read %s, which has the columns that are needed; --sheet names another",
				quote(sheet))
			return other
		}
	}
	return p
}

// Options are those that open this same table again.
func (f *File) Options() Options { return f.parts[0].options }

// Name is the path of a lone file. For several it is like "a.csv and 2 more".
func (f *File) Name() string {
	if len(f.parts) == 1 {
		return f.parts[0].path
	}
	return fmt.Sprintf("%s and %d more", f.parts[0].path, len(f.parts)-1)
}

// Lacks makes an error of a message about missing columns, and adds where they were looked for.
func (f *File) Lacks(message string) error {
	p := f.parts[0]
	if p.headerAt > 1 {
		message += " (the names were taken from " + p.unit.place(p.headerAt) + ")"
	}
	if p.choice.note != "" {
		message += " (" + p.choice.note + ")"
	}
	return &Error{path: f.Name(), message: message}
}

// Columns lists the names of the columns, each once, in the file's order. A value in nested
// JSON objects has a dotted name, such as fields.status.name.
func (f *File) Columns() []string {
	var names []string
	seen := map[string]bool{"": true}
	for _, name := range f.lists {
		seen[name] = true
	}
	for _, name := range f.names {
		if !seen[name] {
			names, seen[name] = append(names, name), true
		}
	}
	return names
}

// Lists names the arrays inside JSON records. They can be read like columns, whose cells are JSON.
func (f *File) Lists() []string { return slices.Clone(f.lists) }

// Has reports whether there is a column of this name, ignoring case, spaces and underscores.
func (f *File) Has(name string) bool {
	places := f.names.find(name)
	return places != nil && !slices.Contains(f.lists, f.names[places[0]])
}

// Read passes over the file once, and keeps the columns with these names. It ignores empty names.
func (f *File) Read(ctx context.Context, names ...string) (*Table, error) {
	return f.read(ctx, &filler{}, names)
}

// Sample is like Read for the first rows, from which to tell what the columns hold.
func (f *File) Sample(ctx context.Context, names ...string) (*Table, error) {
	return f.read(ctx, &filler{isSample: true}, names[:min(len(names), sampleColumns)])
}

func (f *File) read(ctx context.Context, into *filler, names []string) (*Table, error) {
	t := &Table{file: f}
	into.table = t
	for _, name := range names {
		if name == "" {
			continue
		}
		places := f.names.find(name)
		if places == nil {
			return nil, f.noSuchColumn(name)
		}
		into.want(places)
	}
	for _, p := range f.parts {
		into.startPart(p)
		err := p.scan(ctx, into)
		if errors.Is(err, errSampled) {
			t.IsCutShort = true
			break
		} else if err != nil {
			return nil, inFile(p.path, err)
		}
		for _, note := range into.partNotes(p) {
			if len(f.parts) > 1 {
				note = filepath.Base(p.path) + ": " + note
			}
			t.Notes = append(t.Notes, note)
		}
	}
	t.Notes = slices.Concat(t.Notes, into.absenceNotes(), missingPages(f.parts))
	return t, nil
}
