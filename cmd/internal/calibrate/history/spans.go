package history

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	spanPart       = regexp.MustCompile(`^[ ,]*(\d{1,9}(?:\.\d+|,\d\d?)?) *([a-z]+)`)
	clockSpan      = regexp.MustCompile(`^(\d{1,9}):([0-5]\d)(?::([0-5]\d))?$`)
	groupedSeconds = regexp.MustCompile(`^\d{1,3}([.,]\d{3}){0,2}$`)
	ungroup        = strings.NewReplacer(".", "", ",", "")
	// hoursInPart has the working time that Jira and GitLab mean by default.
	hoursInPart = map[string]float64{
		"mo": 160, "month": 160, "w": 40, "week": 40, "d": 8, "day": 8, "h": 1, "hr": 1, "hour": 1,
		"m": 1.0 / 60, "min": 1.0 / 60, "minute": 1.0 / 60, "s": 1.0 / 3600, "sec": 1.0 / 3600, "second": 1.0 / 3600,
	}
)

// spanInHours reads logged time as trackers and spreadsheets show it: "1d 4h", "2 hours, 30 minutes"
// or "2:30". It returns NaN for anything else.
func spanInHours(cell string) (hours float64) {
	if part := clockSpan.FindStringSubmatch(cell); part != nil {
		return number(part[1]) + number(part[2])/60 + number(part[3])/3600
	}
	for rest := strings.ToLower(cell); rest != ""; {
		part := spanPart.FindStringSubmatch(rest)
		if part == nil {
			return math.NaN()
		}
		unit := hoursInPart[part[2]]
		if len(part[2]) > 2 {
			unit = hoursInPart[strings.TrimSuffix(part[2], "s")]
		}
		if unit == 0 {
			return math.NaN()
		}
		hours, rest = hours+unit*number(strings.Replace(part[1], ",", ".", 1)), rest[len(part[0]):]
	}
	return hours
}

// wholeMinutes reads seconds such as 58,500, whose mark could be decimal. It returns nil unless
// taking it for thousands makes every value whole minutes, as a tracker's are.
func wholeMinutes(cells []string) (seconds []float64) {
	for _, cell := range cells {
		x := number(ungroup.Replace(cell))
		if cell != "" && (!groupedSeconds.MatchString(cell) || math.Mod(x, 60) != 0) {
			return nil
		}
		seconds = append(seconds, x)
	}
	return seconds
}

// number is for text that a pattern has let through, and gives 0 for none.
func number(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64)
	return x
}
