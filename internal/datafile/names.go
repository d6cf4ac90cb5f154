package datafile

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/plansim/plansim/internal/spelling"
)

// A header has the names of columns by position. Some may be empty or repeated.
type header []string

// find returns the places of the columns with this name: those spelt exactly so, or
// else those that differ only in case, spaces and underscores.
func (h header) find(name string) []int {
	var places []int
	for i, have := range h {
		if have == name && have != "" {
			places = append(places, i)
		}
	}
	if places != nil {
		return places
	}
	folded := fold(name)
	for i, have := range h {
		// A name that is far longer is not worth folding.
		if have != "" && len(have) <= 4*len(name)+64 && fold(have) == folded {
			places = append(places, i)
		}
	}
	return places
}

// with adds the names of a later page that are new.
func (h header) with(page header) header {
	known := map[string]bool{"": true}
	for _, name := range h {
		known[fold(name)] = true
	}
	all := slices.Clip(h)
	for _, name := range page {
		if folded := fold(name); !known[folded] && len(all) < maxColumns {
			all, known[folded] = append(all, name), true
		}
	}
	return all
}

// fold also drops the "# " that NumPy and gnuplot put before a header.
func fold(name string) string {
	name = cases.Fold().String(norm.NFKC.String(strings.TrimPrefix(name, "# ")))
	return strings.Join(strings.Fields(strings.ReplaceAll(name, "_", " ")), "")
}

func (f *File) noSuchColumn(name string) error {
	names, folded := f.Columns(), fold(name)
	longer := slices.IndexFunc(names, func(have string) bool { return strings.HasSuffix(fold(have), "."+folded) })
	if longer < 0 && len(name) > 3 {
		longer = slices.IndexFunc(names, func(have string) bool { return strings.HasPrefix(fold(have), folded) })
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
