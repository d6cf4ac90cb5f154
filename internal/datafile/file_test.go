package datafile

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"
)

func gzipped(t testing.TB, content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, content)
	must(t, err)
	must(t, w.Close())
	return packed.String()
}

const (
	xesHead = `<?xml version="1.0"?><!-- made up --><log xes.version="1.0">`
	someLog = xesHead + `<global scope="event"><float key="hours" value="9"/></global>
<trace><string key="concept:name" value="a &amp; b"/>
	<event><float value='1' key="hours"><float key="hours" value="8"/></float><string key="note" value="x > y"/></event>
</trace>
<trace><event><list key="l"><values><float key="hours" value="7"/></values></list><int key="hours" value="2"/></event>
</trace></log>`
)

func TestALogHasARowForEachEvent(t *testing.T) {
	table, err := readTable(someLog, Options{}, "case:concept:name", "note")
	must(t, err)
	names, _ := table.Texts("case:concept:name")
	if !slices.Equal(names, []string{"a & b", "trace 2"}) || table.Cells("note")(0) != "x > y" ||
		table.Place(1) != "event 2" {
		t.Errorf("got %q and %q, down to %s", names, table.Cells("note")(0), table.Place(1))
	}
}

func TestSeveralFilesAreOneTable(t *testing.T) {
	paths := []string{
		writeFile(t, "id;hours\n1;1\n2;2\n"),
		writeFile(t, gzipped(t, `{"total": 2, "issues": [{"Hours": 3, "id": 3}]}`)),
		writeFile(t, `{"total": 2, "issues": [{"hours": 4}]}`),
		writeFile(t, gzipped(t, workbookWith(t, "<row><c><v>5</v></c></row>", someTexts))),
	}
	file, err := OpenAll(t.Context(), paths, Options{})
	must(t, err)
	table, err := file.Read(t.Context(), "hours")
	must(t, err)
	got, err := table.Numbers("hours")
	if err != nil || !slices.Equal(got.Values, []float64{1, 2, 3, 4, 5}) || table.Notes != nil {
		t.Errorf("got %v, %v and %q", got, err, table.Notes)
	}
	if !slices.Equal(table.Pages, []int{0, 2, 3, 4}) || table.Place(1) != "line 3 of data.csv" ||
		table.Place(4) != "row 2 of data.csv" {
		t.Errorf("the pages are %v, and the places %q and %q", table.Pages, table.Place(1), table.Place(4))
	}

	paths[2] = writeFile(t, "hours\n\nsoon\n")
	file, err = OpenAll(t.Context(), paths, Options{})
	must(t, err)
	table, err = file.Read(t.Context(), "hours")
	must(t, err)
	_, err = table.Numbers("hours")
	wantError(t, err, paths[2]+`:3: "soon"`)
	if !slices.EqualFunc(table.Notes, []string{"data.csv: skipped 1 row", "has 1 of the 2 records"}, strings.Contains) {
		t.Errorf("got notes %q", table.Notes)
	}
}

func TestGzipIsHeldToItsEndAndItsLimit(t *testing.T) {
	packed := gzipped(t, "hours\n"+strings.Repeat("12\n", 5000))
	_, err := readHours(packed[:len(packed)-9], Options{})
	wantError(t, err, "is a damaged gzip archive")
	count, err := io.Copy(io.Discard, &gunzipper{packed: strings.NewReader(packed), limit: 1 << 10})
	wantError(t, err, "unpacks to more than the limit of 1 KiB")
	if count > 1<<10 {
		t.Errorf("%d bytes came through", count)
	}
}

func TestACellMayListItems(t *testing.T) {
	for _, content := range []string{
		"id,labels,labels\n1,a,b c\n", "id,labels\n1,\"a; b c\"\n", `[{"id": 1, "labels": ["a", "b c"]}]`,
		`[{"id": 1, "labels": [{"name": "a"}, {"name": "b c", "id": 2}]}]`,
	} {
		table, err := readTable(content, Options{}, "labels")
		must(t, err)
		if got := table.Items("labels")(0); !slices.Equal(got, []string{"a", "b c"}) {
			t.Errorf("%s: got %q", content, got)
		}
	}
}
