package datafile

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// readDates reads rows of "from;to".
func readDates(options Options, rows ...string) (Times, error) {
	table, err := readTable("from;to\n"+strings.Join(rows, "\n"), options, "from", "to")
	if err != nil {
		return Times{}, err
	}
	return table.Times("from", "to")
}

func written(seconds float64) string {
	if math.IsNaN(seconds) {
		return "none"
	}
	return time.UnixMilli(int64(math.Round(1000 * seconds))).UTC().Format("2006-01-02 15:04:05.999")
}

var dateForms = map[string][]string{
	"2022-12-21 15:31:00": {
		"2022-12-21T15:31", "2022-12-21 15:31:00 UTC", "2022-12-21T16:31:00.000+0100", "2022-12-21 10:31:00 -05:00",
		"2022-12-21T15:31:00Z",
		"21/Dec/22 3:31 PM", "21/dec/22 15:31", "21/Dez/22 3:31 pm", "21-DEC-2022 03.31.00 PM",
		"12/21/2022 3:31:00\u202FPM", "21.12.22, 15:31 Uhr",
		"21/12/2022 03:31:00 p. m.", "21/12/2022 03:31:00 p.\u00A0m.", "21/gru/22 3:31 PM", "21/дек/22 3:31 PM",
		"21/十二月/22 3:31 下午", "21/12月/22 3:31 午後", "2022. 12. 21. 오후 3:31", "21.12.2022 klo 15.31",
		"21/Ara/22 3:31 ÖS", "21/12/2022 3:31 μ.μ.", "21 de diciembre de 2022 a las 15:31", "2022年12月21日 下午3:31",
		"Dec 21, 2022 at 3:31 p.m.", "Wed, 21 Dec 2022 16:31:00 +0100", "Wed Dec 21 16:31:00 2022 +0100",
		"Wed Dec 21 07:31:00 PST 2022",
		"Wed Dec 21 2022 16:31:00 GMT+0100 (Central European Standard Time)", "20221221T153100Z",
		"2022-12-21 21:01:00 +0530 IST", "2022/12/21 15:31", "21 déc. 2022 15:31",
		"2022-12-21 21:01 IST", "2022-12-21 16:31 BST", "44916.6465277778", "44916,64653", "1671636660",
		"1671636660000",
	},
	"2022-12-21 00:00:00": {
		"2022-12-21", "20221221", "December 21st, 2022", "21-Dec-22", "44916", "2022年12月21日", "21/Dec/22 12:00 AM",
		"2022-12-20T24:00",
	},
	"2022-12-21 12:05:00":     {"21/Dec/22 12:05 PM"},
	"2022-12-21 15:31:07.123": {"2022-12-21T15:31:07.1230000Z", "2022-12-21 15:31:07,123"},
	"1999-12-21 00:00:00":     {"21/12/99", "99-12-21"},
	"none":                    {"NA", "0001-01-01T00:00:00Z", "0000-00-00 00:00:00", "12/31/9999"},
}

func TestDateForms(t *testing.T) {
	for want, forms := range dateForms {
		for _, form := range forms {
			if got, err := readDates(Options{}, form+";"); err != nil || written(got.Seconds[0][0]) != want {
				t.Errorf("%q: got %v, %v; want %s", form, got, err, want)
			}
		}
	}
}

func TestNearDatesAreNotDates(t *testing.T) {
	for _, text := range []string{
		"2023-02-29", "2022-13-01", "31/04/2022", "2022-12-21 25:00", "2022-12-21 10:60", "2022-12", "Dec 2022", "12",
		"15:31", "1.5", "1.2.3",
		"2022-12-21 15:31 XYZ", "2022-12-21 13:00 AM", "0222-12-21", "2022-12-21 5", "soon", "2022-12-21 10:00 +25:00",
		"Dec Jan 2022", "2022-12-21-04",
	} {
		_, err := readDates(Options{}, "2022-01-01;"+text)
		wantError(t, err, ":2: ", text, "is not a date")
	}
}

func TestWhatTheTimePackageWritesComesBack(t *testing.T) {
	layouts := []string{
		time.RFC3339, time.RFC1123Z, time.RubyDate, "02/01/2006 15:04:05 -0700", "1/2/06 3:04:05 PM -07:00",
		"2.1.2006 15:04:05Z07:00", "02/Jan/06 3:04:05 PM -0700",
	}
	rapid.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 900*rapid.IntRange(-48, 56).Draw(t, "zone"))
		from := time.Unix(rapid.Int64Range(0, 3e9).Draw(t, "from"), 0).In(zone)
		to := time.Date(1999, 12, 25, 0, 0, 0, 0, zone) // settles the order
		layout := rapid.SampledFrom(layouts).Draw(t, "layout")
		got, err := readDates(Options{}, from.Format(layout)+";"+to.Format(layout))
		if err != nil || got.Seconds[0][0] != float64(from.Unix()) || got.Seconds[1][0] != float64(to.Unix()) {
			t.Fatalf("%s: got %v, %v", from.Format(layout), got, err)
		}
	})
}

func TestDateOrder(t *testing.T) {
	for _, c := range []struct{ order, rows, want string }{
		{"", "01/02/2024; 13/02/2024", "2024-02-01"},
		{"", "01/02/2024; \n;02/13/2024", "2024-01-02"},
		{"", "01/01/2024; 02/02/2024", "2024-01-01"},
		{"", "01.02.2024;", "2024-02-01 00:00:00 read 1 row such as \"01.02.2024\" with the day first"},
		{
			"", "01/02/2024; 2024-02-13",
			`:2: "01/02/2024" could be 1 February 2024 or 2 January 2024, ` +
				`and no other date settles it; give --date-order dmy|mdy`,
		},
		{
			"", "13/02/2024;\n02/13/2024;",
			`:3: "02/13/2024" cannot have the day first, but "13/02/2024" on line 2 cannot have the month first`,
		},
		{"", "24-01-05; 24-01-28", "--date-order dmy|ymd"},
		{"", "05-01-24; 28-01-24", "2024-01-05"},
		{"", "2024-01-02 10:00 CST;", "2024-01-02 16:00:00 read 1 row of \"from\" taking CST for America's"},
		{"mdy", "01/02/2024;", "2024-01-02"},
		{"ymd", "24-01-05;", "2024-01-05"},
		{"mdy", "21/Dec/22;", "2022-12-21"},
		{"mdy", "13/02/2024;", "is not a date under --date-order mdy"},
	} {
		times, err := readDates(Options{DateOrder: c.order}, c.rows)
		if err != nil {
			wantError(t, err, c.want)
		} else if got := written(times.Seconds[0][0]) + " " +
			strings.Join(times.Notes, ""); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.rows, got, c.want)
		}
	}
}

func TestResolutionIsThatOfTheValues(t *testing.T) {
	for row, want := range map[string]time.Duration{
		"2024-01-01T00:00:00+02:00;": day, "2024-01-01;2024-01-01 10:00:00": time.Minute,
		"45000.5;45000.50001": time.Second, "2024-01-01 10:00:00.25;": time.Millisecond,
	} {
		if got, err := readDates(Options{}, row); err != nil || got.Resolution != want {
			t.Errorf("%s: got %v, %v", row, got.Resolution, err)
		}
	}
}

func TestDatesThatASpreadsheetHalfConverted(t *testing.T) {
	got, err := readDates(Options{}, "2024-01-02;", "2024-05-02;", "13/02/2024;")
	if err != nil || !slices.EqualFunc(got.Notes, []string{"swapped"}, strings.Contains) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAGarbledEndDoesNotMakeATicketOpen(t *testing.T) {
	got, err := readDates(Options{},
		append(slices.Repeat([]string{"2024-01-01;2024-01-02"}, 19), "2024-01-01;2024-02-30")...)
	want := `skipped 1 row where "to" is not a date, such as "2024-02-30" (line 21)`
	if err != nil || !math.IsNaN(got.Seconds[0][19]) || !slices.Equal(got.Notes, []string{want}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestEachWordOfADateHasOneMeaning(t *testing.T) {
	forEachDateWord(func(word string, meaning dateWord) {
		if dateWords[word] != meaning || word != strings.ToLower(word) ||
			(meaning.kind == monthName && meaning.value > 12) {
			t.Errorf("%q is %v, and also %v", word, meaning, dateWords[word])
		}
	})
	for line := range strings.Lines(dateWordTable) {
		if fields := strings.Fields(line); strings.HasPrefix(line, "months") && len(fields) != 2+12 {
			t.Errorf("these are not twelve: %s", line)
		}
	}
}
