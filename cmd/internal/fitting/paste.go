package fitting

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/plansim/plansim/analytics/fit"
)

const (
	valuesStart = `{ dist = "empirical", values = [`
	mostValues  = 25
)

// canBePasted reports whether a fit keeps to the limits of an experiment file, with room for rounding.
func canBePasted(f fit.Fit) bool {
	const largest = 1e29
	limits := map[string]float64{"meanlog": 69, "sdlog": 14, "rate": largest, "shape": largest, "scale": largest}
	return f.Distribution.Mean() < largest &&
		!slices.ContainsFunc(f.Parameters, func(p fit.Parameter) bool { return math.Abs(p.Value) > limits[p.Key] })
}

// empiricalColumn returns the table that reads the column from any folder, or "" if there is none.
func (j *job) empiricalColumn() string {
	path, err := filepath.Abs(j.Paths[0])
	if err != nil || len(j.Paths) > 1 {
		return ""
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	line := `{ dist = "empirical"`
	for _, pair := range [][2]string{
		{"file", filepath.ToSlash(path)}, {"column", j.Column}, {"sheet", j.Options.Sheet},
		{"decimal", j.Options.Decimal},
	} {
		if strings.ContainsFunc(pair[1],
			func(r rune) bool { return unicode.IsControl(r) || r == unicode.ReplacementChar }) {
			return ""
		} else if pair[1] != "" {
			line += ", " + pair[0] + ` = "` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(pair[1]) + `"`
		}
	}
	return line + " }"
}

// empiricalValues sorts the values and lists them, or if they are many, the means of equal slices.
// Unlike quantiles, those keep the weight of the tail.
func empiricalValues(values []float64, zero float64) string {
	slices.Sort(values)
	n, parts := len(values), min(len(values), mostValues)
	means := make([]string, parts)
	for i := range means {
		// Value k covers k×parts to (k+1)×parts, and the slice i×n to (i+1)×n.
		total := 0.0
		for k := i * n / parts; k*parts < (i+1)*n; k++ {
			total += cmp.Or(values[k], zero) * float64(min((k+1)*parts, (i+1)*n)-max(k*parts, i*n))
		}
		means[i] = pasted(total / float64(n))
	}
	return valuesStart + strings.Join(means, ", ") + "] }"
}
