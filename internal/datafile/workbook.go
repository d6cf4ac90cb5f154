package datafile

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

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

// A style is what a cell's format makes of its number.
type style byte

const (
	plainStyle style = iota
	dateStyle
	clockStyle
)

func openWorkbook(ctx context.Context, from source, options Options) (layout, error) {
	if from.size > maxHeldBytes {
		return layout{}, tooLarge(maxHeldBytes)
	}
	b := &workbook{from: from}
	if err := b.use(func(a archive) error { return b.load(ctx, a) }); err != nil {
		return layout{}, err
	}
	chosen, header, choice, err := b.chooseSheet(ctx, options)
	if err != nil {
		return layout{}, err
	}
	return layout{names: header.cells, headerAt: header.at, unit: sheetRows, delimiter: ',', from1904: b.from1904, choice: choice, scan: func(ctx context.Context, into *filler) error {
		return b.use(func(a archive) error {
			return b.useSheet(ctx, a, chosen, func(rows *sheetReader) error {
				rows.width = len(header.cells)
				err := (&grid{header: header, into: into}).read(rows)
				into.notes.addRows(hiddenRow, rows.hidden)
				return err
			})
		})
	}}, nil
}

// chooseSheet takes the sheet that is named, or else the largest with a table that is not hidden.
func (b *workbook) chooseSheet(ctx context.Context, options Options) (chosen sheet, header row, _ choice, err error) {
	var names, others []string
	var candidates []sheet
	for _, s := range b.sheets {
		if names = append(names, shorten(s.name)); s.name == options.Sheet {
			candidates = []sheet{s}
			break
		}
		if (options.Sheet == "" && !s.isHidden) || (options.Sheet != "" && fold(s.name) == fold(options.Sheet)) {
			candidates = append(candidates, s)
		}
	}
	if candidates == nil && options.Sheet != "" {
		return chosen, header, choice{}, fmt.Errorf("there is no sheet %s; %s", quote(options.Sheet), spelling.Suggest(options.Sheet, names))
	}
	slices.SortStableFunc(candidates, func(x, y sheet) int { return cmp.Compare(y.size, x.size) })
	fault, hasValues := errEmpty, false
	err = b.use(func(a archive) error {
		for _, s := range candidates {
			if hasValues { // Looking into every sheet would take long, and change nothing.
				others = append(others, shorten(s.name))
				continue
			}
			var rows []row
			if err := b.useSheet(ctx, a, s, func(r *sheetReader) (err error) { rows, err = sampleRows(r); return err }); err != nil {
				return err
			}
			if len(rows) == 0 {
				continue
			}
			fault, others = errNoHeader, append(others, shorten(s.name))
			at := headerAmong(rows)
			hasValues = at >= 0 && slices.ContainsFunc(rows[at+1:], func(r row) bool { _, values := r.census(); return values > 0 })
			if at >= 0 && (hasValues || header.at == 0) {
				chosen, header = s, rows[at]
			}
		}
		return nil
	})
	if err == nil && header.at == 0 {
		err = fault
	}
	others = slices.DeleteFunc(others, func(name string) bool { return name == shorten(chosen.name) })
	return chosen, header, options.chose("sheet", chosen.name, others), err
}

// An archive has a workbook's parts by their names in lower case.
type archive map[string]*zip.File

func damaged(err error) error {
	return fmt.Errorf("is a damaged workbook (%w); download it again, or open it and save it anew", err)
}

func (b *workbook) use(read func(archive) error) error {
	return b.from.use(func(r *io.SectionReader) error {
		zipped, err := zip.NewReader(r, r.Size())
		if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
			return damaged(err)
		}
		a := archive{}
		for _, f := range zipped.File {
			a[partName("", f.Name)] = f
		}
		return read(a)
	})
}

func partName(folder, target string) string {
	if target = strings.ToLower(strings.ReplaceAll(target, `\`, "/")); strings.HasPrefix(target, "/") {
		folder = ""
	}
	return path.Join("/", folder, target)
}

// use refuses a part by the size that it claims; archive/zip holds it to that claim.
func (a archive) use(part string, limit int64, read func(io.Reader) error) error {
	f := a[part]
	switch {
	case f == nil:
		return damaged(fmt.Errorf("it has no part %s", quote(part)))
	case f.UncompressedSize64 > uint64(limit):
		return fmt.Errorf("has a part, %s, that unpacks to more than the limit of %s; save the sheet as CSV", quote(f.Name), byteCount(limit))
	}
	r, err := f.Open()
	if err != nil {
		return damaged(err)
	}
	defer r.Close() //nolint:errcheck // Nothing was written.
	return read(r)
}

func (a archive) decode(part string, into any) error {
	return a.use(part, maxPartBytes, func(r io.Reader) error {
		if err := xml.NewDecoder(r).Decode(into); err != nil {
			return damaged(err)
		}
		return nil
	})
}

// related returns the parts that a part refers to, by their ids and by the last word of their types.
func (a archive) related(part string) (map[string]string, error) {
	var list struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	folder, name := path.Split(part)
	err := a.decode(folder+"_rels/"+name+".rels", &list)
	parts := map[string]string{}
	for _, r := range list.Relationship {
		parts["id "+r.ID], parts[path.Base(r.Type)] = partName(folder, r.Target), partName(folder, r.Target)
	}
	return parts, err
}

func (a archive) mainPart() (string, error) {
	const usual = "/xl/workbook.xml"
	switch {
	case a[usual] != nil:
		return usual, nil
	case a["/content.xml"] != nil:
		return "", errors.New("is an OpenDocument file (ods); save it as xlsx or CSV")
	case a["/xl/workbook.bin"] != nil:
		return "", errors.New("is a binary workbook (xlsb); save it as xlsx or CSV")
	case a["/index/document.iwa"] != nil:
		return "", errors.New("is a Numbers document; export it as xlsx or CSV")
	}
	if parts, _ := a.related("/"); strings.Contains(parts["officeDocument"], "workbook") { // Any other archive has no such list.
		return parts["officeDocument"], nil
	}
	return "", errors.New("is a zip archive or a document, not a workbook; unpack it, or save the table as xlsx or CSV")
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
		found := sheet{name: s.Name, part: parts["id "+s.ID], isHidden: s.State != "" && s.State != "visible"}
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
		return a.use(part, maxHeldBytes, func(r io.Reader) error { return b.loadTexts(newTagReader(ctx, r)) })
	}
	return nil
}

func (b *workbook) loadStyles(a archive, part string) error {
	var sheet struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	err := a.decode(part, &sheet)
	custom := map[int]style{}
	for _, format := range sheet.Formats {
		custom[format.ID] = styleOf(format.Code)
	}
	for _, cell := range sheet.Cells {
		s, isCustom := custom[cell.Format]
		if !isCustom {
			s = builtInStyle(cell.Format)
		}
		b.styles = append(b.styles, s)
	}
	return err
}

// builtInStyle follows §18.8.30, the East Asian formats included.
func builtInStyle(id int) style {
	switch {
	case 18 <= id && id <= 21, 32 <= id && id <= 33, 45 <= id && id <= 47:
		return clockStyle
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return dateStyle
	}
	return plainStyle
}

var (
	// literals are the parts of a number format that say nothing about the value.
	literals    = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general`)
	elapsedTime = regexp.MustCompile(`\[(h+|m+|s+)\]`)
)

func styleOf(code string) style {
	code = strings.ToLower(code)
	switch bare := literals.ReplaceAllString(code, ""); {
	case elapsedTime.MatchString(code):
		return clockStyle
	case strings.ContainsAny(bare, "#?") || strings.HasPrefix(bare, "0"):
		return plainStyle
	case strings.ContainsAny(bare, "dy"), strings.Contains(bare, "mmm"):
		return dateStyle
	case strings.ContainsAny(bare, "hs"):
		return clockStyle
	}
	return plainStyle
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
		return read(&sheetReader{book: b, tags: newTagReader(ctx, r), width: maxColumns})
	})
}
