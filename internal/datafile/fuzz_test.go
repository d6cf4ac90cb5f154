package datafile

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// readAll holds any file to what the package promises: aligned, finite values, or an Error.
func readAll(t *testing.T, content string) {
	isFine := func(err error) bool {
		_, isOurs := errors.AsType[*Error](err)
		if err != nil && (!isOurs || !strings.HasPrefix(err.Error(), "data:")) {
			t.Fatalf("%#v is no Error that names the file", err)
		}
		return err == nil
	}
	file, err := open(t.Context(), "data", holding([]byte(content)), Options{})
	if !isFine(err) {
		return
	}
	names := file.Columns()
	names = names[:min(len(names), 4)]
	table, err := file.Read(t.Context(), names...)
	if !isFine(err) {
		return
	}
	if !slices.IsSorted(table.places) {
		t.Fatalf("rows are at %v", table.places)
	}
	check := func(values []float64) {
		if len(values) != table.Len() || slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) }) {
			t.Fatalf("%d rows have %v", table.Len(), values)
		}
	}
	for _, name := range names {
		if numbers, err := table.Numbers(name); isFine(err) {
			check(numbers.Values)
		}
		if times, err := table.Times(name); isFine(err) {
			check(times.Seconds[0])
		}
	}
}

func FuzzText(f *testing.F) {
	for _, c := range readable {
		f.Add(c.text)
	}
	for _, c := range refused {
		f.Add(c.text[:min(len(c.text), 100)])
	}
	f.Add("\xFF\xFEh\x00\r\x00\n\x001\x00")
	f.Fuzz(readAll)
}

// A record's value must come out as encoding/json has it.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{`"a\u00e9\n"`, `{"a": [1, {"b": null}], "": 2}`, `1e3`, `[[]]`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		readAll(t, `{"a":`+value+`}`)
		var want string
		if json.Unmarshal([]byte(value), &want) != nil || strings.ToValidUTF8(value, "") != value {
			return
		}
		table, err := readTable(`[{"a": {"b":`+value+`}}]`, Options{}, "a.b")
		must(t, err)
		if got, _ := table.Texts("a.b"); got[0] != trim(want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func FuzzWorksheet(f *testing.F) {
	for cell := range cellForms {
		f.Add(`<row r="3" hidden="1">`+cell+"</row>", someTexts)
	}
	f.Fuzz(func(t *testing.T, rows, texts string) { readAll(t, workbookWith(t, rows, texts)) })
}

func FuzzXES(f *testing.F) {
	f.Add(strings.TrimPrefix(someLog, xesHead))
	f.Fuzz(func(t *testing.T, rest string) { readAll(t, xesHead+rest) })
}

func FuzzGzip(f *testing.F) {
	f.Add(gzipped(f, "id,hours\n1,2\n")[len(gzipSignature):])
	f.Fuzz(func(t *testing.T, rest string) { readAll(t, gzipSignature+rest) })
}

// A date that is read must lie in the years allowed, and mean the same when it is written anew.
func FuzzDates(f *testing.F) {
	for _, forms := range dateForms {
		for _, form := range forms {
			f.Add(form)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		readAll(t, "date\n"+text)
		s, ok := parseStamp(text)
		for o := range dateOrders {
			if seconds, isDate := s.seconds(order(o)); ok && isDate {
				again, _ := parseStamp(written(seconds))
				back, _ := again.seconds(dayFirst)
				if seconds < -2.21e9 || seconds > 7.3e9 ||
					(seconds > -2.2e9 && seconds < 7.2e9 && math.Abs(back-seconds) > 0.001) {
					t.Fatalf("%q is %v, and then %v", text, seconds, back)
				}
			}
		}
	})
}

func TestReadingStopsWithItsContext(t *testing.T) {
	for _, content := range []string{"hours\n1\n", `[{"hours": 1}]`, workbookWith(t, "", someTexts)} {
		ctx, cancel := context.WithCancel(t.Context())
		file, err := open(ctx, "data", holding([]byte(content)), Options{})
		must(t, err)
		cancel()
		_, err = file.Read(ctx, "hours")
		if _, isBadInput := errors.AsType[*Error](err); isBadInput || !errors.Is(err, context.Canceled) {
			t.Errorf("%.20q: got %v", content, err)
		}
	}
}

func TestAnEndlessValueIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("reads many megabytes")
	}
	long := strings.Repeat("x", 2*maxRowBytes+blockBytes)
	for _, content := range []string{
		"id,hours\n1,2\n\"" + long, `[{"hours": "` + long, workbookWith(t, "<row><c><v>"+long, someTexts),
	} {
		_, err := readHours(content, Options{})
		wantError(t, err, "longer than the limit of 8 MiB")
	}
}
