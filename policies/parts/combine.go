package parts

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// A combiner solves parts for one product, and each only once for each view.
type combiner struct {
	problem policies.Problem[lifecycle.Params, struct{}]
	params  *lifecycle.Params
	solved  map[string]solvedPart
	earlier *state[json.RawMessage] // nil unless a rule is being restored
}

// A solvedPart is a solution whose rule is of its own model's type.
type solvedPart = policies.Solution[any]

// A state is what restoring a rule needs. Its plans are of type T.
type state[T any] struct {
	Promise float64
	Tickets int // that the staffing was solved for
	Parts   map[string]storedPart[T]
}

type storedPart[T any] struct {
	Plan  T
	State []byte
}

// A combination is solved parts.
type combination struct {
	options *Options
	rule    *rule
	state   state[any]

	plan             solvedPart
	points           []float64    // planned, by release
	integrate, debug []solvedPart // by release
	assign, staffing solvedPart
	warnings         []string
}

func newCombiner[O any](
	problem policies.Problem[lifecycle.Params, O], check func(*lifecycle.Params, *input.Report),
) (*combiner, error) {
	p := problem.Params
	if p == nil || !p.IsChecked() {
		return nil, errors.New("the parameters have not passed their Check")
	}
	var report input.Report
	check(p, &report)
	if len(report.Errors) > 0 {
		return nil, report.Errors[0]
	}
	c := &combiner{params: p, solved: map[string]solvedPart{}}
	c.problem.Seed, c.problem.Workers, c.problem.Status = problem.Seed, problem.Workers, problem.Status
	return c, nil
}

// solvePart solves or restores a part for a view. Views with the same description must be the same.
func solvePart[P, D any](
	ctx context.Context, c *combiner, into *combination, key string, part Part[P, D], view *P, description string,
) (rule D, solved solvedPart, err error) {
	name := fmt.Sprintf("%s %s, %s", key, part.Kind, description)
	solved, known := c.solved[name]
	if !known {
		problem := policies.Problem[P, struct{}]{
			Params: view, Seed: c.problem.Seed, Workers: c.problem.Workers, Status: c.problem.Status,
		}
		var s policies.Solution[D]
		if c.earlier != nil && part.Restore != nil {
			s.Rule, err = part.Restore(ctx, problem, policies.Stored(c.earlier.Parts[name]))
		} else {
			s, err = part.Solve(ctx, problem)
		}
		if err != nil {
			return rule, solved, err
		}
		solved = solvedPart{
			Rule: s.Rule, Plan: s.Plan, State: s.State, Advice: s.Advice, Tables: s.Tables,
			Predictions: s.Predictions, Series: s.Series, Warnings: s.Warnings,
		}
		c.solved[name] = solved
	}
	rule, ok := solved.Rule.(D)
	if !ok {
		return rule, solved, fmt.Errorf("the part %s = %q gave no rule", key, part.Kind)
	}
	into.state.Parts[name] = storedPart[any]{solved.Plan, solved.State}
	for _, warning := range solved.Warnings {
		into.warn(key + ": " + warning)
	}
	return rule, solved, nil
}

func (m *combination) warn(warning string) {
	if !slices.Contains(m.warnings, warning) {
		m.warnings = append(m.warnings, warning)
	}
}

// combine solves the parts in turn, since each one's view rests on those before it.
func (c *combiner) combine(ctx context.Context, options *Options) (*combination, error) {
	m := &combination{options: options, rule: &rule{}, state: state[any]{Parts: map[string]storedPart[any]{}}}
	for _, solve := range []func(context.Context, *combination) error{
		c.solvePlan, c.solveIntegration, c.solveDebugging, c.solveAssignment, c.solveStaffing,
	} {
		if err := solve(ctx, m); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (c *combiner) restore(ctx context.Context, options *Options, stored policies.Stored) (lifecycle.Policy, error) {
	if err := json.Unmarshal(stored.State, &c.earlier); err != nil {
		return nil, fmt.Errorf("reading its saved parts: %w", err)
	}
	m, err := c.combine(ctx, options)
	if err != nil {
		return nil, err
	}
	return m.rule, nil
}

func optimalPlan(workAhead bool) Part[releases.Params, releases.Policy] {
	options := &milp.Options{WorkAhead: workAhead}
	part := Of("optimal", milp.Optimal, options)
	if workAhead {
		part.Kind += ", working ahead"
	}
	part.Restore = func(
		_ context.Context, problem policies.Problem[releases.Params, struct{}], stored policies.Stored,
	) (releases.Policy, error) {
		return milp.Restore(withOptions(problem, options), stored)
	}
	return part
}

func (c *combiner) solvePlan(ctx context.Context, m *combination) (err error) {
	part, capacity := m.options.Plan, m.options.capacity()
	if !part.isGiven() {
		part = optimalPlan(false)
	}
	view := planView(c.params, capacity)
	m.rule.plan, m.plan, err = solvePart(ctx, c, m, "plan", part, view, fmt.Sprint("capacity ", capacity))
	if err != nil {
		return err
	}
	m.points = plannedPoints(view, m.rule.plan.Promise())
	if plan, ok := m.plan.Plan.(milp.Plan); ok && plan.WorkAhead != nil && c.params.Teams != nil {
		m.warn("plan: teams do not work ahead, since a component is ready only from its first planned release on")
	}
	m.rule.promise, err = c.promise(ctx, m, view)
	m.state.Promise = m.rule.promise
	return err
}

// plannedPoints gives a release that the plan leaves empty its whole capacity, for what may be carried over.
func plannedPoints(view *releases.Params, promised [][]string) []float64 {
	points := make([]float64, len(view.ReleaseDays))
	for release, features := range promised[:min(len(promised), len(points))] {
		for _, name := range features {
			if feature := view.FeatureIndex(name); feature >= 0 {
				points[release] += view.Features[feature].Size
			}
		}
	}
	for release := range points {
		if points[release] == 0 || view.Capacity(release) == 0 {
			points[release] = view.Capacity(release)
		}
	}
	return points
}

// promise is the plan's own NPV. A plan that predicts none is run once without noise.
func (c *combiner) promise(ctx context.Context, m *combination, view *releases.Params) (float64, error) {
	if c.earlier != nil {
		return c.earlier.Promise, nil
	}
	if prediction, ok := m.plan.Predictions["npv"]; ok {
		return prediction.Value, nil
	}
	calm := *view
	calm.SizeNoise, calm.ProductivityNoise, calm.DemandNoise = 0, 0, 0
	sim := engine.New()
	defer sim.Close()
	outcome, err := releases.Simulate(ctx, sim, random.NewSource(c.problem.Seed, 1), &calm, m.rule.plan)
	return outcome.NPV, err
}

// describeRelease tells apart the releases whose views differ.
func (c *combiner) describeRelease(release int, points float64) string {
	p := c.params
	return fmt.Sprintf("%d modules of %v hours by %v people in %v hours",
		modulesIn(p, points), p.ModuleHours(release), p.Developers(release), p.ReleaseHours(release))
}

func (c *combiner) solveIntegration(ctx context.Context, m *combination) error {
	part := m.options.Integrate
	if !part.isGiven() {
		return nil
	}
	m.integrate, m.rule.integrate = make([]solvedPart, len(m.points)), make([]coordination.Policy, len(m.points))
	for release, points := range m.points {
		if points == 0 {
			continue
		}
		view := integrationView(c.params, release, points, part)
		if err := checkView(view.Check); err != nil && !part.needsNoView {
			return input.Errorf("integrate", "%v", err)
		}
		rule, solved, err := solvePart(ctx, c, m, "integrate", part, view, c.describeRelease(release, points))
		if err != nil {
			return err
		}
		if staffer, ok := rule.(coordination.Staffer); ok && staffer.Staff() != view.TeamSize {
			m.warn("integrate: the size of the team is the business's, whatever this part would choose")
		}
		m.rule.integrate[release], m.integrate[release] = rule, solved
	}
	return nil
}

func (c *combiner) solveDebugging(ctx context.Context, m *combination) error {
	part := m.options.Debug
	if !part.isGiven() {
		return nil
	}
	m.debug, m.rule.debug = make([]solvedPart, len(m.points)), make([]debugRule, len(m.points))
	for release, points := range m.points {
		if points == 0 {
			continue
		}
		view := debugView(c.params, release, points)
		if err := checkView(view.Check); err != nil && !part.needsNoView {
			return input.Errorf("debug", "%v", err)
		}
		rule, solved, err := solvePart(ctx, c, m, "debug", part, view, c.describeRelease(release, points))
		if err != nil {
			return err
		}
		if _, ok := rule.(allocation.Scheduler); ok {
			m.warn("debug: each release ships on its date, whatever duration this part would choose")
		}
		m.rule.debug[release] = debugRule{rule: rule, view: view, moduleSize: c.params.Modules.Size}
		m.debug[release] = solved
	}
	return nil
}

func (c *combiner) solveAssignment(ctx context.Context, m *combination) (err error) {
	if c.params.Teams == nil {
		return nil
	}
	part, view := m.options.Assign, c.params.Teams.Project()
	description := "the backlog"
	if !part.isGiven() {
		order := inPlannedOrder(view, m.rule.plan.Promise())
		part, description = Of("list", mdp.List, &mdp.ListOptions{Order: order}), fmt.Sprintf("%q", order)
	}
	m.rule.assign, m.assign, err = solvePart(ctx, c, m, "assign", part, view, description)
	if err != nil {
		return err
	}
	if err := mdp.CheckFit(m.rule.assign, view); err != nil {
		return input.Errorf("assign", "%v", err)
	}
	return nil
}

// inPlannedOrder lists the components that are planned, and then the others.
func inPlannedOrder(project *scheduling.Params, promised [][]string) (order []string) {
	for _, component := range project.Components {
		order = append(order, component.Name)
	}
	planned := slices.Concat(promised...)
	place := func(name string) int {
		if i := slices.Index(planned, name); i >= 0 {
			return i
		}
		return len(planned)
	}
	slices.SortStableFunc(order, func(a, b string) int { return place(a) - place(b) })
	return order
}

func (c *combiner) solveStaffing(ctx context.Context, m *combination) (err error) {
	part := m.options.Staffing
	if !part.isGiven() {
		return nil
	}
	isFixed := part.Kind == fixed || part.needsNoView
	m.state.Tickets = nominalTickets
	if !isFixed {
		m.state.Tickets, err = c.expectedTickets(ctx, m)
	}
	if err != nil {
		return err
	}
	view, err := staffingView(c.params, m.state.Tickets)
	if err != nil {
		return input.Errorf("staffing", "%v", err)
	}
	rule, solved, err := solvePart(ctx, c, m, "staffing", part, view, fmt.Sprint(m.state.Tickets, " tickets"))
	if err != nil {
		return err
	}
	if roster, ok := rule.(interface {
		Fit(*maintenance.Params) error
	}); ok {
		if err := roster.Fit(view); err != nil {
			return input.Errorf("staffing", "%v", err)
		}
	}
	m.staffing = solved
	return c.staffWithinDevelopers(m, rule, isFixed)
}

// staffWithinDevelopers cuts back a staffing that was searched for, since no paper knows of borrowing.
func (c *combiner) staffWithinDevelopers(m *combination, rule maintenance.Policy, isFixed bool) error {
	wanted := rule.Teams()
	teams := wanted
	if !isFixed {
		teams = withinDevelopers(c.params, wanted)
	}
	if err := c.params.CheckStaffing(teams); err != nil {
		return input.Errorf("staffing", "%v", err)
	}
	if !slices.Equal(teams, wanted) {
		m.warn(fmt.Sprintf("staffing: it would borrow %d people, and gets the %d that there are developers for",
			c.params.Support.MostBorrowed(wanted), c.params.Support.MostBorrowed(teams)))
	}
	m.rule.staffing = roster(teams)
	if restaffer, ok := rule.(maintenance.Restaffer); ok {
		m.rule.staffing = cappedRestaffer{restaffer, c.params, teams}
	}
	return nil
}

// expectedTickets tries the other parts out with the teams of the parameters, as a manager would
// count the tickets of earlier products.
func (c *combiner) expectedTickets(ctx context.Context, m *combination) (int, error) {
	if c.earlier != nil {
		return c.earlier.Tickets, nil
	}
	const lives = 32
	outcomes, err := c.tryOut(ctx, m.rule, lives)
	tickets := 0.0
	for _, outcome := range outcomes {
		tickets += float64(outcome.Tickets) / lives
	}
	return int(math.Round(tickets)), err
}

// checkExplosion tries out parts that might let the faults grow past what can be simulated.
func (c *combiner) checkExplosion(ctx context.Context, m *combination) error {
	for release := range m.points {
		if c.params.FaultsLeftAlone(release, c.params.Business.Capacity(release)) > maxTrialFaults/10 {
			_, err := c.tryOut(ctx, m.rule, 8)
			return err
		}
	}
	return nil
}
