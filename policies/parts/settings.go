package parts

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plansim/plansim/internal/wording"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
)

// Settings are what [Joint] chooses. The kinds and their keys are those of an experiment file.
type Settings struct {
	Capacity  float64 `json:"capacity"`
	WorkAhead bool    `json:"work_ahead"`
	// Integrate is never, threshold, release-based, fixed-threshold with a Threshold, or every so many Modules.
	Integrate string `json:"integrate"`
	Threshold int    `json:"threshold,omitempty"`
	Modules   int    `json:"modules,omitempty"`
	// Debug is build-first, optimal, feedback, or fixed with a Share.
	Debug string  `json:"debug"`
	Share float64 `json:"share,omitempty"`
	// Teams has a number for each of the support's groups.
	Teams []int `json:"teams,omitempty"`
}

// The kinds that a search tries.
const (
	never            = "never"
	optimalThreshold = "threshold"
	releaseBased     = "release-based"
	fixedThreshold   = "fixed-threshold"
	every            = "every"

	buildFirst     = "build-first"
	optimalControl = "optimal"
	feedback       = "feedback"
	fixed          = "fixed"
)

func (s Settings) key() string { return fmt.Sprint(s) }

func (s Settings) integrating(kind string, faults, modules int) Settings {
	s.Integrate, s.Threshold, s.Modules = kind, faults, modules
	return s
}

func (s Settings) debugging(kind string, share float64) Settings {
	s.Debug, s.Share = kind, share
	return s
}

// parts returns the options that give these settings.
func (s Settings) parts(given *JointOptions) *Options {
	o := &Options{Plan: given.Plan, Assign: given.Assign, Capacity: s.Capacity}
	if !o.Plan.isGiven() {
		o.Plan = optimalPlan(s.WorkAhead)
	}
	switch s.Integrate {
	case optimalThreshold:
		o.Integrate = Of(s.Integrate, threshold.Optimal, nil)
	case releaseBased:
		o.Integrate = Of(s.Integrate, threshold.ReleaseBased, nil)
	case fixedThreshold:
		limit := &threshold.FaultLimit{Faults: threshold.Limit(s.Threshold)}
		o.Integrate = partFor[coordination.Params, coordination.Policy](fmt.Sprint(s.Integrate, s.Threshold), limit)
	case every:
		cadence := &threshold.Cadence{Releases: s.Modules}
		o.Integrate = partFor[coordination.Params, coordination.Policy](fmt.Sprint(s.Integrate, s.Modules), cadence)
	}
	switch s.Debug {
	case optimalControl:
		o.Debug = Of(s.Debug, control.Optimal, nil)
	case feedback:
		o.Debug = Of(s.Debug, control.Feedback, nil)
	case fixed:
		o.Debug = partFor[allocation.Params, allocation.Policy](fmt.Sprint(s.Debug, s.Share), control.Share(s.Share))
	}
	if s.Teams != nil {
		o.Staffing = partFor[maintenance.Params, maintenance.Policy](fmt.Sprint(fixed, s.Teams), roster(s.Teams))
	}
	return o
}

// partFor makes a part of a rule that needs no solving.
func partFor[P, D any](kind string, rule D) Part[P, D] {
	solve := func(context.Context, policies.Problem[P, struct{}]) (policies.Solution[D], error) {
		return policies.Solution[D]{Rule: rule}, nil
	}
	return Part[P, D]{Kind: kind, Solve: solve, needsNoView: true}
}

// byTheBook lists every combination of the papers' optimal policies, each of which may be left out.
func byTheBook(p *lifecycle.Params) (combinations []Settings) {
	plain := Settings{Capacity: 1, Integrate: never, Debug: buildFirst}
	if p.Support != nil {
		plain.Teams = p.Support.Teams()
	}
	if p.Faults == nil {
		return []Settings{plain}
	}
	for _, integrate := range []string{optimalThreshold, releaseBased, never} {
		settings := plain.integrating(integrate, 0, 0)
		combinations = append(combinations, settings)
		if p.Faults.DebugRate > 0 {
			combinations = append(combinations, settings.debugging(optimalControl, 0), settings.debugging(feedback, 0))
		}
	}
	return combinations
}

// dimensions lists what the search changes. Each gives the alternatives to a candidate.
func (s *search) dimensions() []func(*candidate) []Settings {
	dimensions := []func(*candidate) []Settings{s.otherPlans}
	if f := s.params.Faults; f != nil {
		dimensions = append(dimensions, s.otherIntegrations)
		if f.DebugRate > 0 {
			dimensions = append(dimensions, s.otherDebugging)
		}
	}
	if s.params.Support != nil {
		dimensions = append(dimensions, s.otherStaffings)
	}
	return dimensions
}

func (s *search) otherPlans(c *candidate) (others []Settings) {
	for _, percent := range []float64{100, 95, 90, 85, 80, 75, 70, 60, 50} {
		settings := c.settings
		settings.Capacity, settings.WorkAhead = percent/100, false
		others = append(others, settings)
		if !s.options.Plan.isGiven() && s.params.Teams == nil {
			settings.WorkAhead = true
			others = append(others, settings)
		}
	}
	return others
}

func (s *search) otherIntegrations(c *candidate) (others []Settings) {
	for _, kind := range []string{never, optimalThreshold, releaseBased} {
		others = append(others, c.settings.integrating(kind, 0, 0))
	}
	faults, modules := 0.0, 0
	for release, points := range c.points {
		faults = max(faults, s.params.FaultsLeftAlone(release, points))
		modules = max(modules, modulesIn(s.params, points))
	}
	// The ladders end where the team integrates only once its scope is finished.
	for _, limit := range ladder(min(2*faults, maxTrialFaults/10), c.settings.Threshold) {
		others = append(others, c.settings.integrating(fixedThreshold, limit, 0))
	}
	for _, cadence := range ladder(2*float64(modules), c.settings.Modules) {
		others = append(others, c.settings.integrating(every, 0, cadence))
	}
	return others
}

// ladder lists whole numbers in equal ratios from 1 to a top, and some close to the present one, if that is not 0.
func ladder(top float64, present int) (rungs []int) {
	const steps = 9
	for step := range steps + 1 {
		rungs = append(rungs, int(math.Round(math.Pow(max(top, 1), float64(step)/steps))))
	}
	if present > 0 {
		for _, ratio := range []float64{0.7, 0.85, 1.15, 1.4} {
			rungs = append(rungs, max(int(math.Round(ratio*float64(present))), 1))
		}
	}
	slices.Sort(rungs)
	return slices.Compact(rungs)
}

// otherDebugging tries each way beside the present integration, and in its place.
func (s *search) otherDebugging(c *candidate) (others []Settings) {
	for _, settings := range []Settings{c.settings, c.settings.integrating(never, 0, 0)} {
		for _, kind := range []string{buildFirst, optimalControl, feedback} {
			others = append(others, settings.debugging(kind, 0))
		}
		for _, share := range []float64{0.95, 0.9, 0.8, 0.65} {
			others = append(others, settings.debugging(fixed, share))
		}
	}
	return others
}

// otherStaffings change one group at a time. A group that has a team keeps one.
func (s *search) otherStaffings(c *candidate) (others []Settings) {
	for i, group := range s.params.Support.Groups() {
		now := c.settings.Teams[i]
		for _, teams := range []int{now - 1, now + 1, now - 2, now + 2, now / 2, now * 2} {
			if group.Staffed && teams >= min(now, 1) {
				settings := c.settings
				settings.Teams = slices.Clone(settings.Teams)
				settings.Teams[i] = teams
				others = append(others, settings)
			}
		}
	}
	return others
}

func (s Settings) describe(p *lifecycle.Params) string {
	clauses := []string{fmt.Sprintf("plan on %.3g%% of the capacity", 100*s.Capacity)}
	if s.WorkAhead {
		clauses[0] += " and work ahead"
	}
	switch {
	case p.Faults == nil:
	case s.Integrate == never:
		clauses = append(clauses, "never integrate")
	case s.Integrate == fixedThreshold:
		clauses = append(clauses, "integrate at "+wording.Count(s.Threshold, "fault", "faults"))
	case s.Integrate == every:
		clauses = append(clauses, "integrate every "+wording.Count(s.Modules, "module", "modules"))
	default:
		clauses = append(clauses, "integrate by "+s.Integrate)
	}
	switch s.Debug {
	case buildFirst:
	case fixed:
		clauses = append(clauses, fmt.Sprintf("debug with %.3g%% of the effort", 100*(1-s.Share)))
	default:
		clauses = append(clauses, "debug by "+s.Debug)
	}
	if s.Teams != nil {
		clauses = append(clauses, "support by "+describeTeams(p.Support, s.Teams))
	}
	return strings.Join(clauses, "; ")
}

func (s *Search) table(p *lifecycle.Params) policies.Table {
	table := policies.Table{
		Title:   fmt.Sprintf("The search: %d candidates, %s lives", s.Candidates, wording.Fixed(float64(s.Lives), 0)),
		Columns: []string{"step", "settings", "NPV in the search's own lives"},
	}
	for i, step := range s.Steps {
		row := []string{strconv.Itoa(i + 1), step.Settings.describe(p), wording.Fixed(step.NPV, 0)}
		table.Rows = append(table.Rows, row)
	}
	return table
}
