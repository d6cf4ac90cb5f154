package lifecycle

import (
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// A Scope is what the manager knows of a release as it begins.
type Scope struct {
	Release int // from 0
	// Points is the estimated size of its features, with those carried over, less the points spent on them.
	Points float64
}

// A Policy is a policy of each of the five models. Replications share it, so it must not change when asked.
type Policy interface {
	// Plan chooses the features of each release, and the services that run.
	Plan() releases.Policy
	// Promise is the net present value that the plan expects. A life's losses are counted from it.
	Promise() float64
	// Integrate is asked at each whole module of the release, and its hours are those of building.
	// With nil the team never integrates.
	Integrate(Scope) coordination.Policy
	// Debug splits the effort of the free developers. Its time counts from the start of the release, and
	// its effort is the hours that all developers would have needed for the building so far. With nil
	// the team builds first.
	Debug(Scope) allocation.Policy
	// Assign is needed only if there are Teams.
	Assign() scheduling.Policy
	// Staffing is used only if there is Support. With nil that has the teams of the parameters.
	Staffing() maintenance.Policy
}
