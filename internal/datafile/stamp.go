package datafile

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// An order is that of a date's day, month and year.
type order int

const (
	dayFirst order = iota
	monthFirst
	yearFirst
)

var dateOrders = [...]string{dayFirst: "dmy", monthFirst: "mdy", yearFirst: "ymd"}

var fieldPlaces = [...]struct{ day, month, year int }{dayFirst: {0, 1, 2}, monthFirst: {1, 0, 2}, yearFirst: {2, 1, 0}}

const secondsPerDay = 24 * 60 * 60

// A stamp is a date and time as it is written, before the order of its fields is known.
type stamp struct {
	fields, widths [3]int
	count          int
	namedMonth     int           // its place among the fields, from 1
	dotted         bool          // as in 31.01.2024
	clock          time.Duration // since midnight
	hasClock       bool
	half           dateWord // am or pm, which some languages put before the time
	offset         int      // of its zone, in seconds
	hasZone        bool
	zoneIsGuessed  bool
}

// parseStamp takes three fields of a date, and perhaps a weekday, a time and a zone, with any
// usual punctuation between them. Trying time.Parse with each layout that people use would
// take hundreds of layouts.
func parseStamp(text string) (s stamp, ok bool) {
	const longest = 80
	if len(text) > longest {
		return s, false
	}
	for ok = true; ok && text != ""; {
		switch c := text[0]; {
		case isDigit(c):
			text, ok = s.number(text)
		case (c == '+' || c == '-') && s.hasClock && (s.count == 3 || s.namedMonth > 0):
			text, ok = s.zone(text)
		case c == '(' && s.hasZone, c == '[' && s.hasZone: // The zone again, by name.
			text = ""
		case c == ' ' || c == '/' || c == '-' || c == '.' || c == ',' || c == '\'':
			s.dotted = s.dotted || (c == '.' && s.count == 1)
			text = text[1:]
		default:
			text, ok = s.word(text)
		}
	}
	if s.half.kind == halfOfDay {
		const noon = 12 * time.Hour
		ok = ok && s.hasClock && (s.clock < noon+time.Hour || s.half.value > 0)
		s.clock = s.clock%noon + time.Duration(s.half.value)*time.Hour
	}
	return s, ok && s.count == 3
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// cutDigits reads the number at the start. Its value is right for up to nine digits.
func cutDigits(text string) (value, width int, rest string) {
	for ; width < len(text) && isDigit(text[width]); width++ {
		if width < 9 {
			value = 10*value + int(text[width]-'0')
		}
	}
	return value, width, text[width:]
}

func (s *stamp) number(text string) (rest string, ok bool) {
	value, width, rest := cutDigits(text)
	switch {
	case width <= 2 && (s.count == 3 || strings.HasPrefix(rest, ":")):
		return s.time(value, rest)
	case s.count == 0 && width == 8: // 20240131
		s.fields, s.widths, s.count = [3]int{value / 10000, value / 100 % 100, value % 100}, [3]int{4, 2, 2}, 3
		return rest, true
	case s.count == 3 && width == 6: // T153000
		return s.time(value/10000, ":"+text[2:4]+":"+text[4:])
	}
	return rest, s.field(value, width) && (width <= 2 || width == 4)
}

func (s *stamp) field(value, width int) bool {
	if s.count == len(s.fields) {
		return false
	}
	s.fields[s.count], s.widths[s.count] = value, width
	s.count++
	return true
}

// time reads what follows the hour.
func (s *stamp) time(hour int, text string) (rest string, ok bool) {
	if s.hasClock {
		return "", false
	}
	s.hasClock, s.clock = true, time.Duration(hour)*time.Hour
	parts := 1
	for unit := time.Minute; parts < 3 && startsWithDigitAfter(text, ':'); unit /= 60 {
		value, width, rest := cutDigits(text[1:])
		if width > 2 || value > 59+parts/2 { // A leap second is the 60th.
			return "", false
		}
		s.clock, text, parts = s.clock+time.Duration(value)*unit, rest, parts+1
	}
	if parts == 3 && startsWithDigitAfter(text, ',') {
		nanoseconds, width, rest := cutDigits(text[1:])
		for ; width < 9; width++ {
			nanoseconds *= 10
		}
		s.clock, text = s.clock+time.Duration(nanoseconds), rest
	}
	return text, s.clock <= 24*time.Hour && (parts > 1 || text != "")
}

// startsWithDigitAfter looks for this mark or a point, and then a digit.
func startsWithDigitAfter(text string, mark byte) bool {
	return len(text) > 1 && (text[0] == mark || text[0] == '.') && isDigit(text[1])
}

// zone reads +01, +0100 or +01:00.
func (s *stamp) zone(text string) (rest string, ok bool) {
	hours, width, rest := cutDigits(text[1:])
	minutes := 0
	if width == 4 {
		hours, minutes = hours/100, hours%100
	} else if after, found := strings.CutPrefix(rest, ":"); found {
		minutes, _, rest = cutDigits(after)
	}
	s.offset, s.hasZone = 3600*hours+60*minutes, true
	if text[0] == '-' {
		s.offset = -s.offset
	}
	return rest, width > 0 && hours <= 14 && minutes < 60
}

func (s *stamp) word(text string) (rest string, ok bool) {
	var buffer [24]byte
	word, end := buffer[:0], len(text)
	for i, r := range text {
		if !unicode.IsLetter(r) {
			end = i
			break
		}
		word = utf8.AppendRune(word, unicode.ToLower(r))
	}
	if end == 0 {
		r, size := utf8.DecodeRuneInString(text)
		return text[size:], unicode.IsSpace(r)
	}
	rest = text[end:]
	if utf8.RuneCount(word) == 1 && strings.HasPrefix(rest, ".") { // p.m., p. m. or μ.μ.
		after := strings.TrimLeftFunc(rest[1:], unicode.IsSpace)
		second, size := utf8.DecodeRuneInString(after)
		if both := utf8.AppendRune(word, unicode.ToLower(second)); dateWords[string(both)].kind == halfOfDay {
			word, rest = both, after[size:]
		}
	}
	if s.hasZone && s.count == 3 { // The zone again, as in +0530 IST.
		return rest, rest == ""
	}
	switch meaning := dateWords[string(word)]; meaning.kind {
	case monthName:
		ok = s.namedMonth == 0 && s.field(meaning.value, 0)
		s.namedMonth = s.count
		return rest, ok
	case halfOfDay:
		ok = s.half.kind != halfOfDay
		s.half = meaning
		return rest, ok
	case monthSuffix: // as in 12月
		ok = s.count > 0 && s.namedMonth == 0
		s.namedMonth = s.count
		return rest, ok
	case zoneName, sharedZone:
		s.offset, s.hasZone, s.zoneIsGuessed = 60*meaning.value, true, meaning.kind == sharedZone
		return rest, true
	default:
		return rest, meaning.kind == filling
	}
}

// needsOrder reports whether the stamp could be read in more than one order.
func (s *stamp) needsOrder() bool { return s.namedMonth == 0 && s.widths[0] != 4 }

// seconds returns the time since 1970, if the stamp is a date in this order. A year of four
// digits, or a month's name, overrules the order.
func (s *stamp) seconds(o order) (float64, bool) {
	switch {
	case s.widths[0] == 4:
		o = yearFirst
	case s.namedMonth == 1:
		o = monthFirst
	case s.namedMonth == 2 && (o == monthFirst || s.widths[2] == 4):
		o = dayFirst
	}
	at := fieldPlaces[o]
	day, month, year := s.fields[at.day], s.fields[at.month], s.fields[at.year]
	if s.widths[at.year] == 2 { // As POSIX has it, 69 is 1969 and 68 is 2068.
		year = 1969 + (year+31)%100
	}
	if year < firstYear || year > lastYear || month < 1 || month > 12 || s.namedMonth == 3 {
		return 0, false
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(date.Unix()-int64(s.offset)) + s.clock.Seconds(), day <= 28 && day > 0 || date.Day() == day
}

const firstYear, lastYear = 1900, 2200

// isPlaceholder reports whether the stamp is how a database or a program writes "no date".
func (s *stamp) isPlaceholder() bool {
	for i, year := range s.fields {
		if s.widths[i] == 4 && (year <= 1 || year == 9999) {
			return true
		}
	}
	return false
}
