package datafile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// isoDuration leaves out years and months, which have no fixed length.
var isoDuration = regexp.MustCompile(
	`^P(?:([\d.]+)W)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?$`)

// durationHours reads a duration that leaves no doubt: one of ISO 8601, such as PT2H30M, or one that
// a workbook stores. As text, 2:30 could be minutes and seconds, or a time of day.
func durationHours(text string, isStored bool) (hours float64, ok bool) {
	var amounts []string
	var hoursEach []float64
	switch {
	case isStored && strings.Count(text, ":") == 2:
		amounts, hoursEach = strings.Split(text, ":"), []float64{1, 1.0 / 60, 1.0 / 3600}
	case strings.HasPrefix(text, "P") && isoDuration.MatchString(text):
		amounts, hoursEach = isoDuration.FindStringSubmatch(text)[1:], []float64{168, 24, 1, 1.0 / 60, 1.0 / 3600}
	}
	for i, amount := range amounts {
		if amount == "" {
			continue
		}
		x, err := strconv.ParseFloat(amount, 64)
		if err != nil {
			return 0, false
		}
		hours, ok = hours+x*hoursEach[i], true
	}
	return hours, ok && math.Abs(hours) <= math.MaxFloat64
}

// clockText writes a number of days as hours, minutes and seconds.
func clockText(days float64) string {
	seconds := int(math.Round(days * secondsPerDay))
	return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}
