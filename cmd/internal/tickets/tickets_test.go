package tickets_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/internal/datafile"
)

func read(t *testing.T, rows string) *tickets.Tickets {
	t.Helper()
	path := filepath.Join(t.TempDir(), "export.csv")
	if err := os.WriteFile(path, []byte("state,from,to\n"+rows), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := datafile.Open(t.Context(), path, datafile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	columns := tickets.Columns{From: "from", To: "to"}.Completed(file.Columns())
	table, err := file.Read(t.Context(), columns.From, columns.To, columns.Status)
	if err != nil {
		t.Fatal(err)
	}
	all, err := tickets.Read(table, columns)
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func hasNotes(t *testing.T, all *tickets.Tickets, want ...string) {
	t.Helper()
	if !slices.EqualFunc(all.Notes, want, strings.Contains) {
		t.Errorf("the notes are\n%s\nwant\n%s", strings.Join(all.Notes, "\n"), strings.Join(want, "\n"))
	}
}

func TestEveryKindOfRow(t *testing.T) {
	all := read(t, `Done,2024-01-01,2024-01-03
Open,2024-01-08,
Done,,2024-01-11
Done,2024-01-05,2024-01-04
Done,2024-01-05,2024-01-05
Re-opened,2024-01-02,2024-01-03
Done,2024-01-10,
`)
	if !slices.Equal(all.Values, []float64{48, 72, 0, 24, 24}) ||
		!slices.Equal(all.Open, []bool{false, true, false, false, true}) ||
		!slices.Equal(all.Windows, []float64{240, 72, 144, 216, 24}) || !slices.Equal(all.Rows, []int{0, 1, 4, 5, 6}) ||
		all.Resolution != 24 {
		t.Errorf("got %+v", all)
	}
	hasNotes(t, all, `1 row with no usable date in "from" (line 4)`,
		`says open, as in "Re-opened" (line 7)`, `says closed, as in "Done" (line 8)`,
		`"to" is before "from" (line 5)`, "12 hours, half the clock's step (line 6)")
}

func TestATeamsOwnStatuses(t *testing.T) {
	hasNotes(t, read(t, `Fertig,2024-01-01,2024-01-03
Offen,2024-01-02,
Offen,2024-01-02,
Offen,2024-01-02,2024-01-04
`), `says open, as in "Offen" (line 5)`)
}

func TestEndsWithoutATimeOfDay(t *testing.T) {
	all := read(t, "Done,2024-01-01 09:30,2024-01-01\nDone,2024-01-01 10:15,2024-01-03\nOpen,2024-01-02 11:00,\n")
	if !slices.Equal(all.Values, []float64{0, 48, 24}) || all.Resolution != 24 {
		t.Errorf("got %+v", all)
	}
	hasNotes(t, all, "no time of day", `took only the day of "from"`, "12 hours")
}

func TestAStrayDateIsPointedOut(t *testing.T) {
	rows := "Open,2024-01-01,\n"
	for day := 10; day < 20; day++ {
		rows += fmt.Sprintf("Done,2024-01-%d,2024-02-%d\n", day, day)
	}
	hasNotes(t, read(t, rows))
	hasNotes(t, read(t, rows+"Done,2024-01-01,2042-01-01\n"), "aged to 2042-01-01 (line 13)")
}

func TestAGarbledEndIsNotedOnceAndAWordForOpenIsNone(t *testing.T) {
	all := read(t, "Done,2024-01-01,soon\nOpen,2024-01-01,Unresolved\n"+strings.Repeat("Done,2024-01-01,2024-01-03\n",
		9))
	if len(all.Values) != 10 || !all.Open[0] {
		t.Errorf("got %+v", all)
	}
	hasNotes(t, all, `"Unresolved" as having no date (line 3)`, `"to" is not a date, such as "soon" (line 2)`)
}
