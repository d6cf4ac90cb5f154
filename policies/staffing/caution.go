package staffing

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/internal/queues"
)

const (
	// At the least caution a stage with work has one team, and at the most every request has one.
	leastCaution, mostCaution = -8.0, 10.0
	// usualProjects put the standard error of a likelihood at about half a point.
	usualProjects = 8000
	// tuningVisits bounds the trials of one caution, and a review counts as so many visits for each stage.
	tuningVisits, visitsPerReview = 2e7, 10
)

// projectsToTune is how many trials each caution gets.
func (r *Restaffing) projectsToTune() int {
	n := r.network
	reviews := math.Ceil(*n.Deadline / r.Every)
	work := float64(n.Total())*max(1, floats.Sum(n.visits)) + reviews*visitsPerReview*float64(len(n.Stages))
	return max(r.Trials, int(min(tuningVisits/work, usualProjects)))
}

// A tuning looks for the least caution with which whole projects meet the target.
type tuning struct {
	deadlineTrials
	rule       Restaffing
	date, lost float64 // to aim for
	say        func(string, ...any)
}

// A probe is how one caution did.
type probe struct {
	caution float64
	finishing
	// slack is by how much it beats the target, roughly in standard deviations of the finish.
	slack float64
}

func (t *tuning) try(ctx context.Context, caution float64, projects int) probe {
	t.say("%d projects tried", t.spent)
	rule := t.rule
	rule.Caution = &caution
	p := probe{caution: caution, finishing: t.simulate(ctx, &rule, projects), slack: -1}
	if p.failed {
		return p
	}
	p.slack = (t.date*(1+1e-10) - p.date) / max(p.spread, 1e-9*t.date)
	if t.likelihood != nil && t.date == t.deadline && *t.likelihood < 1 {
		// Finishes crowd around the deadline, so their share says more than their spread does.
		p.slack = (p.likelihood - *t.likelihood + 1e-12) / 0.4
	}
	if t.lost < 1 && p.lost > 0 {
		p.slack = min(p.slack, (t.lost-p.lost)/max(t.lost, 1e-9)/4)
	}
	return p
}

// tune returns the caution that was chosen, and the highest.
func (t *tuning) tune(ctx context.Context, maxLost float64) (chosen, best probe) {
	few := min(t.count, max(t.count/16, 100))
	t.date, t.lost = t.deadline, maxLost
	best = t.try(ctx, mostCaution, few)
	if best.slack < 0.5 { // too near to leave to so few
		best = t.try(ctx, mostCaution, t.count)
	}
	if best.failed {
		return best, best
	}
	t.date, t.lost = t.withinReach(best.finishing, maxLost)

	low, high := leastCaution, mostCaution
	for range 8 {
		middle := (low + high) / 2
		if t.try(ctx, middle, few).slack < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return t.refine(ctx, high), best
}

// refine goes on from a guess with all the trials: it steps out until the target lies between two
// probes, and then closes in. It returns one that meets the target, unless none does.
func (t *tuning) refine(ctx context.Context, guess float64) probe {
	const closeSlack = 0.0125 // half a point of likelihood
	meets := t.try(ctx, guess, t.count)
	fails := meets
	for step := 0.125; meets.slack < 0 && meets.caution < mostCaution; step *= 3 {
		fails, meets = meets, t.try(ctx, min(meets.caution+step, mostCaution), t.count)
	}
	for step := 0.125; fails.slack > closeSlack && fails.caution > leastCaution; step *= 3 {
		meets, fails = fails, t.try(ctx, max(fails.caution-step, leastCaution), t.count)
	}
	if fails.slack >= 0 {
		return fails
	}
	for round := 0; round < 4 && meets.slack > closeSlack; round++ {
		share := (closeSlack/2 - fails.slack) / (meets.slack - fails.slack)
		p := t.try(ctx, fails.caution+min(max(share, 0.1), 0.9)*(meets.caution-fails.caution), t.count)
		if p.slack < 0 {
			fails = p
		} else {
			meets = p
		}
	}
	return meets
}

// warnings say where the word that was given cannot be kept, or not as closely as usual.
func (t *tuning) warnings(chosen, best probe, maxLost float64) (warnings []string) {
	if !queues.IsOnTime(best.date, t.deadline) {
		warnings = append(warnings, t.shortfall(best.finishing)+"; it staffs to come within 1% of that time")
	}
	if best.lost > maxLost {
		warnings = append(warnings, lostAnyway(best.lost))
	}
	if want := t.likelihood; want != nil {
		if doubt := 200 * math.Sqrt(*want*(1-*want)/float64(t.count)); doubt > 2 && chosen.spread > 0 {
			warnings = append(warnings, fmt.Sprintf("the project is so large that only %d trials were run, so the "+
				"likelihood may be off by %.0f points; raise trials to narrow that", t.count, math.Ceil(doubt)))
		}
	}
	return append(warnings, warnOfLosses(chosen.lost, maxLost)...)
}
