package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// A Shortfall is how a policy's mean of a metric came to be worse than it promised.
type Shortfall struct {
	Metric            experiments.Metric
	Promised, Reached float64
	// Parts add up to the shortfall. One below 0 made up for others.
	Parts []Part

	decimals int // that the means' intervals support
}

// A Part of a shortfall has one cause.
type Part struct {
	Cause  string
	Amount float64
}

// ShortfallOf returns a policy's shortfall in a metric, if the model accounts for it and it was simulated.
func ShortfallOf(s *experiments.ScenarioResult, policy *experiments.PolicyResult,
	metric experiments.Metric) (Shortfall, bool) {
	whole := policy.Metrics[metric.Name]
	if whole.Mean == nil {
		return Shortfall{}, false
	}
	f := Shortfall{Metric: metricNamed(s, metric.Name), Reached: *whole.Mean}
	for _, part := range s.Metrics {
		if part.ShortfallOf != metric.Name {
			continue
		}
		mean := policy.Metrics[part.Name].Mean
		if mean == nil {
			return Shortfall{}, false
		}
		f.Parts = append(f.Parts, Part{cmp.Or(part.Cause, part.Name), *mean})
	}
	f.Promised = f.Reached - f.Worse()*f.Total()
	decimals, hasInterval := wording.Measure{Mean: f.Reached, CI: whole.CI}.Decimals()
	f.decimals = decimals
	if !hasInterval {
		f.decimals = wording.DecimalsFor(f.Reached) + 2
	}
	return f, len(f.Parts) > 0
}

// Worse is 1 if a shortfall raises the metric, and -1 if it lowers it.
func (f Shortfall) Worse() float64 {
	if f.Metric.Better == experiments.Lower {
		return 1
	}
	return -1
}

// Total is the sum of the parts.
func (f Shortfall) Total() (total float64) {
	for _, part := range f.Parts {
		total += part.Amount
	}
	return total
}

// Rounded shows an amount to the digits that the metric's interval supports.
func (f Shortfall) Rounded(amount float64) string { return wording.Fixed(amount, f.decimals) }

// Shows reports whether an amount is more than 0 when rounded.
func (f Shortfall) Shows(amount float64) bool {
	return math.Abs(amount) >= math.Pow10(-f.decimals)/2
}

// ShortfallTables has a table of each policy's shortfall in the goal, if the model accounts for it.
func ShortfallTables(s *experiments.ScenarioResult) []wording.Table {
	goal := Goal(s)
	t := wording.Table{Title: "Where the promised " + WithUnit(goal) + " went"}
	for j := range s.Policies {
		f, found := ShortfallOf(s, &s.Policies[j], goal)
		if !found {
			continue
		}
		titles, row := []string{"promised"}, []string{s.Policies[j].Name, f.Rounded(f.Promised)}
		for _, part := range f.Parts {
			titles = append(titles, part.Cause)
			row = append(row, wording.Signed(f.Rounded(f.Worse()*part.Amount)))
		}
		t.Add(append(row, f.Rounded(f.Reached))...)
		t.Columns = []wording.Column{{}}
		for _, title := range append(titles, "simulated") {
			t.Columns = append(t.Columns, wording.Column{Title: title, Numeric: true})
		}
	}
	if len(t.Rows) == 0 {
		return nil
	}
	for cause := 2; cause < len(t.Columns)-1; cause++ {
		if !slices.ContainsFunc(t.Rows, func(row []string) bool { return strings.Trim(row[cause], "0.") != "" }) {
			for _, row := range t.Rows {
				row[cause] = "" // an empty column is not shown
			}
		}
	}
	return []wording.Table{t}
}

// shortfalls tells where the promise of the first policy went, and that of the best, in the first scenario.
func shortfalls(scenarios []experiments.ScenarioResult) (sentences []string) {
	s := &scenarios[0]
	where := ""
	if len(scenarios) > 1 {
		where = "In " + quoted(s.Name) + ", "
	}
	for j := range s.Policies {
		policy := &s.Policies[j]
		if j > 0 && policy.Name != Best(s) {
			continue
		}
		if f, found := ShortfallOf(s, policy, Goal(s)); found && f.causes() != "" {
			sentences = append(sentences, fmt.Sprintf("%s%s promised %s of %s and got %s. %s.",
				where, policy.Name, f.Metric.Name, f.Rounded(f.Promised), f.Rounded(f.Reached), f.causes()))
		}
	}
	return sentences
}

// causes lists the losses, the largest first, and then the gains.
func (f Shortfall) causes() string {
	parts := slices.SortedStableFunc(slices.Values(f.Parts),
		func(a, b Part) int { return cmp.Compare(b.Amount, a.Amount) })
	var losses, gains []string
	for _, part := range parts {
		switch {
		case !f.Shows(part.Amount):
		case part.Amount > 0:
			losses = append(losses, f.Rounded(part.Amount)+" to "+part.Cause)
		default:
			gains = append(gains, f.Rounded(-part.Amount)+" on "+part.Cause)
		}
	}
	switch {
	case losses == nil && gains == nil:
		return ""
	case gains == nil:
		return "It lost " + Listed(losses)
	case losses == nil:
		return "It gained " + Listed(gains)
	default:
		return "It lost " + Listed(losses) + ", and won back " + Listed(gains)
	}
}
