package datafile

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
)

// delimiters are in order of trust: text often holds a comma, and seldom a tab.
var delimiters = []delimiter{'\t', ';', ',', '|', '^'}

// separatorLine is how Excel is told the delimiter.
var separatorLine = regexp.MustCompile(`(?i)^\s*"?sep=([\t -~])"?[\t ,;]*\n`)

// openDelimited finds the delimiter under which the first rows best fit a header.
func openDelimited(ctx context.Context, from source, start string) (layout, error) {
	choices, skipped := append(slices.Clone(delimiters), oneColumn), ""
	if declared := separatorLine.FindStringSubmatch(start); declared != nil {
		choices, skipped = []delimiter{delimiter(declared[1][0])}, declared[0]
	}
	scan := func(ctx context.Context, d delimiter, read func(*scanner) error) error {
		return from.useText(ctx, func(text *textStream) error {
			first, err := text.block()
			if err != nil {
				return err
			}
			return read(&scanner{strings.TrimPrefix(first, skipped), text, 1 + strings.Count(skipped, "\n"), d})
		})
	}

	best, bestFit, fault := grid{}, -1, errEmpty
	for _, d := range choices {
		var rows []row
		err := scan(ctx, d, func(s *scanner) (err error) {
			rows, err = sampleRows(s)
			return err
		})
		switch {
		case len(rows) > 0:
			fault = errNoHeader
		case errors.Is(err, errTooWide) && bestFit < 0:
			return layout{}, err
		case err != nil:
			fault = err
		}
		at := headerAmong(rows)
		if at < 0 {
			if len(rows) > 0 && rows[0].extent() > 1 && bestFit <= 0 && d != ',' {
				return layout{}, errNoHeader
			}
			continue
		}
		if fit := fitting(rows[at:]); fit > bestFit && (fit > 0 || d == choices[len(choices)-1]) {
			best, bestFit = grid{header: rows[at], delimiter: d}, fit
		}
	}
	if err := ctx.Err(); err != nil {
		return layout{}, err
	}
	if bestFit < 0 {
		return layout{}, fault
	}
	return layout{names: best.header.cells, headerAt: best.header.at, unit: lines, delimiter: best.delimiter, scan: func(ctx context.Context, into *filler) error {
		return scan(ctx, best.delimiter, func(s *scanner) error {
			g := best
			g.into = into
			err := g.read(s)
			into.notes.general = s.more.notes
			return err
		})
	}}, nil
}

// fitting counts the rows, from the header on, that a delimiter splits into no more cells than there are columns.
func fitting(rows []row) int {
	width, fit, split := len(rows[0].cells), 0, 0
	for _, r := range rows {
		if len(r.cells) > 1 {
			if split++; r.extent() <= width {
				fit++
			}
		}
	}
	if width == 1 || (split == 1 && len(rows) > 2) {
		return 0
	}
	return fit
}
