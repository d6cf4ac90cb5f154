package parts

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
)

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

// A roster is the same teams throughout.
type roster []int

func (r roster) Teams() []int { return r }

// A cappedRestaffer never borrows more people than there are developers.
type cappedRestaffer struct {
	maintenance.Restaffer
	params *lifecycle.Params
	first  []int
}

func (r cappedRestaffer) Teams() []int { return r.first }

func (r cappedRestaffer) Restaff(ctx context.Context, status *maintenance.Status) ([]int, error) {
	teams, err := r.Restaffer.Restaff(ctx, status)
	if err != nil {
		return nil, err
	}
	return withinDevelopers(r.params, teams), nil
}

// withinDevelopers takes teams from the largest borrowed group until the developers suffice, or
// each group is down to one team.
func withinDevelopers(p *lifecycle.Params, teams []int) []int {
	if p.CheckStaffing(teams) == nil {
		return teams
	}
	teams = slices.Clone(teams)
	groups := p.Support.Groups()[:len(teams)]
	for i, group := range groups {
		if isBorrowed(p.Support, group) {
			teams[i] = min(teams[i], max(int(p.Developers(0)), 1))
		}
	}
	for p.CheckStaffing(teams) != nil {
		largest, most := -1, 0
		for i, group := range groups {
			if isBorrowed(p.Support, group) && teams[i] > 1 && teams[i]*group.TeamSize > most {
				largest, most = i, teams[i]*group.TeamSize
			}
		}
		if largest < 0 {
			break
		}
		teams[largest]--
	}
	return teams
}

func isBorrowed(s *lifecycle.Support, group maintenance.Group) bool {
	if group.Pool >= 0 {
		return group.Staffed && s.Pools[group.Pool].Borrowed
	}
	return group.Staffed && s.Stages[group.Stage].Borrowed
}
