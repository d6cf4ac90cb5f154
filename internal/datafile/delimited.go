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

// delimitedText is a file that can be split by any delimiter.
type delimitedText struct {
	from    source
	skipped string // its line "sep=", if it has one
}

func (t delimitedText) scan(ctx context.Context, d delimiter, read func(*scanner) error) error {
	return t.from.useText(ctx, func(text *textStream) error {
		first, err := text.block()
		if err != nil {
			return err
		}
		return read(&scanner{strings.TrimPrefix(first, t.skipped), text, 1 + strings.Count(t.skipped, "\n"), d})
	})
}

func openDelimited(ctx context.Context, from source, start string) (layout, error) {
	text, choices := delimitedText{from: from}, append(slices.Clone(delimiters), oneColumn)
	if declared := separatorLine.FindStringSubmatch(start); declared != nil {
		choices, text.skipped = []delimiter{delimiter(declared[1][0])}, declared[0]
	}
	splits, err := text.trySplits(ctx, choices)
	if err != nil {
		return layout{}, err
	}
	best := bestSplit(splits)
	found := layout{headerAt: best.header.at, unit: lines, delimiter: best.delimiter}
	err = text.scan(ctx, best.delimiter, func(s *scanner) error {
		found.names = namesOnAllPages(s, best.header)
		return ctx.Err()
	})
	found.scan = func(ctx context.Context, into *filler) error {
		return text.scan(ctx, best.delimiter, func(s *scanner) error {
			err := readGrid(s, best.header, best.delimiter, into)
			into.notes.general = s.more.notes
			return err
		})
	}
	return found, err
}

// trySplits returns at least one way in which the first rows make a table, or an error.
func (t delimitedText) trySplits(ctx context.Context, choices []delimiter) (splits []split, err error) {
	fault := errEmpty
	for i, d := range choices {
		var rows []row
		err := t.scan(ctx, d, func(s *scanner) (err error) {
			rows, err = firstRows(s)
			return err
		})
		switch {
		case len(rows) > 0:
			fault = errNoHeader
		case errors.Is(err, errTooWide) && splits == nil:
			return nil, err
		case err != nil:
			fault = err
		}
		at := headerAmong(rows)
		if at < 0 {
			// Rows of bare values, such as 1;2;3, would pass for names under another delimiter.
			if len(rows) > 0 && rows[0].extent() > 1 && splits == nil && d != ',' {
				return nil, errNoHeader
			}
			continue
		}
		s := newSplit(d, rows, at)
		if s.isTable || (i == len(choices)-1 && splits == nil) {
			splits = append(splits, s)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if splits == nil {
		return nil, fault
	}
	return splits, nil
}

// A split is what a delimiter makes of the first rows.
type split struct {
	delimiter delimiter
	header    row
	isTable   bool    // it has several columns
	fit       float64 // the share of the lines that fit the header
	values    float64 // the share of the filled cells that are numbers or dates
	dataLines []int   // those of the rows that fit the header and have a value
}

func newSplit(d delimiter, rows []row, headerAt int) split {
	s := split{delimiter: d, header: rows[headerAt]}
	pages := newPageFinder(s.header)
	width, divided, filled, lineCount := len(s.header.cells), 0, 0, 0
	for i, r := range rows {
		lineCount += 1 + r.breaks
		if i < headerAt || len(r.cells) == 1 {
			continue
		}
		divided++
		if pages.isHeader(r.cells) {
			width = len(r.cells)
		}
		names, values := r.countKinds()
		filled, s.values = filled+names+values, s.values+float64(values)
		switch {
		case r.extent() > width:
		case len(r.cells) < width:
			s.fit += float64(1+r.breaks) / 2 // Some programs leave out the empty cells at the end.
		default:
			s.fit += float64(1 + r.breaks)
			if values > 0 {
				s.dataLines = append(s.dataLines, r.at)
			}
		}
	}
	s.fit, s.values = s.fit/float64(lineCount), s.values/float64(max(1, filled))
	s.isTable = len(s.header.cells) > 1 && (divided > 1 || len(rows)-headerAt <= 2)
	return s
}

// bestSplit takes the most consistent table. A character that is once in every row, like the bar
// in Jira's rank, makes a consistent table too, but one whose header is a row of data in the true one.
func bestSplit(splits []split) split {
	best, bestScore := splits[0], -1.0
	for _, s := range splits {
		startsInData := slices.ContainsFunc(splits, func(other split) bool {
			return other.fit > 0.5 && other.header.at < s.header.at && slices.Contains(other.dataLines, s.header.at)
		})
		if score := s.fit + s.values/4; score > bestScore && !startsInData {
			best, bestScore = s, score
		}
	}
	return best
}
