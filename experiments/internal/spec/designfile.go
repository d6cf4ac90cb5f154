package spec

import (
	"math"
	"strings"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/processes/input"
)

// readGivenFactors makes a factor of each column of a file of points.
func (l *loader) readGivenFactors(file input.DataFile, given *tree.Node) (factors []Factor) {
	const key = "design.file"
	columns, err := bind.ColumnsOf(file)
	if err != nil {
		l.refuse(given.Origin, key, "%v", err)
		return nil
	}
	for _, column := range columns {
		if isUnnamed(column) {
			continue
		}
		values, err := readColumn(file, column, given.Origin)
		switch {
		case err != nil:
			l.refuse(given.Origin, key, "%v", err)
		case len(values) < 2:
			l.refuse(given.Origin, key, "%s has %d points; give 2 or more", file.Name(), len(values))
			return nil
		default:
			factors = append(factors, listedFactor(strings.TrimSpace(column), values))
		}
	}
	return factors
}

// isUnnamed tells the row numbers that R and pandas write first.
func isUnnamed(column string) bool { return strings.TrimSpace(column) == "" || column == "Unnamed: 0" }

// readColumn reads numbers as any data file's are, and other cells as the values of --set.
func readColumn(file input.DataFile, column string, origin tree.Origin) ([]*tree.Node, error) {
	texts, _, err := file.Texts(column)
	if err != nil {
		return nil, err
	}
	values := make([]*tree.Node, len(texts))
	numbers, _, numbersError := file.Sparse(column)
	if len(numbers.Rows) > len(texts)/2 {
		for i, row := range numbers.Rows {
			x := numbers.Values[i]
			values[row] = &tree.Node{Kind: tree.Real, Number: x, Origin: origin}
			if x == math.Round(x) && math.Abs(x) < largestWhole {
				values[row] = tree.NewInteger(int64(x), origin)
			}
		}
	}
	for row, text := range texts {
		if values[row] != nil {
			continue
		}
		if strings.TrimSpace(text) == "" {
			return nil, input.Errorf(file.Place(row), "column %q is empty; give every point a value", column)
		}
		value, err := tree.ParseValue(strings.TrimSpace(text), "")
		if err != nil {
			return nil, input.Errorf(file.Place(row), "column %q: %v", column, err)
		}
		// A number such as 1,234 that the file leaves open must not pass for text, nor 1.234 be guessed at.
		if value.IsNumber() && numbersError != nil && strings.Contains(numbersError.Error(), "decimal") {
			return nil, numbersError
		}
		isFinite := true
		values[row] = value.Map(func(n *tree.Node) *tree.Node {
			isFinite = isFinite && !math.IsInf(n.Number, 0) && !math.IsNaN(n.Number)
			placed := *n
			placed.Origin = origin
			return &placed
		})
		if !isFinite {
			return nil, input.Errorf(file.Place(row), "column %q has %.40q; give a finite number, or remove the row",
				column, text)
		}
	}
	return values, nil
}
