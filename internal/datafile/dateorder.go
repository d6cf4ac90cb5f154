package datafile

import (
	"math"
	"slices"
	"time"
)

// A reading is what becomes of some columns' dates under one order.
type reading struct {
	against          example // the first date that fits another order, but not this
	earliest, latest float64
}

func (r reading) holds() bool   { return r.against.at == 0 }
func (r reading) span() float64 { return r.latest - r.earliest }

// orderClues are what some columns say about the order of their dates.
type orderClues struct {
	readings [len(dateOrders)]reading
	first    example // the first date that needs an order
	doubtful example // the first that is another date with the day first than with the month first
	doubts   Tally
	undotted bool
}

func (t *Table) findOrderClues(columns []*column) (v orderClues) {
	for o := range v.readings {
		v.readings[o] = reading{earliest: math.Inf(1), latest: math.Inf(-1)}
	}
	for row := range t.Len() {
		isDoubtful := false
		for _, c := range columns {
			text := c.cell(row)
			if _, width, _ := cutDigits(text); width > 2 {
				continue
			}
			if s, ok := parseStamp(text); ok && s.needsOrder() {
				isDoubtful = v.count(s, example{text, t.at(row)}) || isDoubtful
			}
		}
		if isDoubtful {
			v.doubts.Add(t.at(row))
		}
	}
	return v
}

func (v *orderClues) count(s stamp, w example) (isDoubtful bool) {
	var seconds [len(dateOrders)]float64
	var fits [len(dateOrders)]bool
	for o := range fits {
		seconds[o], fits[o] = s.seconds(order(o))
	}
	if !slices.Contains(fits[:], true) {
		return false
	}
	for o := range fits {
		switch r := &v.readings[o]; {
		case fits[o]:
			r.earliest, r.latest = min(r.earliest, seconds[o]), max(r.latest, seconds[o])
		case fits[dayFirst] || fits[monthFirst] || s.fields[0] > 31: // 31/02/24 is a slip, and no sign of 2031.
			r.against.keepFirst(w.text, w.at)
		}
	}
	v.first.keepFirst(w.text, w.at)
	v.undotted = v.undotted || !s.dotted
	isDoubtful = fits[dayFirst] && fits[monthFirst] && seconds[dayFirst] != seconds[monthFirst]
	if isDoubtful {
		v.doubtful.keepFirst(w.text, w.at)
	}
	return isDoubtful
}

func (t *Table) dateOrder(columns []*column, n *notes) (order, error) {
	options := t.file.Options()
	if options.DateOrder != "" {
		return order(slices.Index(dateOrders[:], options.DateOrder)), nil
	}
	v := t.findOrderClues(columns)
	dmy, mdy, ymd := v.readings[dayFirst], v.readings[monthFirst], v.readings[yearFirst]
	found := dayFirst
	switch {
	case !dmy.holds() && !mdy.holds() && ymd.holds():
		return yearFirst, nil
	case !dmy.holds() && !mdy.holds():
		return 0, t.errorf(dmy.against.at, "%s cannot have the day first, but %s on %s cannot have the month first; "+
			"write all dates one way, such as 2024-01-31",
			quote(dmy.against.text), quote(mdy.against.text), t.place(mdy.against.at))
	case !dmy.holds():
		found = monthFirst
	case mdy.holds() && v.doubts.Rows > 0 && v.undotted:
		return 0, t.twoReadings(v.doubtful, dayFirst, monthFirst)
	case mdy.holds():
		cure := options.setting("date_order", dateOrders[monthFirst])
		n.addRows(assumedDayFirst, v.doubts, quote(v.doubtful.text), cure)
	}
	// 24-01-31 could be in 2031, but days that are read as years spread over decades.
	if span := v.readings[found].span(); ymd.holds() && span > 365*secondsPerDay && ymd.span() < span {
		return 0, t.twoReadings(v.first, found, yearFirst)
	}
	return found, nil
}

func (t *Table) twoReadings(w example, a, b order) error {
	s, _ := parseStamp(w.text)
	s.clock, s.offset = 0, 0
	written := func(o order) string {
		seconds, _ := s.seconds(o)
		return time.Unix(int64(seconds), 0).UTC().Format("2 January 2006")
	}
	return t.errorf(w.at, "%s could be %s or %s, and no other date settles it; give %s",
		quote(w.text), written(a), written(b), t.file.Options().setting("date_order", dateOrders[a], dateOrders[b]))
}
