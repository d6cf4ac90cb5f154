package history

import (
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/datafile"
)

func (r *reader) addLogged() error {
	const mostHours = 1e6
	numbers, err := r.table.Numbers(r.Columns.Effort)
	// No tracker logs fractions of a second, so that 16.200 is as doubtful as 16,200.
	hasFractions := slices.ContainsFunc(numbers.Values, func(x float64) bool { return x > math.Floor(x) })
	if (err != nil || hasFractions) && r.Columns.EffortUnit == "seconds" && r.file.Options().Decimal == "" {
		cells, _ := r.table.Texts(r.Columns.Effort) // It has been read.
		if seconds := wholeMinutes(cells); seconds != nil {
			note := fmt.Sprintf("took the marks in %q for thousands, since all its values are then whole minutes",
				r.Columns.Effort)
			numbers, err = datafile.Numbers{Values: seconds, Notes: []string{note}}, nil
		}
	}
	areSpans := err != nil
	if areSpans {
		numbers.Values = r.readSpans()
		if numbers.Values == nil {
			return err
		}
	} else if numbers.AreHours {
		r.Columns.EffortUnit = "hours"
	} else if unit := likelierUnit(r.Columns.EffortUnit, numbers.Values); r.asked.EffortUnit == "" &&
		unit != r.Columns.EffortUnit {
		r.Notes = append(r.Notes,
			fmt.Sprintf("read %q as %s, since its values do not look like %s; --effort-unit settles it",
				r.Columns.Effort, unit, r.Columns.EffortUnit))
		r.Columns.EffortUnit = unit
	}
	var absurd, missing datafile.Tally
	for i, row := range r.rows {
		switch hours := numbers.Values[row] * hoursIn[r.Columns.EffortUnit]; {
		case r.Tickets[i].IsOpen():
		case hours < 0 || hours > mostHours:
			absurd.Add(row)
		case hours > 0:
			r.Tickets[i].Logged = hours
		case hours == 0 || !areSpans:
			missing.Add(row)
		}
	}
	r.Notes = absurd.Note(append(r.Notes, numbers.Notes...), r.table,
		"took no effort from %s where %q is negative or over a million hours", r.Columns.Effort)
	r.Notes = missing.Note(r.Notes, r.table, "took no effort from %s closed with nothing or 0 in %q", r.Columns.Effort)
	return nil
}

// readSpans returns nil unless nine in ten of the filled cells are spans.
func (r *reader) readSpans() (hours []float64) {
	cells, _ := r.table.Texts(r.Columns.Effort) // It has been read.
	hours = make([]float64, len(cells))
	var spans, others datafile.Tally
	for row, cell := range cells {
		if datafile.IsMissing(cell) || cell == "0" {
			continue
		}
		hours[row] = spanInHours(cell)
		if math.IsNaN(hours[row]) {
			others.Add(row)
		} else {
			spans.Add(row)
		}
	}
	if spans.Rows == 0 || spans.Rows < 9*others.Rows {
		return nil
	}
	r.Columns.EffortUnit = "hours"
	r.Notes = append(r.Notes, fmt.Sprintf("read %q as spans of work, with days of 8 hours and weeks of 5 days: "+
		"%.40q is %.4g hours",
		r.Columns.Effort, cells[spans.First], hours[spans.First]))
	r.Notes = others.Note(r.Notes, r.table, "took no effort from %s where %q is no such span, as in %.40q",
		r.Columns.Effort, cells[others.First])
	return hours
}

// likelierUnit goes by the trackers' logging whole minutes, and counting them in seconds.
func likelierUnit(unit string, values []float64) string {
	logged := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !(x > 0) })
	if len(logged) == 0 {
		return unit
	}
	slices.Sort(logged)
	median := logged[len(logged)/2]
	areMinutes := !slices.ContainsFunc(logged, func(x float64) bool { return math.Mod(x, 60) != 0 })
	switch {
	case unit == "seconds" && median < 60:
		return "hours"
	case unit == "seconds" && median < 900 && !areMinutes:
		return "minutes"
	case unit == "hours" && median >= 900 && areMinutes:
		return "seconds"
	}
	return unit
}
