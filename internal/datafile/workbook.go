package datafile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/plansim/plansim/internal/spelling"
)

// A workbook is what the cells of an xlsx file refer to (ECMA-376, part 1, §18).
//
// excelize does not serve here: its row iterator does not tell a date from a number, and
// asking it for a cell's style loads the whole sheet.
type workbook struct {
	from     source
	sheets   []sheet
	styles   []style
	texts    packed
	from1904 bool
}

type sheet struct {
	name, part string
	size       uint64
	isHidden   bool
}

func openWorkbook(ctx context.Context, from source, options Options) (layout, error) {
	if from.size > maxHeldBytes {
		return layout{}, tooLarge(maxHeldBytes)
	}
	b := &workbook{from: from}
	if err := b.use(func(a archive) error { return b.load(ctx, a) }); err != nil {
		return layout{}, err
	}
	candidates, err := b.candidates(options.Sheet)
	if err != nil {
		return layout{}, err
	}
	found := layout{unit: sheetRows, from1904: b.from1904}
	var chosen sheetTable
	err = b.use(func(a archive) (err error) {
		var others []string
		chosen, others, err = b.firstTable(ctx, a, candidates)
		if err != nil {
			return err
		}
		found.headerAt, found.choice = chosen.header.at, options.chose("sheet", chosen.name, others)
		return b.useSheet(ctx, a, chosen.sheet, func(rows *sheetReader) error {
			found.names = namesOnAllPages(rows, chosen.header)
			return ctx.Err()
		})
	})
	found.scan = func(ctx context.Context, into *filler) error {
		return b.use(func(a archive) error {
			return b.useSheet(ctx, a, chosen.sheet, func(rows *sheetReader) error {
				err := readGrid(rows, chosen.header, 0, into)
				into.notes.addRows(hiddenRow, rows.hidden)
				return err
			})
		})
	}
	return found, err
}

// candidates are the sheet that is named, or else those that are not hidden, the largest first.
func (b *workbook) candidates(name string) (candidates []sheet, err error) {
	var names []string
	for _, s := range b.sheets {
		if s.name == name {
			return []sheet{s}, nil
		}
		names = append(names, shorten(s.name))
		if (name == "" && !s.isHidden) || (name != "" && fold(s.name) == fold(name)) {
			candidates = append(candidates, s)
		}
	}
	if candidates == nil && name != "" {
		return nil, fmt.Errorf("there is no sheet %s; %s", quote(name), spelling.Suggest(name, names))
	}
	slices.SortStableFunc(candidates, func(x, y sheet) int { return cmp.Compare(y.size, x.size) })
	return candidates, nil
}

type sheetTable struct {
	sheet
	header row
}

// firstTable takes the first sheet with values under a header, or failing that the first with a header.
func (b *workbook) firstTable(ctx context.Context, a archive, sheets []sheet) (sheetTable, []string, error) {
	var chosen sheetTable
	var others []string
	fault, hasValues := errEmpty, false
	for _, s := range sheets {
		if hasValues { // Looking into every sheet would take long, and change nothing.
			others = append(others, shorten(s.name))
			continue
		}
		var rows []row
		err := b.useSheet(ctx, a, s, func(r *sheetReader) (err error) {
			rows, err = firstRows(r)
			return err
		})
		if err != nil {
			return chosen, nil, err
		}
		if len(rows) == 0 {
			continue
		}
		fault, others = errNoHeader, append(others, shorten(s.name))
		at := headerAmong(rows)
		hasValues = at >= 0 && slices.ContainsFunc(rows[at+1:], row.hasValue)
		if at >= 0 && (hasValues || chosen.header.at == 0) {
			chosen = sheetTable{s, rows[at]}
		}
	}
	if chosen.header.at == 0 {
		return chosen, nil, fault
	}
	return chosen, slices.DeleteFunc(others, func(name string) bool { return name == shorten(chosen.name) }), nil
}

func (b *workbook) load(ctx context.Context, a archive) error {
	main, err := a.mainPart()
	if err != nil {
		return err
	}
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := a.decode(main, &book); err != nil {
		return err
	}
	if len(book.Sheets) > maxSheets {
		return fmt.Errorf("has more than the limit of %d sheets; save the one to read as CSV", maxSheets)
	}
	parts, err := a.related(main)
	if err != nil {
		return err
	}
	b.from1904 = book.Properties.Date1904
	for _, s := range book.Sheets {
		found := sheet{name: unescapeCell(s.Name), part: parts["id "+s.ID]}
		found.isHidden = s.State != "" && s.State != "visible"
		if f := a[found.part]; f != nil {
			found.size = f.UncompressedSize64
		}
		b.sheets = append(b.sheets, found)
	}
	if part := parts["styles"]; a[part] != nil {
		if err := b.loadStyles(a, part); err != nil {
			return err
		}
	}
	if part := parts["sharedStrings"]; a[part] != nil {
		return a.use(part, maxHeldBytes, func(r io.Reader) error { return b.loadTexts(newTagReader(ctx, r, damaged)) })
	}
	return nil
}

func (b *workbook) loadTexts(tags *tagReader) error {
	var text []byte
	for tags.next() {
		if tags.opens("si") {
			if len(b.texts.ends) == 4*maxRows {
				return fmt.Errorf("has more than the limit of %d different texts; save the sheet as CSV", 4*maxRows)
			}
			text = tags.richText(text[:0], "si")
			b.texts.add(cellText(text))
		}
	}
	return tags.err
}

func (b *workbook) useSheet(ctx context.Context, a archive, s sheet, read func(*sheetReader) error) error {
	return a.use(s.part, maxSheetBytes, func(r io.Reader) error {
		return read(&sheetReader{book: b, tags: newTagReader(ctx, r, damaged)})
	})
}
