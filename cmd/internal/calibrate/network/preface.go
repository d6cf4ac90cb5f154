package network

import (
	"path/filepath"
	"slices"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/tomltext"
	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/internal/wording"
)

func (n *Network) writePreface(f *tomltext.File, file string, notes []string) {
	count, stages := cases(len(n.cases)), wording.Count(len(n.stages), "activity", "activities")
	if n.log.Kind == stagelog.Statuses {
		count, stages = wording.Count(len(n.cases), "ticket", "tickets"),
			wording.Count(len(n.stages), "stage", "stages")
	}
	when := ""
	if n.log.HasDates {
		when = " from " + history.Date(n.cases[0].Created) + " to " + history.Date(n.log.Now)
	}
	f.Comment("How do these cases flow? Calibrated from %q: %s, %s open, through %s%s. It has %s.",
		filepath.Base(file), count, wording.Plain(float64(n.open), 0), stages, when, n.log.Source)
	if c := n.check; c.isMade {
		f.Line("#\n#   hours to resolve  %10s  %10s", "in the log", "simulated")
		row := func(name string, logged, simulated float64) {
			f.Line("#   %-16s  %10s  %10s", name, calibrate.Rounded(logged), calibrate.Rounded(simulated))
		}
		row("mean", c.logged.mean, c.simulated.mean)
		row("median", c.logged.median, c.simulated.median)
		row("85th percentile", c.logged.p85, c.simulated.p85)
		f.Line("#")
		f.Comment("That simulation has no backlog. It rests on the same cases, " +
			"so it checks the model and is no forecast. " +
			"Times are calendar hours, and time 0 is a Monday at 00:00 on the log's clock.")
	}
	f.Line("#\n# The log cannot tell:")
	for _, limit := range n.limits() {
		f.Comment("- %s.", limit)
	}
	for _, doubt := range n.doubts {
		f.Line("#")
		f.Comment("WARNING: %s.", doubt)
	}
	if len(notes) > 0 {
		f.Line("#")
	}
	for _, note := range notes {
		f.Comment("Note: %s.", note)
	}
}

// limits say what the log leaves open, and what is assumed in its place.
func (n *Network) limits() (limits []string) {
	switch {
	case n.pools == nil:
		limits = append(limits, "work from waiting, or how many people there are. So every stage is a delay, "+
			"which more people would not shorten; with --people, the stages of work share that many")
	case n.log.Kind != stagelog.Work:
		limits = append(limits, "when work began and paused. So the efforts are inferred, and may include waiting")
	case len(n.log.Resources) == 0 && n.options.People == 0:
		limits = append(limits, "who worked. So each stage has people of its own; --people makes them one pool")
	}
	if slices.ContainsFunc(n.pools, func(p *pool) bool { return p.discipline == fifo }) {
		limits = append(limits, "by what rule cases are taken up. Where no discipline is given, it is oldest first")
	}
	if n.pools != nil && !n.log.IsSimulated {
		limits = append(limits, "what else the people do. All their hours are assumed to be for these cases")
	}
	if slices.ContainsFunc(n.pools, func(p *pool) bool { return p.shifts == nil }) && n.log.HasDates {
		limits = append(limits, "the working hours of people who have no shifts here. Their efforts are calendar hours")
	}
	if n.log.Kind != stagelog.Statuses && !n.log.IsSimulated {
		limits = append(limits,
			"whether a case is complete. It counts as open if others went on after as long a silence")
	}
	return append(limits, "why a case took its route. Each choice is assumed to be independent of the earlier ones")
}
