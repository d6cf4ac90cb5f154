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
			return "about " + Fixed(n, min(0, DecimalsFor(n))) + " " + unit.name
		}
	}
	return "a second or less"
}

// DecimalsFor returns the decimal places that show two digits of x. They may be negative.
func DecimalsFor(x float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return 1 - power
}

// Fixed rounds to a number of decimal places, with an exponent where that would take too many zeros.
func Fixed(x float64, decimals int) string {
	if math.Abs(x) >= 1e13 || decimals > 9 {
		if digits := decimals - DecimalsFor(x) + 1; x != 0 && digits >= 0 {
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
	decimals := max(2, DecimalsFor(x)+4)
	if math.Abs(x) >= 1e13 {
		decimals = DecimalsFor(x) + 4
	}
	if doubt > 0 {
		decimals = min(decimals, DecimalsFor(doubt)-1)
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

// A Measure is a mean and its interval, if it has one.
type Measure struct {
	Mean  float64
	CI    *[2]float64
	Scale float64 // of the values behind it, whose rounding errors are no spread
}

// Decimals returns the places that the interval supports, or false if it has no width.
func (m Measure) Decimals() (int, bool) {
	if m.CI == nil || m.halfWidth() <= 1e-11*max(m.Scale, math.Abs(m.Mean)) {
		return 0, false
	}
	if m.isAtAnEnd() {
		return DecimalsFor(2 * m.halfWidth()), true
	}
	return DecimalsFor(m.halfWidth()), true
}

// isAtAnEnd reports whether the interval lies all to one side, as that of a share of 0 or 1 does.
func (m Measure) isAtAnEnd() bool {
	return min(m.Mean-m.CI[0], m.CI[1]-m.Mean) <= 1e-9*m.halfWidth()
}

func (m Measure) halfWidth() float64 { return (m.CI[1] - m.CI[0]) / 2 }

func (m Measure) String() string {
	decimals, ok := m.Decimals()
	if !ok {
		return Plain(m.Mean, 1e-11*m.Scale)
	}
	mean, below, above := Fixed(m.Mean, decimals), Fixed(m.Mean-m.CI[0], decimals), Fixed(m.CI[1]-m.Mean, decimals)
	if m.isAtAnEnd() {
		mean = Plain(m.Mean, 0)
		if m.Mean-m.CI[0] < m.CI[1]-m.Mean {
			below = "0"
		} else {
			above = "0"
		}
	}
	if math.Abs(m.CI[0]+m.CI[1]-2*m.Mean) > 0.1*m.halfWidth() { // as Wilson's is, near 0 and 1
		return fmt.Sprintf("%s -%s +%s", mean, below, above)
	}
	return mean + " ± " + Fixed(m.halfWidth(), decimals)
}

// Signed puts a plus before a number that is above 0.
func Signed(text string) string {
	number, _, _ := strings.Cut(text, " ")
	if strings.HasPrefix(number, "-") || strings.Trim(number, "0.%") == "" {
		return text
	}
	return "+" + text
}

// Percent shows a share to two digits, or "" if it is a share of nothing.
func Percent(part, whole float64) string {
	share := 100 * part / math.Abs(whole)
	switch {
	case math.IsNaN(share) || math.IsInf(share, 0):
		return ""
	case share == 0:
		return "0%"
	}
	return Fixed(share, min(max(DecimalsFor(share), 0), 4)) + "%"
}
