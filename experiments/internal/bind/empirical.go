package bind

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/plansim/plansim/analytics/datafile"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// A column is a data file's column, read once however many cells use it.
type column struct {
	datafile.Column
	distribution random.Distribution
	err          error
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
	c := b.readColumn(file, keys.Column)
	if c.err != nil {
		b.refuse(file, path, "%v", c.err)
		return nil
	}
	for _, note := range c.Notes {
		b.OnWarning(Fault{file.Origin, path, fmt.Sprintf("%s: %s", filepath.Base(keys.File), note)})
	}
	if f.allows(c.distribution.Quantile(0)) {
		return c.distribution
	}
	i := slices.IndexFunc(c.Values, func(x float64) bool { return !f.allows(x) })
	b.refuse(file, path, "%s:%d has %v, but each value must be a number%s", keys.File, c.Lines[i], c.Values[i], f.bounds())
	return nil
}

func (b *Binder) readColumn(file *tree.Node, name string) column {
	if b.files == nil {
		b.files, b.columns = map[*tree.Node]string{}, map[[2]string]column{}
	}
	path := file.Text
	if !filepath.IsAbs(path) {
		path = filepath.Join(b.Dir, path)
	}
	c, known := b.columns[[2]string{path, name}]
	if !known {
		if c.Column, c.err = datafile.Numbers(path, name); c.err == nil {
			c.distribution, c.err = random.NewEmpirical(c.Values)
		}
		b.columns[[2]string{path, name}] = c
	}
	if c.err == nil {
		b.files[file], c.err = filepath.Abs(path)
	}
	return c
}
