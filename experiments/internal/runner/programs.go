package runner

import (
	"cmp"
	"context"
	"math"

	"github.com/plansim/plansim/experiments/internal/protocol"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

// A Setting is what a policy that is a program needs to know of its replication.
type Setting struct {
	Context context.Context
	// Launcher is nil unless programs are allowed.
	Launcher *protocol.Launcher
	Number   int
	// Goal is the objective's metric, and Sign is 1 or −1 so that more is better.
	Goal string
	Sign float64
}

// AllowsPrograms reports whether policies may use programs.
func (r *Runner) AllowsPrograms() bool { return r.options.Launcher != nil }

// SettingOf returns the setting of a replication that is under way.
func SettingOf(run *Replication) Setting {
	goal, better := run.point.goalMetric()
	setting := Setting{Context: run.ctx, Launcher: run.launcher, Number: run.number, Goal: goal, Sign: -1}
	if better == result.Higher {
		setting.Sign = 1
	}
	return setting
}

// goalMetric also serves a point of which only some policies are solved, as in a trace.
func (p *SolvedPoint) goalMetric() (name string, better result.Direction) {
	var objective result.Objective
	if p.objective != nil {
		objective = *p.objective
	} else if p.Objective != nil {
		var targets []policies.Constraint
		for _, solved := range p.Solutions {
			if solved != nil {
				targets = append(targets, solved.Targets...)
			}
		}
		objective = p.Objective(targets)
	}
	i := result.MetricIndex(p.Metrics, objective.Metric)
	if i < 0 {
		return p.Metrics[0].Name, p.Metrics[0].Better
	}
	return objective.Metric, cmp.Or(objective.Better, p.Metrics[i].Better)
}

// AtEnd has a function called with the replication's metrics, unless it fails first.
func AtEnd(run *Replication, call func(metrics map[string]float64) error) {
	run.atEnd = append(run.atEnd, call)
}

func (r *Replication) end() error {
	for _, call := range r.atEnd {
		metrics := map[string]float64{}
		for i, value := range r.values {
			if !math.IsNaN(value) {
				metrics[r.metrics[i].Name] = value
			}
		}
		if err := call(metrics); err != nil {
			return err
		}
	}
	return nil
}
