package lifecycle

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

func (p *Params) checkSupport(report *input.Report) {
	s := p.Support
	if s.Warmup != 0 {
		report.Errorf("warmup", "cannot be set, since every ticket of a life is counted and paid for; leave it out")
		return
	}
	s.fillNetwork()
	s.Check(report)
	if len(report.Errors) > 0 {
		return
	}
	if s.Requests == nil && s.Arrivals != nil && p.HorizonHours()/s.Arrivals.Mean() > maxArrivals {
		report.Errorf("arrivals", "brings over %.0f tickets by the horizon, which is the limit; "+
			"give the mean time between tickets in hours", maxArrivals)
	}
	for i, stage := range s.Params.Stages {
		if s.Stages[i].Borrowed && !hasTeams(stage) {
			report.Errorf("stage."+stage.Name+".borrowed", "the stage has no teams of its own to borrow; "+
				"leave this out, and set it on the stage's pool if it has one")
		}
	}
	if err := p.CheckStaffing(s.Teams()); err != nil {
		report.Errorf(s.firstBorrowed(), "%v", err)
	}
	s.takeDevelopersOffPayroll()
}

func hasTeams(stage maintenance.Stage) bool { return stage.Pool == "" && stage.Delay == nil }

// fillNetwork makes an open network of the stages and pools.
func (s *Support) fillNetwork() {
	network := &s.Params
	network.Open, network.Stages, network.Pools, s.wages = true, nil, nil, nil
	var usual *float64
	if s.Wage > 0 {
		usual = new(s.Wage)
	}
	for _, stage := range s.Stages {
		if hasTeams(stage.Stage) {
			stage.Wage = cmp.Or(stage.Wage, usual)
		}
		network.Stages = append(network.Stages, stage.Stage)
		s.wages = append(s.wages, *cmp.Or(stage.Wage, new(0.0)))
	}
	for _, pool := range s.Pools {
		pool.Wage = cmp.Or(pool.Wage, usual)
		network.Pools = append(network.Pools, pool.Pool)
		s.wages = append(s.wages, *cmp.Or(pool.Wage, new(0.0)))
	}
}

// takeDevelopersOffPayroll keeps the network from paying people whom the releases pay for.
func (s *Support) takeDevelopersOffPayroll() {
	network := s.Params
	network.Stages, network.Pools = slices.Clone(network.Stages), slices.Clone(network.Pools)
	for i, stage := range s.Stages {
		if stage.Borrowed {
			network.Stages[i].Wage = nil
		}
	}
	for i, pool := range s.Pools {
		if pool.Borrowed {
			network.Pools[i].Wage = nil
		}
	}
	s.onPayroll = &network
}

// firstBorrowed returns the key that first borrows developers.
func (s *Support) firstBorrowed() string {
	if i := slices.IndexFunc(s.Stages, func(stage Stage) bool { return stage.Borrowed }); i >= 0 {
		return "stage." + s.Params.Stages[i].Name + ".borrowed"
	}
	i := slices.IndexFunc(s.Pools, func(pool Pool) bool { return pool.Borrowed })
	return "pool." + s.Pools[i].Name + ".borrowed"
}

// CheckStaffing refuses teams for the Support that borrow more people than some release has developers.
func (p *Params) CheckStaffing(teams []int) error {
	borrowed, fewest := p.Support.MostBorrowed(teams), slices.Min(p.Business.Development.TeamSize)
	if float64(borrowed) <= fewest {
		return nil
	}
	return fmt.Errorf("support borrows up to %d people, but a release has only %g developers; "+
		"borrow fewer teams, or raise business.development.team_size", borrowed, fewest)
}
