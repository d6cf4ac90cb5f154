package datafile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Times are the values of some columns of dates.
type Times struct {
	// Seconds[i][row] is the time in the i-th column, in seconds since the start of 1970 in
	// UTC, or NaN where there is none. A time without a zone is taken to be in UTC.
	Seconds [][]float64
	// Resolution is the step of the clock: a day, a minute, a second or a millisecond.
	Resolution time.Duration
	// Notes say what was assumed, and which cells could not be read.
	Notes []string
	// Missing says which cells have no date. A caller that skips those rows shows it with the notes.
	Missing []string
	// Garbled are the rows, ascending, that the notes call skipped.
	Garbled []int
}

const (
	assumedUTC      remark = "read %s with no time zone as UTC, though others have one"
	assumedDayFirst remark = "read %s such as %s with the day first, as is usual with dots; if not, give %s"
	countedDate     remark = "read %s of %s as %s"
	missingDate     remark = "skipped %s where %s has no date"
	placeholderDate remark = "read %s of %s such as %s as having no date"

	assumedZone remark = "read %s of %s taking CST for America's, BST for Britain's and IST for India's; " +
		"if not, write offsets"
	halfConverted remark = "read %s of %s whose day and month a spreadsheet may have swapped, " +
		"since it left just the days past the 12th as text; check them"
)

const day = 24 * time.Hour

// Times turns columns into times. All of them together decide whether 01/02/2024 is in
// January or February; if they do not, that is an error.
//
// A cell that is no date makes its row NaN in all these columns, so that a ticket with a
// garbled end is not taken for an open one. That gets a note, or is an error if such cells
// are more than one in ten.
func (t *Table) Times(names ...string) (Times, error) {
	r := timeReader{table: t, notes: notes{place: t.place}, missing: notes{place: t.place}}
	for _, name := range names {
		c, err := t.column(name)
		if err != nil {
			return Times{}, err
		}
		r.columns = append(r.columns, c)
	}
	return r.read()
}

// ParseTime reads one date whose order is plain, such as one of ISO 8601, as seconds since 1970.
func ParseTime(text string) (seconds float64, ok bool) {
	s, ok := parseStamp(text)
	seconds, isDate := s.seconds(dayFirst)
	return seconds, ok && isDate && !s.needsOrder()
}

// HasDates reports whether a column's first values are mostly written as dates. A serial
// number does not count, though [Table.Times] reads it.
func (t *Table) HasDates(name string) bool {
	const enough = 100
	c, err := t.find(name)
	dates, filled := 0, 0
	for row := 0; err == nil && row < t.Len() && filled < enough; row++ {
		if text := c.first(row); !IsMissing(text) && !saysNotYet(text) {
			filled++
			if _, ok := parseStamp(text); ok && !isNumber(text) {
				dates++
			}
		}
	}
	return 2*dates > filled
}

type timeReader struct {
	table    *Table
	columns  []*column
	notes    notes
	missing  notes
	order    order
	garbled  []int // rows
	hasZone  bool
	zoneless Tally
}

func (r *timeReader) read() (times Times, err error) {
	r.order, err = r.table.dateOrder(r.columns, &r.notes)
	if err != nil {
		return Times{}, err
	}
	times.Resolution = day
	var daily []string
	for _, c := range r.columns {
		seconds, step, err := r.column(c)
		if err != nil {
			return Times{}, err
		}
		times.Seconds = append(times.Seconds, seconds)
		if step == day {
			daily = append(daily, c.name)
		}
		times.Resolution = min(times.Resolution, step)
	}
	for _, seconds := range times.Seconds {
		for _, row := range r.garbled {
			seconds[row] = math.NaN()
		}
	}
	if r.hasZone {
		r.notes.addRows(assumedUTC, r.zoneless)
	}
	for _, name := range daily {
		if times.Resolution < day {
			r.notes.general = append(r.notes.general,
				quote(name)+" has no time of day, so its dates count from midnight")
		}
	}
	slices.Sort(r.garbled)
	times.Notes, times.Missing, times.Garbled = r.notes.sentences(), r.missing.sentences(), r.garbled
	return times, nil
}

// column returns a step of more than a day if there are no dates at all.
func (r *timeReader) column(c *column) (seconds []float64, step time.Duration, err error) {
	seconds, step = make([]float64, r.table.Len()), 2*day
	var bad unreadable
	var placeholder example
	var missing, placeholders, zoneless, guessed Tally
	var forms conversionClues
	var counted [len(counters)]Tally
	for row := range seconds {
		seconds[row] = math.NaN()
		text, at := c.cell(row), r.table.at(row)
		if IsMissing(text) {
			missing.Add(at)
			continue
		}
		s, ok := parseStamp(text)
		if (ok && s.isPlaceholder()) || (!ok && saysNotYet(text)) {
			placeholder.keepFirst(text, at)
			placeholders.Add(at)
			continue
		}
		if !ok {
			in, _ := r.table.locate(at)
			var counter int
			s, counter, ok = parseCount(text, in.from1904)
			if ok {
				counted[counter].Add(at)
			}
		}
		x, isDate := s.seconds(r.order)
		bad.count(ok && isDate, text, at)
		if !ok || !isDate {
			r.garbled = append(r.garbled, row)
			continue
		}
		seconds[row], step = x, min(step, resolution(s.clock))
		forms.count(&s, at)
		r.hasZone = r.hasZone || s.hasZone
		if !s.hasZone {
			zoneless.Add(at)
		} else if s.zoneIsGuessed {
			guessed.Add(at)
		}
	}
	if zoneless.Rows > r.zoneless.Rows {
		r.zoneless = zoneless
	}
	for i, counter := range counters {
		r.notes.addRows(countedDate, counted[i], quote(c.name), counter.name)
	}
	if forms.written.Rows > 0 && forms.converted.Rows > 1 && !forms.isRuledOut {
		r.notes.addRows(halfConverted, forms.converted, quote(c.name))
	}
	r.notes.addRows(assumedZone, guessed, quote(c.name))
	r.missing.addRows(missingDate, missing, quote(c.name))
	r.notes.addRows(placeholderDate, placeholders, quote(c.name), quote(placeholder.text))
	return seconds, step, bad.report(r.table, c, &r.notes, "date", r.notADate(bad.example))
}

// conversionClues tell if a column went through a spreadsheet that expected the other order. That
// converts 01/02/2024, wrongly, and leaves 13/02/2024 as it was written.
type conversionClues struct {
	converted, written Tally
	isRuledOut         bool
}

func (m *conversionClues) count(s *stamp, at int) {
	if s.needsOrder() {
		m.written.Add(at)
		m.isRuledOut = m.isRuledOut || max(s.fields[0], s.fields[1]) <= 12
	} else {
		m.converted.Add(at)
		m.isRuledOut = m.isRuledOut || s.fields[2] > 12
	}
}

func (r *timeReader) notADate(text string) string {
	options := r.table.file.Options()
	if s, ok := parseStamp(text); ok && s.needsOrder() && options.DateOrder != "" {
		return "is not a date under " + options.setting("date_order", options.DateOrder) +
			"; change that, or leave it out"
	}
	if strings.HasPrefix(text, "=") {
		return unworkedFormula
	}
	return "is not a date; write it as 2024-01-31 or 2024-01-31 15:30, or leave the cell empty"
}

// resolution goes by the value and not by how it is written, since 00:00:00 is often mere padding.
func resolution(clock time.Duration) time.Duration {
	switch {
	case clock%day == 0:
		return day
	case clock%time.Minute == 0:
		return time.Minute
	case clock%time.Second == 0:
		return time.Second
	}
	return time.Millisecond
}

// counters are the ways to give a time as one number. Their ranges, which end in 2100, tell them apart.
var counters = [...]struct {
	name        string
	least, most float64
	unit        time.Duration
}{
	{"Excel's serial numbers of days", 20_000, 73_051, day},
	{"seconds since 1970", 3e8, 4.1e9, time.Second},
	{"milliseconds since 1970", 3e11, 4.1e12, time.Millisecond},
}

func parseCount(text string, from1904 bool) (s stamp, counter int, ok bool) {
	text = strings.Replace(text, ",", ".", 1)
	x, err := strconv.ParseFloat(text, 64)
	for i, c := range counters {
		if err != nil || !(c.least <= x && x <= c.most) {
			continue
		}
		at := time.UnixMilli(int64(math.Round(x * float64(c.unit/time.Millisecond)))).UTC()
		if c.unit == day {
			_, decimals, _ := strings.Cut(text, ".")
			at = serialTime(x, len(decimals), from1904)
		}
		year, month, date := at.Date()
		s.fields, s.widths = [3]int{year, int(month), date}, [3]int{4, 2, 2}
		s.clock, s.hasZone = at.Sub(at.Truncate(day)), c.unit != day
		return s, i, true
	}
	return stamp{}, 0, false
}

// serialTime converts a spreadsheet's count of days. That was rounded to some decimals, so
// it stands for a whole minute or second if one is as close as that.
func serialTime(days float64, decimals int, from1904 bool) time.Time {
	const daysTo1970, daysFrom1904To1970 = 25569, 24107
	days -= daysTo1970
	if from1904 {
		days += daysTo1970 - daysFrom1904To1970
	}
	seconds := days * secondsPerDay
	doubt := max(0.51*secondsPerDay*math.Pow10(-decimals), 0.0005)
	for _, step := range []float64{60, 1} {
		if whole := step * math.Round(seconds/step); math.Abs(whole-seconds) <= doubt {
			return time.Unix(int64(whole), 0).UTC()
		}
	}
	return time.UnixMilli(int64(math.Round(1000 * seconds))).UTC()
}
