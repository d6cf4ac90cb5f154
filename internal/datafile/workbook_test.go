package datafile

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAWorkbookFromAnotherWriter(t *testing.T) {
	made := time.Date(2024, 2, 1, 15, 31, 7, 0, time.UTC)
	for _, from1904 := range []bool{false, true} {
		book := excelize.NewFile()
		must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		must(t, book.SetCellValue("Sheet1", "A1", "Read me first"))
		_, err := book.NewSheet("Tickets")
		must(t, err)
		for at, cells := range map[string][]any{
			"A1": {"Export"}, "B3": {"Title", "Made", "Hours"}, "B4": {"a <&> b", made, 1.234}, "B7": {true, nil, "2"},
		} {
			must(t, book.SetSheetRow("Tickets", at, &cells))
		}
		saved, err := book.WriteToBuffer()
		must(t, err)

		table, err := readTable(saved.String(), Options{}, "title", "made", "hours")
		must(t, err)
		titles, _ := table.Texts("title")
		hours, _ := table.Numbers("hours")
		times, err := table.Times("made")
		must(t, err)
		if !slices.Equal(titles, []string{"a <&> b", "true"}) || !slices.Equal(hours.Values, []float64{1.234, 2}) ||
			times.Seconds[0][0] != float64(made.Unix()) || table.Place(1) != "row 7" {
			t.Errorf("got %q, %v and %v, down to %s", titles, hours, times, table.Place(1))
		}
		want := []string{
			`read the sheet "Tickets"; with --sheet you can choose "Sheet1"`, "above the header (row 1)",
			"2 rows with no content (the first is row 5)",
		}
		if !slices.EqualFunc(table.Notes, want, strings.Contains) {
			t.Errorf("got notes %q", table.Notes)
		}
		_, err = readTable(saved.String(), Options{Sheet: "ticket"})
		wantError(t, err, `there is no sheet "ticket"; did you mean "Tickets"?`)
		_, err = readTable(saved.String(), Options{Sheet: "sheet1"}, "hours")
		wantError(t, err, `use "Read me first"`)
	}
}

func zipped(t testing.TB, parts map[string]string) string {
	var saved bytes.Buffer
	w := zip.NewWriter(&saved)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		part, err := w.CreateHeader(&zip.FileHeader{Name: name})
		must(t, err)
		_, err = io.WriteString(part, parts[name])
		must(t, err)
	}
	must(t, w.Close())
	return saved.String()
}

const someTexts = `<sst><si><t>hours</t></si><si/>` +
	`<si><r><t>1</t></r><r><t xml:space="preserve">2</t></r><rPh><t>9</t></rPh></si></sst>`

// workbookWith has a column "hours", with these rows under it.
func workbookWith(t testing.TB, rows, texts string) string {
	return zipped(t, map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="a" r:id="1"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="x/worksheet" Target="/xl/Sheet.xml"/>
			<Relationship Id="2" Type="x/styles" Target="styles.xml"/>
				<Relationship Id="3" Type="x/sharedStrings" Target="texts.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/>
			<numFmt numFmtId="165" formatCode="[Red]0.0&quot; days&quot;"/></numFmts>
			<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/>
			<xf numFmtId="22"/></cellXfs></styleSheet>`,
		"xl/texts.xml": texts,
		"xl/sheet.xml": `<?xml version="1.0"?><worksheet><sheetData><row><c t="s"><v>0</v></c></row>` + rows +
			`</sheetData></worksheet>`,
	})
}

var cellForms = map[string]string{
	`<c t="str"><v>a_x0020_b_x005F_x0020__xD83D__xDE00_</v></c>`: "a b_x0020_😀",
	`<c s="2" t="d"><v>1899-12-31T02:00:00</v></c>`:              "26:00:00",
	`<c s="4"><v>1.5</v></c>`:                                    "36:00:00",
	`<c s="4"><v>45322.5</v></c>`:                                "2024-01-31 12:00:00",
	`<c t="s"><v>2</v></c>`:                                      "12",
	`<x:c r = 'A2' t="n"><x:v>3</x:v></x:c>`:                     "3",
	`<c><f>1+1&gt;0</f><v>2</v></c><c r="C2"/>`:                  "2",
	`<c><f>B1*2</f><v></v></c>`:                                  "=B1*2",
	`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`:                      "#DIV/0!",
	`<c t="inlineStr"><is><t>a<![CDATA[>]]></t></is></c>`:        "a>",
	`<c t="d"><v>2024-01-31T10:00:00</v></c>`:                    "2024-01-31T10:00:00",
	`<c s="1"><v>45322.5</v></c>`:                                "2024-01-31 12:00:00",
	`<c s="1"><v>4.5</v></c>`:                                    "4.5",
	`<c s="2"><v>1.5</v></c>`:                                    "36:00:00",
	`<c s="3"><!-- <v> --><v>45322</v></c>`:                      "45322",
}

func TestCellForms(t *testing.T) {
	for cell, want := range cellForms {
		table, err := readTable(workbookWith(t, "<row>"+cell+"</row>", someTexts), Options{}, "hours")
		if err != nil {
			t.Errorf("%s: %v", cell, err)
		} else if got, _ := table.Texts("hours"); !slices.Equal(got, []string{want}) {
			t.Errorf("%s: got %q, want %q", cell, got, want)
		}
	}
}

func TestWorkbooksThatAreRefused(t *testing.T) {
	var bomb bytes.Buffer
	w := zip.NewWriter(&bomb)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	must(t, err)
	must(t, w.Close())
	for content, want := range map[string]string{
		bomb.String(): "unpacks to more than the limit of 32 MiB",
		zipped(t, map[string]string{"content.xml": ""}):                   "(ods); save it as xlsx or CSV",
		zipped(t, map[string]string{"data.csv": ""}):                      "unpack it",
		workbookWith(t, `<row><c t="s"><v>3</v></c></row>`, someTexts):    "a text that is not there",
		workbookWith(t, `<row r="1"/>`, someTexts):                        "out of order",
		workbookWith(t, `<row><c r="ZZZZZZZZZZZZZZ2"/></row>`, someTexts): "row 2: the row has more than 32768 cells",
		workbookWith(t, ``, "<sst><si>"):                                  "breaks off",
		workbookWith(t, `<row><c><f>B1</f></c></row>`,
			someTexts): "row 2: \"=B1\" in column \"hours\" is a formula with no stored value",
	} {
		_, err := readHours(content, Options{})
		wantError(t, err, want)
	}
}

func TestOnlyTheTextsOfAWorkbookAreDoubted(t *testing.T) {
	const stored, text = `<row><c><v>1.234</v></c></row>`, `<row><c t="str"><v>16.200</v></c></row>`
	_, err := readHours(workbookWith(t, stored+text, someTexts), Options{})
	wantError(t, err, `row 3: "16.200" could be 16.2 or 16200`)
	got, err := readHours(workbookWith(t, stored+text, someTexts), Options{Decimal: "comma"})
	if err != nil || !slices.Equal(got.Values, []float64{1.234, 16200}) {
		t.Errorf("got %v, %v", got, err)
	}
}
