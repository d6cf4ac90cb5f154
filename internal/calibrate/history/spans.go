package history

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	spanPart = regexp.MustCompile(`^ *(\d{1,9}(?:\.\d+)?) *(mo|[wdhms])`)
	// hoursInPart has the working time that Jira and GitLab mean by default.
	hoursInPart = map[string]float64{"mo": 160, "w": 40, "d": 8, "h": 1, "m": 1.0 / 60, "s": 1.0 / 3600}
)

// spansInHours reads logged time as trackers show it, such as "1d 4h 30m". A blank is 0. It
// returns nil if any cell is something else.
func spansInHours(cells []string) []float64 {
	hours := make([]float64, len(cells))
	for i, cell := range cells {
		for rest := strings.ToLower(cell); rest != "" && cell != "0"; {
			part := spanPart.FindStringSubmatch(rest)
			if part == nil {
				return nil
			}
			count, _ := strconv.ParseFloat(part[1], 64) // The pattern lets only numbers through.
			hours[i], rest = hours[i]+count*hoursInPart[part[2]], rest[len(part[0]):]
		}
	}
	return hours
}
