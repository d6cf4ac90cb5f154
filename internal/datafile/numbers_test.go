package datafile

import (
	"context"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	_ "github.com/plansim/plansim/internal/seeded"
	"pgregory.net/rapid"
)

func open(ctx context.Context, path string, from source, options Options) (*File, error) {
	p, err := openPart(ctx, path, from, options)
	if err != nil {
		return nil, err
	}
	return join(p), nil
}

func readTable(content string, options Options, names ...string) (*Table, error) {
	file, err := open(context.Background(), "data", holding([]byte(content)), options)
	if err != nil {
		return nil, err
	}
	return file.Read(context.Background(), names...)
}

// readHours returns the column "hours" without its gaps, and with all notes.
func readHours(content string, options Options) (Numbers, error) {
	table, err := readTable(content, options, "hours")
	if err != nil {
		return Numbers{}, err
	}
	n, err := table.Numbers("hours")
	return Numbers{
		Values: slices.DeleteFunc(n.Values, math.IsNaN), Notes: slices.Concat(table.Notes, n.Notes, n.Missing),
	}, err
}

// readable files all have a column "hours". Each note must contain its entry of notes.
var readable = []struct {
	name, text string
	values     []float64
	notes      []string
}{
	{"commas", "id,hours\n1,2.5\n2,-3e2\n", []float64{2.5, -300}, nil},
	{"semicolons", "id;hours\n1;2,5\n2;1.234,5", []float64{2.5, 1234.5}, nil},
	{"tabs, an empty cell first", "id\thours\tx\n\t2,5\t\n", []float64{2.5}, nil},
	{"bars", "id|hours\n1|2\n", []float64{2}, nil},
	{"sep line", "sep=:\nid:hours\n1:2,5\n", []float64{2.5}, nil},
	{"quoted sep line", "\"sep=;\"\nid;hours\n1;2\n", []float64{2}, nil},
	{"one column, decimal commas", "hours\n1,5\n2\n", []float64{1.5, 2}, nil},
	{"commas in a semicolon header", "cost, net, EUR;hours\n1,5;2,5\n", []float64{2.5}, nil},
	{"semicolons in text", "tags,hours\na;b;c,1\nd;e;f,2\n", []float64{1, 2}, nil},
	{"case and padding", " id ,  \"Ho urs\" \n 1 , \" 2\u00A0\" \n", []float64{2}, nil},
	{"underscores", "id,Ho_urs\n1,2\n", []float64{2}, nil},
	{"exact name wins", "Hours,hours\n1,2\n", []float64{2}, nil},
	{"NumPy header", "# hours\n1.0e+00\n", []float64{1}, nil},
	{"unescaped quotes", "title\thours\n\"Save as\" fails\t1\n5\" disk\t2\n", []float64{1, 2}, nil},
	{"delimiter after every row", "id,hours\n1,2,\n2,3,\n", []float64{2, 3}, nil},
	{"delimiter after the header", "id,hours,\n1,2\n", []float64{2}, nil},
	{"empty rows at the end", "id,hours\n1,2\n,\n\n", []float64{2}, nil},
	{"copies of a column", "hours,hours\n1,1\n2,2\n", []float64{1, 2}, nil},
	{"an empty namesake", "hours,hours\n,1\n,2\n", []float64{1, 2}, nil},
	{"another name repeated", "a,a,hours\n1,2,3\n", []float64{3}, nil},
	{"numbered ids", "id,hours\n#1,2\n", []float64{2}, nil},

	{"thousands settled by a decimal", "hours\n1,234\n2.5\n", []float64{1234, 2.5}, nil},
	{"thousands settled by millions", "id;hours\n1;1.234\n2;1.234.567\n", []float64{1234, 1234567}, nil},
	{"decimals settled by a zero", "hours\n1,234\n0,125\n", []float64{1.234, 0.125}, nil},
	{"decimals settled by a long whole", "hours\n1,234\n1234,567\n", []float64{1.234, 1234.567}, nil},
	{"three decimals between commas", "id,hours\n1,1.234\n", []float64{1.234}, nil},
	{"spaces and apostrophes", "hours\n1 234,5\n1\u202F000\n2'500\n", []float64{1234.5, 1000, 2500}, nil},
	{"Indian groups", "hours\n12,34,567\n", []float64{1234567}, nil},
	{"signs", "hours\n+1\n−2\n(3)\n4-\n.5\n", []float64{1, -2, -3, -4, 0.5}, nil},
	{"money", "hours\n$1,200.50\n-$2\n$-3\n($4)\n5\n", []float64{1200.5, -2, -3, -4, 5}, nil},
	{"money, sign last", "hours\n1,50 €\n", []float64{1.5}, nil},
	{"kept as text", "hours\n=\"12\"\n'007\n１．５\n", []float64{12, 7, 1.5}, nil},

	{
		"a bar in every row", "id,hours,rank\n1,2,0|a:\n2,3,0|b:\n3,4,0|c:\n", []float64{2, 3, 4}, nil,
	},
	{
		"a bar in every row, under a title", "Export\nid,hours,rank\n1,2,0|a:\n2,3,0|b:\n3,4,0|c:\nTotal,9\n",
		[]float64{2, 3, 4}, []string{"above the header", "totals"},
	},
	{
		"a table in a quoted cell", "id,hours,text\n1,2,\"" + strings.Repeat("|a|b|c|\n", 50) + "\"\n2,3,\n",
		[]float64{2, 3}, nil,
	},
	{
		"a wider page", "id,who,hours\n1,a,2\nTotal,,2\nid,who,who,what,hours\n2,a,b,c,3\n", []float64{2, 3},
		[]string{"totals or remarks at the end (line 3)", "further page with other columns (line 4)"},
	},
	{
		"a column of the second page only", "id,who\n1,a\nid,hours,who\n2,3,a\n", []float64{3},
		[]string{"further page", `1 row as blank in "hours", which their header lacks (line 2)`, "is blank"},
	},
	{
		"pages joined without a line end", "id,who,hours\n1,a,2id,hours,who\n2,3,a\n", []float64{2, 3},
		[]string{"further page"},
	},
	{"padded thousands", "id,hours\n1,16.200\n2,900\n", []float64{16.2, 900}, []string{"not a thousands separator"}},
	{"durations", "hours\nPT2H0M0S\nP1DT30M\n0\n", []float64{2, 24.5, 0}, []string{"as durations, in hours"}},

	{"JSON with a token", `{"issues": [{"hours": 1}], "nextPageToken": "a"}`, []float64{1}, []string{"more follow"}},
	{
		"JSON to the last token", `{"issues": [{"hours": 1}], "nextPageToken": "a"} {"issues": [{"hours": 2}]}`,
		[]float64{1, 2}, nil,
	},
	{"JSON with a link", `{"value": [{"hours": 1}], "@odata.nextLink": "a"}`, []float64{1}, []string{"more follow"}},
	{"JSON with no link", `{"tickets": [{"hours": 1}], "next_page": null}`, []float64{1}, nil},
	{"JSON search", `{"search": {"issueCount": 3, "nodes": [{"hours": 1}]}}`, []float64{1}, []string{"1 of the 3"}},
	{"XES", someLog, []float64{1, 2}, nil},
	{"JSON array", `[{"id": 1, "Hours": 1.234}, {"Hours": "2"}]`, []float64{1.234, 2}, nil},
	{
		"JSON Lines with lists", "{\"hours\": 1, \"labels\": [{\"hours\": 8}, {\"hours\": 9}]}\r\n\n{\"hours\": 2}\n",
		[]float64{1, 2}, nil,
	},
	{"JSON arrays in a row", `[{"hours": 1}][{"hours": 2}] []`, []float64{1, 2}, nil},
	{"JSON array of pages", `[[{"hours": 1}], [{"hours": 2}]]`, []float64{1, 2}, nil},
	{"JSON in an object", `{"tags": ["a"], "data": {"my list": [{"h\u006furs": 1}]}}`, []float64{1}, nil},
	{
		"JSON pages in objects",
		`{"total": 3, "issues": [{"hours": 1}, {"hours": 2}]} {"total": 3, "issues": [{"hours": 3}]}`,
		[]float64{1, 2, 3}, nil,
	},
	{"JSON list of numbers", `{"hours": [1, 2]}`, []float64{1, 2}, nil},
	{
		"JSON from Python", `[{"hours": NaN, "a": "\"NaN\\"}, {"a": NaN, "hours": 2}]`, []float64{2},
		[]string{"marked as missing"},
	},
	{
		"JSON pages by token", `{"isLast": false, "issues": [{"hours": 1}, {"hours": 2}]} {"isLast": true,
			"issues": [{"hours": 3}]}`, []float64{1, 2, 3}, nil,
	},
	{"JSON last page missing", `{"isLast": false, "issues": [{"hours": 1}]}`, []float64{1}, []string{"more follow"}},
	{
		"GraphQL page missing", `{"data": {"nodes": [{"hours": 1}], "pageInfo": {"hasNextPage": true}}}`, []float64{1},
		[]string{"more follow"},
	},
	{
		"GraphQL total", `{"data": {"totalCount": 2, "nodes": [{"hours": 1}]}}`, []float64{1},
		[]string{"has 1 of the 2 records"},
	},
	{"JSON page missing", `{"total": 9, "issues": [{"hours": 1}]}`, []float64{1}, []string{"has 1 of the 9 records"}},
	{
		"JSON with two lists", `{"a": [{"b": 1}], "c": [{"hours": 1}]}`, []float64{1},
		[]string{`read the array "c"; with --sheet you can choose "a"`},
	},
	{
		"JSON with gaps", `[{"id": 1}, null, {"hours": null}, {"hours": 2}]`, []float64{2},
		[]string{"in place of a record (item 2)", "2 rows where \"hours\" is blank (the first is item 1)"},
	},

	{
		"preamble with a date", "Project,Demo\nMade,2024-01-31\n\nid,hours\n1,2\n", []float64{2},
		[]string{"2 rows above the header"},
	},
	{"title over one column", "Our effort\nhours\n1\n2\n", []float64{1, 2}, []string{"above the header"}},
	{"unnamed columns", ",,hours\na,b,1\nc,d,2\n", []float64{1, 2}, nil},
	{
		"a year as a name, under a date", "Project,Demo\nMade,2024-01-31\na,b,c,d,2024,hours\n1,2,3,4,5,6\n",
		[]float64{6}, []string{"2 rows above"},
	},
	{
		"a first row too wide", "id,hours\n1,a,b,c\n" + strings.Repeat("1,2\n", 9), slices.Repeat([]float64{2}, 9),
		[]string{"more cells"},
	},
	{"years as names", "2023,2024,hours\n1,2,3\n", []float64{3}, nil},
	{
		"three decimals alone", "hours\n2\n1.234\n", []float64{2, 1.234},
		[]string{"1 row such as 1.234 with a decimal point, not a thousands separator (line 3)"},
	},
	{
		"title", "\nExport, May\nBy team\n\nid;hours\n1;2\n", []float64{2},
		[]string{"skipped 2 rows above the header (the first is line 2)"},
	},
	{"title that is the name", "Hours,\nid,hours\n1,2\n", []float64{2}, []string{"above the header"}},
	{"preamble with the name", "unit,hours\n\nhours,id\n1,2\n", []float64{1}, []string{"above the header"}},
	{
		"gaps", "id,hours\n1,\n2,NA\n\n3,4\n4,n/a\n5\n", []float64{4},
		[]string{
			"1 row with no content (line 4)", "fewer cells", `2 rows where "hours" is blank (the first is line 2)`,
			`2 rows where "hours" is marked as missing, as by NA (the first is line 3)`,
		},
	},
	{"comment", "id,hours\n1,2\n# checked\n2,3\n", []float64{2, 3}, []string{"starting with # (line 3)"}},
	{
		"joined files", "id,hours\n1,NA\n\uFEFFid,hours\n2,3\n", []float64{3},
		[]string{"repeating the header (line 3)", "missing"},
	},
	{
		"totals", "id,hours\n1,2\n2,3\nGrand Total:,5\nMade on Monday\n", []float64{2, 3},
		[]string{"skipped 2 rows of totals or remarks at the end (the first is line 4)"},
	},
	{"subtotal", "id,hours\n1,2\nSubtotal,2\n2,3\n", []float64{2, 2, 3}, []string{"kept 1 row of what may be totals"}},
	{"nothing but a total", "id,hours\nTotal,2\n", []float64{2}, []string{"kept 1 row"}},
	{
		"cut-off row", "id,hours,who\n1,2,a\n2,3", []float64{2, 3},
		[]string{"fewer cells than the header; check that none is missing (line 3)"},
	},
	{"shifted row", "id,hours,note\n1,2,\n2,3,5,\n", []float64{2, 3}, []string{"more cells than the header"}},
	{
		"one row too wide", "id,hours\n1,2,5\n" + strings.Repeat("1,2\n", 9), slices.Repeat([]float64{2}, 9),
		[]string{"skipped 1 row with more cells than the header"},
	},
	{
		"stray quotes that pair up", "size,hours\n\"big,1\n5\",2\n", []float64{2},
		[]string{"stray quotation mark (line 2)"},
	},
}

func TestNumbersReads(t *testing.T) {
	for _, c := range readable {
		t.Run(c.name, func(t *testing.T) {
			got, err := readHours(c.text, Options{})
			if err != nil || !slices.Equal(got.Values, c.values) {
				t.Errorf("got %v, %v; want %v", got.Values, err, c.values)
			}
			if !slices.EqualFunc(got.Notes, c.notes, strings.Contains) {
				t.Errorf("got notes %q, want %q", got.Notes, c.notes)
			}
		})
	}
}

func TestLinesAreThoseOfTheFile(t *testing.T) {
	got, err := readTable("sep=,\r\nTitle\r\na,hours,b\r\n\"x\r\ny\",1,z\r\n\r\nx,2,\"y\r\n\r\nz\"\r\nx,3,z", Options{})
	if want := []uint32{4, 7, 10}; err != nil || !slices.Equal(got.places, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

var refused = []struct{ text, want string }{
	{"", ": is empty"},
	{"1,2,3\n4,5,6\n", `: has no row of column names`},
	{"1.5\n2.5\n", `: has no row of column names`},
	{
		"Title\nid;hour;who\n1;2,5;x\n",
		`: there is no column "hours"; did you mean "hour"? (the names were taken from line 2)`,
	},
	{"days\n1,5\n", `use "days"`},
	{"hours, net;id\n1,5;7\n", `did you mean "hours, net"?`},
	{"hours,hours\n1,2\n", `:2: 2 columns are named "hours", and they differ here`},
	{"hours,hours\n1,\n,2\n", `:3: 2 columns`},
	{"hours\n12\n1,234\n", `:3: "1,234" could be 1.234 or 1234`},
	{"id;hours\n1;1.234\n", `:2: "1.234" could be 1.234 or 1234`},
	{"hours\n1.5\n2,5\n", `:3: "2,5" is written for a decimal comma, but "1.5" on line 2 for a decimal point`},
	{"hours\n$1\n€2\n", `:3: "€2" is in another currency than "$1" on line 2`},
	{"id,hours\n1,2,5\n", `:2: the row has more cells than the header's 2`},
	{"id,hours\n1,2\n\"open,3\n2,4\n", `:3: a cell starts with a quotation mark that is not closed`},
	{"id,hours\n\"open,3\n\"b\",4\n", `:2: a cell starts with a quotation mark that is not closed`},
	{"\"id,hours\n1,2\n", `:1: a cell starts with a quotation mark`},
	{"hours\n2024-01-31\n", `:2: "2024-01-31" in column "hours" looks like a date`},
	{"hours\n31.01.2024\n", "looks like a date"},
	{"hours\n1:30\n", "looks like a date or a time"},
	{"hours\n25%\n", "is a percentage"},
	{`{"issues": [{"fields": {"hours": 1}}]}`, `did you mean "fields.hours"?`},
	{"[\n{\"hours\": 1},\n{\"hours\": ", ":3: the JSON breaks off"},
	{"{\"hours\": 1}\n{\"hours\": 1,,}\n", ":2: this is not valid JSON"},
	{`[{"hours": 1}, {"hours": "x"}]`, `: item 2: "x" in column "hours"`},
	{`[{"hours": 1}, {"hours": [2]}]`, `: item 2: "[…" in column "hours"`},
	{`[["hours"], [1]]`, "has arrays of values"},
	{"// exported\n[{\"hours\": 1}]", ":1: this is not valid JSON"},
	{`{"hours": {"0": 1, "1": 2}}`, `orient="records"`},
	{`[]`, "has no records"},
	{`{"total": 0, "issues": []}`, "has no records"},
	{strings.Repeat("[", maxNesting+1), "nested more than 100 deep"},
	{`[{"a":` + strings.Repeat(`[{"a":`, maxNesting), "nested more than 100 deep"},
	{"PK\x03\x04 and no more", "is a damaged workbook"},
	{"\xD0\xCF\x11\xE0", "save it as xlsx"},
	{"<log><trace><event>", "is a damaged XES log"},
	{"<log><trace/></log>", "without events"},
	{gzipSignature + "and no more", "is a damaged gzip archive"},
	{"<html><table>", "is XML or a web page"},
	{"hours\n" + strings.Repeat("x", 1000), `xxx…" in column "hours" is not a finite number`},
	{"id,hours\n" + strings.Repeat(",", maxColumns), ":2: the row has more than 32768 cells"},
	{strings.Repeat("a,", maxColumns) + "hours\n1\n", ":1: the row has more than 32768 cells"},
	{"id,hours_logged\n1,2\n", `did you mean "hours_logged"?`},
}

func TestNumbersRefuses(t *testing.T) {
	for _, c := range refused {
		_, err := readHours(c.text, Options{})
		wantError(t, err, "data:", c.want)
	}
}

func TestNearNumbersAreNotNumbers(t *testing.T) {
	for _, text := range []string{
		"inf", "1e999", "0x10", "1_000", "1e1_0", "1 2", "1,23,4", "12 34 567", "1,234.567,8", "1.2.3", "0 123",
		"--1", "-1-", "(-1)", "3h", "e5", "1e", "+", "$", ",", "#DIV/0!", "1/2", "1-2", "1,2345.6", "1,000.5e3",
	} {
		if isNumber(text) {
			t.Errorf("%q was taken for a number", text)
		}
	}
}

// Whatever encoding/csv writes, with any text around it, comes back exactly.
func TestNumbersSurviveAnyNeighbours(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Range(-1e12, 1e12), 1, 10).Draw(t, "values")
		want = append(want, 0.5) // settles the notation
		mark := rapid.SampledFrom([]string{".", ","}).Draw(t, "decimal mark")
		text := rapid.StringOfN(rapid.SampledFrom([]rune("ab1 ,;|\t\n\"é")), 0, 8, -1)

		var file strings.Builder
		w := csv.NewWriter(&file)
		w.Comma = rune(rapid.SampledFrom(delimiters).Draw(t, "delimiter"))
		rows := [][]string{{"before", "hours", "after"}}
		for _, x := range want {
			number := strings.Replace(strconv.FormatFloat(x, 'g', -1, 64), ".", mark, 1)
			rows = append(rows, []string{text.Draw(t, "before"), number, text.Draw(t, "after")})
		}
		if err := w.WriteAll(rows); err != nil {
			t.Fatal(err)
		}
		if got, err := readHours(file.String(), Options{}); err != nil || !slices.Equal(got.Values, want) {
			t.Fatalf("%q: got %v, %v; want %v", file.String(), got.Values, err, want)
		}
	})
}

func TestAFewSlipsAreSkippedWithANote(t *testing.T) {
	got, err := readHours("hours\n1\n3h\n"+strings.Repeat("2\n", 8), Options{})
	want := `skipped 1 row where "hours" is not a number, such as "3h" (line 3)`
	if err != nil || len(got.Values) != 9 || !slices.Equal(got.Notes, []string{want}) {
		t.Errorf("got %v, %v", got, err)
	}
	_, err = readHours("hours\n1\n3h\n4h\n"+strings.Repeat("2\n", 16), Options{})
	wantError(t, err, `:3: "3h" in column "hours" is not a finite number`, "2 of the column's 19 values")
}

func TestTheDecimalOptionSettlesThousands(t *testing.T) {
	for mark, want := range map[string]float64{"point": 1234, "comma": 1.234} {
		if got, err := readHours("hours\n1,234\n", Options{Decimal: mark}); err != nil || got.Values[0] != want {
			t.Errorf("%s: got %v, %v", mark, got.Values, err)
		}
	}
	if got, err := readHours(`[{"hours": 1.234}]`, Options{Decimal: "comma"}); err != nil || got.Values[0] != 1.234 {
		t.Errorf("a stored number became %v, %v", got.Values, err)
	}
	_, err := readHours("hours\n1,234\n", Options{AsKeys: true})
	wantError(t, err, `decimal = "point" or "comma"`)
}

// Rows, quoted line breaks, CRLF and long characters all come to lie across the ends of blocks.
func TestBlocksLeaveNoSeams(t *testing.T) {
	const row, rows = "\"é\r\n\"\"€\",7\r\n", 2*blockBytes/16 + 1
	for shift := range len(row) {
		table, err := readTable("text"+strings.Repeat(" ", shift)+",hours\r\n"+strings.Repeat(row, rows), Options{},
			"text")
		if err != nil {
			t.Fatal(err)
		}
		texts, _ := table.Texts("text")
		got := slices.Compact(texts)
		if table.Len() != rows || table.at(rows-1) != 2*rows || table.Notes != nil ||
			!slices.Equal(got, []string{"é\n\"€"}) {
			t.Fatalf("shifted by %d: %d rows of %q, %v", shift, table.Len(), got, table.Notes)
		}
	}
}
