package wording

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Count gives a number of things, as in "20,000 replications".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return groupDigits(strconv.Itoa(n)) + " " + many
}

// Duration gives a rough time in a fitting unit.
func Duration(seconds float64) string {
	for _, unit := range []struct {
		seconds float64
		name    string
	}{{86400, "days"}, {3600, "hours"}, {60, "minutes"}, {1, "seconds"}} {
		if n := seconds / unit.seconds; n >= 1.5 {
			return "about " + Fixed(n, min(0, decimalsFor(n))) + " " + unit.name
		}
	}
	return "a second or less"
}

// decimalsFor returns the decimal places that show two digits of x. They may be negative.
func decimalsFor(x float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return 1 - power
}

// Fixed rounds to a number of decimal places, with an exponent where that would take too many zeros.
func Fixed(x float64, decimals int) string {
	if math.Abs(x) >= 1e13 || decimals > 9 {
		if digits := decimals - decimalsFor(x) + 1; x != 0 && digits >= 0 {
			return strconv.FormatFloat(x, 'e', min(digits, 9), 64)
		}
		return "0"
	}
	if decimals < 0 {
		step := math.Pow10(-decimals)
		x, decimals = math.Round(x/step)*step, 0
	}
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	return groupDigits(text)
}

func groupDigits(number string) string {
	whole, _, _ := strings.Cut(number, ".")
	first := len(whole) - len(strings.TrimPrefix(whole, "-"))
	for at := len(whole) - 3; at > first; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

// Plain shows a number that has no interval: six digits or two decimals, whichever is more,
// less those that its error makes doubtful and any zeros at the end.
func Plain(x, doubt float64) string {
	decimals := max(2, decimalsFor(x)+4)
	if math.Abs(x) >= 1e13 {
		decimals = decimalsFor(x) + 4
	}
	if doubt > 0 {
		decimals = min(decimals, decimalsFor(doubt)-1)
	}
	text, exponent, scientific := strings.Cut(Fixed(x, decimals), "e")
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	if scientific {
		return text + "e" + exponent
	}
	return text
}

// A measure is a mean and its interval, if it has one.
type measure struct {
	mean  float64
	ci    *[2]float64
	scale float64 // of the values behind it, whose rounding errors are no spread
}

// decimals returns the places that the interval supports, or false if it has no width.
func (m measure) decimals() (int, bool) {
	if m.ci == nil || m.halfWidth() <= 1e-11*max(m.scale, math.Abs(m.mean)) {
		return 0, false
	}
	return decimalsFor(m.halfWidth()), true
}

func (m measure) halfWidth() float64 { return (m.ci[1] - m.ci[0]) / 2 }

func (m measure) String() string {
	decimals, ok := m.decimals()
	if !ok {
		return Plain(m.mean, 1e-11*m.scale)
	}
	mean, below, above := Fixed(m.mean, decimals), Fixed(m.mean-m.ci[0], decimals), Fixed(m.ci[1]-m.mean, decimals)
	if math.Abs(m.ci[0]+m.ci[1]-2*m.mean) > 0.1*m.halfWidth() { // as Wilson's is, near 0 and 1
		return fmt.Sprintf("%s -%s +%s", mean, below, above)
	}
	return mean + " ± " + Fixed(m.halfWidth(), decimals)
}

func signed(text string) string {
	number, _, _ := strings.Cut(text, " ")
	if strings.HasPrefix(number, "-") || strings.Trim(number, "0.%") == "" {
		return text
	}
	return "+" + text
}

// percent shows a share to two digits, or "" if it is a share of nothing.
func percent(part, whole float64) string {
	share := 100 * part / math.Abs(whole)
	switch {
	case math.IsNaN(share) || math.IsInf(share, 0):
		return ""
	case share == 0:
		return "0%"
	}
	return Fixed(share, min(max(decimalsFor(share), 0), 4)) + "%"
}
