package parts

import (
	"context"
	"fmt"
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
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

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
	m.points = plannedPoints(c.params, m.rule.plan.Promise())
	if m.worksAhead() && c.params.Teams != nil {
		m.warn("plan: teams do not work ahead, since a component is ready only from its first planned release on")
	}
	m.rule.promise, err = c.promise(ctx, m, view)
	m.state.Promise = m.rule.promise
	return err
}

func (m *combination) worksAhead() bool {
	plan, ok := m.plan.Plan.(milp.Plan)
	return ok && plan.WorkAhead != nil
}

// plannedPoints gives a release that the plan leaves empty all that it could hold, for what may be carried over.
func plannedPoints(p *lifecycle.Params, promised [][]string) []float64 {
	business := &p.Business
	points := make([]float64, len(business.ReleaseDays))
	for release, features := range promised[:min(len(promised), len(points))] {
		for _, name := range features {
			if feature := business.FeatureIndex(name); feature >= 0 {
				points[release] += business.Features[feature].Size
			}
		}
	}
	for release := range points {
		if points[release] == 0 || business.Capacity(release) == 0 {
			points[release] = p.MostPoints(release)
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
