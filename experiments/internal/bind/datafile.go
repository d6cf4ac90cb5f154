package bind

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/plansim/plansim/analytics/datafile"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

// A column is a data file's column, read once however many cells use it.
type column struct {
	datafile.Column
	distribution random.Distribution // made when first needed
	found        bool
	err          error
}

type columnKey struct {
	path, name string
	sparse     bool
}

// A dataFile is a value that names a file.
type dataFile struct {
	binder *Binder
	node   *tree.Node
	key    string
	path   string
}

func (b *Binder) dataFile(n *tree.Node, key string) *dataFile {
	if b.files == nil {
		b.files, b.columns = map[*tree.Node]string{}, map[columnKey]*column{}
	}
	path := n.Text
	if !filepath.IsAbs(path) {
		path = filepath.Join(b.Dir, path)
	}
	if b.CopyOf != nil {
		path = cmp.Or(b.CopyOf(n.Text), path)
	}
	if absolute, err := filepath.Abs(path); err == nil {
		b.files[n] = absolute
	}
	return &dataFile{binder: b, node: n, key: key, path: path}
}

func (d *dataFile) Name() string { return d.node.Text }

func (d *dataFile) Numbers(name string) (input.Column, error) {
	c := d.read(name, false)
	return input.Column{Values: c.Values, Lines: c.Lines}, c.err
}

func (d *dataFile) Sparse(name string) (input.Column, bool, error) {
	c := d.read(name, true)
	return input.Column{Values: c.Values, Lines: c.Lines}, c.found, c.err
}

func (d *dataFile) read(name string, sparse bool) *column {
	key := columnKey{d.path, name, sparse}
	c := d.binder.columns[key]
	if c == nil {
		if c = (&column{}); sparse {
			c.Column, c.found, c.err = datafile.ReadColumn(d.path, name, true)
		} else {
			c.Column, _, c.err = datafile.ReadColumn(d.path, name, false)
		}
		d.binder.columns[key] = c
	}
	for _, note := range c.Notes {
		d.binder.OnWarning(Fault{d.node.Origin, d.key, fmt.Sprintf("%s: %s", filepath.Base(d.path), note)})
	}
	return c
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
	c := b.dataFile(file, path).read(keys.Column, false)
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
	b.refuse(file, path, "%s:%d has %v, but each value must be a number%s", keys.File, c.Lines[i], c.Values[i], f.bounds())
	return nil
}
