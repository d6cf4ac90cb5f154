package network

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/analytics/sensitivity"
	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/tomltext"
)

// An estimate is a mean in the experiment, and the number of values that it rests on.
type estimate struct {
	path   string
	spread calibrate.Spread
	count  int
}

// writeDesign draws each estimated mean from its standard error.
func (n *Network) writeDesign(f *tomltext.File) {
	var all []estimate
	for _, e := range append(n.timeEstimates(), n.arrivalEstimates()...) {
		if e.spread.Family != constant {
			all = append(all, e)
		}
	}
	f.Line("")
	if all == nil {
		f.Comment("No time varies in the log, so there are no errors for a design to draw.")
		return
	}
	f.Comment("These draws allow for the standard errors of the means. " +
		"They leave out those of the routes and the classes' shares, and any drift of demand.")
	if len(all) > sensitivity.MaxFactors {
		f.Comment("A design takes only %d of the %d means.", sensitivity.MaxFactors, len(all))
		all = all[:sensitivity.MaxFactors]
	}
	calibrate.BeginDesign(f, n.replicationsFor(visitsPerPolicy))
	for _, e := range all {
		f.Line("vary.%s = %s", quoted(e.path), e.spread.ErrorOfMean(e.count).TOML())
	}
}

func (n *Network) timeEstimates() (all []estimate) {
	for _, s := range n.stages {
		path, count := "stage."+s.name+".effort.mean", len(s.times(anyClass).Values)
		if s.pool == nil {
			path = "stage." + s.name + ".delay.mean"
		}
		all = append(all, estimate{path, s.time, count})
		if s.beforeName != "" {
			all = append(all, estimate{"stage." + s.beforeName + ".delay.mean", s.before, count})
		}
		for _, c := range n.classes {
			if time, differs := c.times[s]; differs {
				path := "class." + c.name + ".effort." + s.name + ".mean"
				all = append(all, estimate{path, time, len(s.times(c.has).Values)})
			}
		}
	}
	return all
}

// arrivalEstimates takes the rate of each period of a demand to rest on the Poisson count of its own cases.
func (n *Network) arrivalEstimates() (all []estimate) {
	a := n.arrivals
	if a.rates == nil {
		return []estimate{{"arrivals.mean", a.gaps, len(n.cases) - a.runs}}
	}
	cycles := n.observedHours() / float64(len(a.rates))
	for i, p := range a.periods() {
		if p.rate > 0 {
			count := int(math.Ceil(p.rate * float64(p.hours) * cycles))
			path := fmt.Sprintf("demand.%d.rate", i+1)
			all = append(all, estimate{path, calibrate.Spread{Mean: p.rate, CV: 1}, count})
		}
	}
	return all
}
