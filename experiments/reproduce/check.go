package reproduce

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Status is how a check came out.
type Status string

// The statuses. Only Fails is a failure.
const (
	// Matches is a figure that comes out as published.
	Matches Status = "matches"
	// Amended is a figure that comes out as published once an input or a method is changed.
	Amended Status = "amended"
	// Differs is a figure that is known not to come out as published, and has its recorded value.
	Differs Status = "differs"
	// Holds is a claim that is borne out.
	Holds Status = "holds"
	// Fails is anything else.
	Fails Status = "fails"
)

// A Check is one published figure or claim, and what became of it. Make one with [Figure],
// [Text] or [Claim].
type Check struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	// Published and Computed are in words or rounded. A claim has no Published.
	Published string `json:"published,omitempty"`
	Computed  string `json:"computed"`
	Reason    string `json:"reason,omitempty"`
	*Numbers
}

// Numbers are what a figure was judged by: Value must be within Tolerance of Expected.
type Numbers struct {
	Value float64 `json:"value"`
	// Expected is the published number or, for a known difference, the recorded one.
	Expected  float64 `json:"expected"`
	Tolerance float64 `json:"tolerance"`
}

// Figure compares a computed number with a published one, given with its digits as printed.
// They may differ by the rounding of those digits, and by slack more.
func Figure(name, published string, computed, slack float64) Check {
	check := Check{Name: name, Status: Fails, Published: published, Computed: fmt.Sprint(computed)}
	if math.IsNaN(computed) || math.IsInf(computed, 0) {
		return check
	}
	check.Numbers = &Numbers{Value: computed}
	return check.judge(published, slack, Matches)
}

// Amended says that a figure was computed otherwise than the paper states, and why. It must still match.
func (c Check) Amended(reason string) Check {
	c.Reason = reason
	if c.Status == Matches {
		c.Status = Amended
	}
	return c
}

// Differs says that a figure is known not to match, and why. It is held to the recorded
// number instead, as [Figure] holds it to the published one.
func (c Check) Differs(recorded string, slack float64, reason string) Check {
	c.Reason = reason
	if c.Numbers == nil {
		c.Status = Fails
		return c
	}
	return c.judge(recorded, slack, Differs)
}

func (c Check) judge(expected string, slack float64, ifClose Status) Check {
	number, err := strconv.ParseFloat(expected, 64)
	if err != nil || math.IsNaN(number+slack) || math.IsInf(number+slack, 0) {
		c.Status, c.Reason = Fails, fmt.Sprintf("%q within %v is no number to compare with.", expected, slack)
		return c
	}
	c.Numbers = &Numbers{Value: c.Value, Expected: number, Tolerance: slack + math.Pow10(-decimals(expected))/2}
	c.Computed = strconv.FormatFloat(c.Value, 'f', max(decimals(expected), decimals(c.Published)), 64)
	c.Status = ifClose
	if math.Abs(c.Value-number) > c.Tolerance {
		c.Status = Fails
	}
	return c
}

func decimals(number string) int {
	_, fraction, _ := strings.Cut(number, ".")
	return len(fraction)
}

// Text compares a computed entry that is no number with the published one.
func Text(name, published, computed string) Check {
	check := Check{Name: name, Status: Fails, Published: published, Computed: computed}
	if computed == published {
		check.Status = Matches
	}
	return check
}

// Claim records whether a paper's statement holds. The rest is the evidence, as for [fmt.Sprintf].
func Claim(statement string, holds bool, format string, args ...any) Check {
	check := Check{Name: statement, Status: Fails, Computed: fmt.Sprintf(format, args...)}
	if holds {
		check.Status = Holds
	}
	return check
}
