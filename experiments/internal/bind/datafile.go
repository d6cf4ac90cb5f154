package bind

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/datafile"
	"github.com/plansim/plansim/processes/input"
)

// fileKeys are those of a data file that is given as a table, since its path alone will not do.
type fileKeys struct {
	File        string            `key:"file"`
	Sheet       string            `key:"sheet,optional" doc:"of a workbook"`
	DateOrder   string            `key:"date_order,optional" oneof:"dmy,mdy,ymd" doc:"where the dates leave it open"`
	Decimal     string            `key:"decimal,optional" oneof:"point,comma" doc:"the decimal mark"`
	HoursPerDay float64           `key:"hours_per_day,optional" above:"0" max:"24" doc:"the hours that a day between dates counts for"`
	Columns     map[string]string `key:"columns,optional" doc:"the file's name for each column that the model reads"`
}

// A fileSet has the absolute path of each value that named a data file. The binders of choices share it.
type fileSet struct {
	mu    sync.Mutex
	paths map[*tree.Node]string
	// programs has the place of each command, by its first word.
	programs map[*tree.Node]Fault
}

func (b *Binder) fileSet() *fileSet {
	if b.files == nil {
		b.files = &fileSet{paths: map[*tree.Node]string{}}
	}
	return b.files
}

func (s *fileSet) add(name *tree.Node, path string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.paths[name] = path
}

// A dataFile is a value that names a file.
type dataFile struct {
	binder *Binder
	node   *tree.Node // the path
	key    string
	keys   fileKeys
	*openFile
}

// An openFile is read once, however many points use it.
type openFile struct {
	file    *datafile.File
	err     error
	place   func(row int) string
	columns map[columnKey]*column
}

type fileKey struct {
	path    string
	options datafile.Options
}

type columnKey struct {
	name        string
	as          reading
	hoursPerDay float64
}

// A reading is what a column's cells are to become.
type reading int

const (
	asNumbers reading = iota
	asSparse
	asHours
	asTexts
)

type column struct {
	input.Column
	texts        []string
	notes        []string
	distribution random.Distribution // made when first needed
	err          error
}

// dataFileAt returns nil if the value is bad.
func (b *Binder) dataFileAt(n *tree.Node, path string) *dataFile {
	keys := fileKeys{File: n.Text}
	if n.Kind == tree.Table {
		if !Fill(b, n, path, &keys) {
			return nil
		}
		n = n.Get("file")
	}
	return b.dataFile(n, path, keys)
}

func (b *Binder) dataFile(n *tree.Node, key string, keys fileKeys) *dataFile {
	if b.opened == nil {
		b.opened = map[fileKey]*openFile{}
	}
	options := datafile.Options{Sheet: keys.Sheet, DateOrder: keys.DateOrder, Decimal: keys.Decimal, AsKeys: true}
	id := fileKey{n.Text, options}
	if !filepath.IsAbs(id.path) {
		id.path = filepath.Join(b.Dir, id.path)
	}
	if b.CopyOf != nil {
		id.path = cmp.Or(b.CopyOf(n.Text), id.path)
	}
	if absolute, err := filepath.Abs(id.path); err == nil {
		b.fileSet().add(n, absolute)
	}
	if b.opened[id] == nil {
		file, err := datafile.Open(context.Background(), id.path, id.options)
		b.opened[id] = &openFile{file: file, err: err, columns: map[columnKey]*column{}}
	}
	return &dataFile{binder: b, node: n, key: key, keys: keys, openFile: b.opened[id]}
}

func (d *dataFile) Name() string { return d.node.Text }

func (d *dataFile) Place(row int) string {
	place := d.place(row)
	if line, isLine := strings.CutPrefix(place, "line "); isLine {
		return d.Name() + ":" + line
	}
	return d.Name() + ": " + place
}

func (d *dataFile) Numbers(name string) (input.Column, error) {
	c := d.read(name, asNumbers)
	return c.Column, c.err
}

func (d *dataFile) Hours(name string) (input.Column, error) {
	c := d.read(name, asHours)
	return c.Column, c.err
}

func (d *dataFile) Sparse(name string) (input.Column, bool, error) {
	if d.lacks(name) {
		return input.Column{}, false, nil
	}
	c := d.read(name, asSparse)
	return c.Column, c.err == nil, c.err
}

func (d *dataFile) Texts(name string) ([]string, bool, error) {
	if d.lacks(name) {
		return nil, false, nil
	}
	c := d.read(name, asTexts)
	return c.texts, c.err == nil, c.err
}

// lacks is false for a column that the user has named, so that a slip there is an error.
func (d *dataFile) lacks(name string) bool {
	return d.err == nil && d.keys.Columns[name] == "" && !d.file.Has(name)
}

func (d *dataFile) read(name string, as reading) *column {
	if d.err != nil {
		return &column{err: d.err}
	}
	key := columnKey{cmp.Or(d.keys.Columns[name], name), as, d.keys.HoursPerDay}
	c := d.columns[key]
	if c == nil {
		c = &column{}
		c.err, d.columns[key] = d.load(c, key), c
	}
	for _, note := range c.notes {
		d.binder.OnWarning(Fault{d.node.Origin, d.key, fmt.Sprintf("%s: %s", filepath.Base(d.Name()), note)})
	}
	return c
}

func (d *dataFile) load(c *column, key columnKey) error {
	table, err := d.file.Read(context.Background(), key.name)
	if err != nil {
		return err
	}
	d.place, c.notes = table.Place, table.Notes
	var numbers datafile.Numbers
	switch {
	case key.as == asTexts:
		c.texts, err = table.Texts(key.name)
		return err
	case key.as == asHours && (key.hoursPerDay > 0 || table.HasDates(key.name)):
		numbers, err = hoursSinceFirst(table, key)
	default:
		numbers, err = table.Numbers(key.name)
		if err == nil && key.as == asHours && looksLikeSerials(table, key.name, numbers.Values) {
			const note = "read %q as hours; if it has dates that are written as numbers, give hours_per_day"
			numbers.Notes = append(numbers.Notes, fmt.Sprintf(note, key.name))
		}
	}
	if err != nil {
		return err
	}
	for row, x := range numbers.Values {
		if !math.IsNaN(x) {
			c.Values, c.Rows = append(c.Values, x), append(c.Rows, row)
		}
	}
	c.notes = slices.Concat(c.notes, numbers.Notes)
	if key.as == asSparse {
		return nil
	}
	if c.Values == nil {
		return fmt.Errorf("%s: column %q has no values; fill it in, or choose another column", d.Name(), key.name)
	}
	c.notes = append(c.notes, numbers.Missing...)
	return nil
}

func looksLikeSerials(table *datafile.Table, name string, values []float64) bool {
	const earliest = 20_000 // days from 1900 to 1954; hours would start near 0
	if slices.ContainsFunc(values, func(x float64) bool { return x < earliest }) {
		return false
	}
	_, err := table.Times(name)
	return err == nil
}

func hoursSinceFirst(table *datafile.Table, key columnKey) (datafile.Numbers, error) {
	const secondsPerDay = 24 * 60 * 60
	times, err := table.Times(key.name)
	if err != nil {
		return datafile.Numbers{}, err
	}
	values, first := times.Seconds[0], math.Inf(1)
	for _, seconds := range values {
		if seconds < first {
			first = seconds
		}
	}
	for row := range values {
		values[row] = (values[row] - first) * cmp.Or(key.hoursPerDay, 24) / secondsPerDay
	}
	return datafile.Numbers{Values: values, Notes: times.Notes, Missing: times.Missing}, nil
}

func (b *Binder) empirical(n *tree.Node, path string, f *field, keys *distributionKeys) random.Distribution {
	file := n.Get("file")
	if file == nil {
		d, err := random.NewEmpirical(keys.Values)
		if err != nil {
			b.refuse(n.Get("values"), tree.Join(path, "values"), "%v", err)
			return nil
		}
		return d
	}
	path = tree.Join(path, "file")
	data := b.dataFile(file, path, fileKeys{Sheet: keys.Sheet, Decimal: keys.Decimal})
	c := data.read(keys.Column, asNumbers)
	if c.err == nil && c.distribution == nil {
		c.distribution, c.err = random.NewEmpirical(c.Values)
	}
	if c.err != nil {
		b.refuse(file, path, "%v", c.err)
		return nil
	}
	if f.allows(c.distribution.Quantile(0)) {
		return c.distribution
	}
	i := slices.IndexFunc(c.Values, func(x float64) bool { return !f.allows(x) })
	b.refuse(file, path, "%s has %v, but each value must be a number%s", data.Place(c.Rows[i]), c.Values[i], f.bounds())
	return nil
}

// ColumnsOf lists the columns of a file that a binder has opened.
func ColumnsOf(file input.DataFile) ([]string, error) {
	d := file.(*dataFile)
	if d.err != nil {
		return nil, d.err
	}
	return d.file.Columns(), nil
}
