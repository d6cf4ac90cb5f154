package datafile

import (
	"context"
	"math"
	"slices"
)

// A Column holds the numbers of one column, without the missing ones.
type Column struct {
	Values []float64
	Lines  []int
	Notes  []string
}

// ReadColumn reads one column of numbers, which may be absent if it is sparse.
func ReadColumn(path, name string, sparse bool) (c Column, found bool, err error) {
	file, err := Open(context.Background(), path, Options{AsKeys: true})
	if err != nil || (sparse && !file.Has(name)) {
		return c, false, err
	}
	t, err := file.Read(context.Background(), name)
	if err != nil {
		return c, false, err
	}
	n, err := t.Numbers(name)
	if c.Notes = slices.Concat(t.Notes, n.Notes); !sparse {
		c.Notes = append(c.Notes, n.Missing...)
	}
	for row, x := range n.Values {
		if !math.IsNaN(x) {
			c.Values, c.Lines = append(c.Values, x), append(c.Lines, t.at(row))
		}
	}
	return c, err == nil, err
}
