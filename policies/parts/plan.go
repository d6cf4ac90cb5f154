package parts

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/wording"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/lifecycle"
)

// A Plan has the plan of each part, as that part's own model gives it. A default part has none.
type Plan struct {
	// Releases has the features that are promised for each release, and NPV what that promise is worth.
	Releases [][]string `json:"releases"`
	NPV      float64    `json:"npv"`
	Capacity float64    `json:"capacity"`

	Plan      any   `json:"plan,omitempty"`
	Integrate []any `json:"integrate,omitempty"` // by release
	Debug     []any `json:"debug,omitempty"`     // by release
	Assign    any   `json:"assign,omitempty"`
	Staffing  any   `json:"staffing,omitempty"`

	// Search is how [Joint] came to these parts.
	Search *Search `json:"search,omitempty"`
}

func (m *combination) solution(p *lifecycle.Params) (solution, error) {
	state, err := json.Marshal(m.state)
	if err != nil {
		return solution{}, fmt.Errorf("saving the plans of its parts: %w", err)
	}
	plan := &Plan{
		Releases: m.rule.plan.Promise(), NPV: m.rule.promise, Capacity: m.options.capacity(),
		Plan: m.plan.Plan, Integrate: plansOf(m.integrate), Debug: plansOf(m.debug),
		Assign: m.assign.Plan, Staffing: m.staffing.Plan,
	}
	if plan.Releases == nil {
		plan.Releases = [][]string{}
	}
	s := solution{
		Rule: m.rule, Plan: plan, State: state, Advice: m.advice(p), Warnings: m.warnings,
		Tables: append([]policies.Table{m.table()}, m.plan.Tables...),
	}
	m.predict(p, &s)
	return s, nil
}

func plansOf(solved []solvedPart) (plans []any) {
	for _, part := range solved {
		plans = append(plans, part.Plan)
	}
	return plans
}

// predict passes on what the release plan expects, which is exact only if the life is that plan's own model.
func (m *combination) predict(p *lifecycle.Params, s *solution) {
	evenPace := p.Modules == nil || (p.Modules.Noise == 0 && p.Modules.Growth == 0)
	alone := evenPace && p.Faults == nil && p.Teams == nil && p.Support == nil && m.options.capacity() == 1
	basis := func(own policies.Basis) policies.Basis {
		if own == policies.Exact && !alone {
			return policies.Approximate
		}
		return cmp.Or(own, policies.Approximate)
	}
	s.Predictions = map[string]policies.Prediction{"npv": {Value: m.rule.promise, Basis: policies.Approximate}}
	for _, metric := range []string{"npv", "slipped"} {
		if prediction, ok := m.plan.Predictions[metric]; ok {
			prediction.Basis, prediction.Certain = basis(prediction.Basis), prediction.Certain && alone
			s.Predictions[metric] = prediction
		}
	}
	s.Series = map[string]policies.SeriesPrediction{}
	for name, byDay := range m.plan.Series {
		s.Series[name] = policies.SeriesPrediction{
			Mean:  func(hours float64) float64 { return byDay.Mean(hours / p.HoursPerDay) },
			Basis: basis(byDay.Basis), Error: byDay.Error,
		}
	}
}

// advice names what the life has, and leaves the details to the table.
func (m *combination) advice(p *lifecycle.Params) string {
	promised := m.rule.plan.Promise()
	clauses := []string{"plan " + wording.Count(len(slices.Concat(promised...)), "feature", "features")}
	if capacity := m.options.capacity(); capacity != 1 {
		clauses[0] += fmt.Sprintf(" on %.3g%% of the capacity", 100*capacity)
	}
	if m.worksAhead() && p.Teams == nil {
		clauses[0] += " and work ahead"
	}
	switch {
	case promised == nil:
		clauses[0] = "build nothing"
	case p.Faults != nil:
		clauses = append(clauses, cmp.Or(firstAdvice(m.integrate), "never integrate"))
		if m.debug != nil {
			clauses = append(clauses, "debug by "+m.options.Debug.Kind)
		}
	}
	if m.rule.staffing != nil {
		clauses = append(clauses, "support by "+describeTeams(p.Support, m.rule.staffing.Teams()))
	}
	return strings.Join(clauses, "; ")
}

func firstAdvice(solved []solvedPart) string {
	for _, part := range solved {
		if part.Rule != nil {
			return cmp.Or(inOurWords.Replace(part.Advice), "integrate")
		}
	}
	return ""
}

func describeTeams(s *lifecycle.Support, teams []int) string {
	var staffed []string
	for i, group := range s.Groups() {
		if group.Staffed && i < len(teams) {
			staffed = append(staffed, fmt.Sprintf("%s %d", group.Name, teams[i]))
		}
	}
	return strings.Join(staffed, ", ")
}

// table gives each part's advice at more length.
func (m *combination) table() policies.Table {
	table := policies.Table{Title: "What each part advises", Columns: []string{"part", "release", "advice"}}
	add := func(key, release string, part solvedPart) {
		if part.Advice != "" {
			table.Rows = append(table.Rows, []string{key, release, part.Advice})
		}
	}
	add("plan", "all", m.plan)
	const mostReleases = 6
	for release, part := range m.integrate[:min(len(m.integrate), mostReleases)] {
		part.Advice = inOurWords.Replace(part.Advice)
		add("integrate", strconv.Itoa(release+1), part)
	}
	for release, part := range m.debug[:min(len(m.debug), mostReleases)] {
		add("debug", strconv.Itoa(release+1), part)
	}
	add("assign", "all", m.assign)
	add("staffing", "all", m.staffing)
	return table
}

// inOurWords translates Feng, whose releases are a life's modules.
var inOurWords = strings.NewReplacer(
	"coordinate", "integrate", "release", "module", "project", "release", "Do not", "do not",
)
