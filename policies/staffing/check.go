package staffing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/maintenance"
)

// maxVisits bounds the stages that a request passes on average, rework included.
const maxVisits = 10_000

// Check refuses a project whose requests would circle almost for ever, as every solver does.
func Check(p *maintenance.Params, report *input.Report) {
	estimated, _ := p.Estimated()
	_, visits := kindsOf(estimated)
	checkVisits(p, visits, report)
}

// checkVisits takes nil for traffic equations that have no solution.
func checkVisits(p *maintenance.Params, visits []float64, report *input.Report) {
	total := floats.Sum(visits)
	switch {
	case visits == nil:
		report.Errorf("stage", "requests can hardly leave; make some stage's next shares sum to clearly less than 1")
	case total > maxVisits:
		busiest := floats.MaxIdx(visits)
		report.Errorf(queues.StageKey(busiest, p.Stages[busiest].Name, "next"),
			"a request would pass %.3g stages on average, and the limit is %d; lower the shares of rework",
			total, maxVisits)
	}
}

// checkedNetwork returns the network of a solver's parameters, or the first fault in them or in its options.
func checkedNetwork(p *maintenance.Params, checkOptions func(*maintenance.Params, *input.Report)) (*network, error) {
	if p == nil || len(p.Stages) == 0 || len(p.Entry) != len(p.Stages) {
		return nil, input.Errorf("", "the parameters must first pass their Check")
	}
	n := newNetwork(p)
	var report input.Report
	checkVisits(p, n.visits, &report)
	if len(report.Errors) == 0 {
		checkOptions(p, &report)
	}
	if len(report.Errors) > 0 {
		return nil, report.Errors[0]
	}
	return n, nil
}

// A file's values are held to their tags when it is read. These hold a Go caller's to the same.

func checkPositive(report *input.Report, key string, value *float64) {
	if value != nil && (!(*value > 0) || math.IsInf(*value, 1)) {
		report.Errorf(key, "must be a number above 0, not %v", *value)
	}
}

func checkLikelihood(report *input.Report, key string, value *float64) {
	if value != nil && !(*value > 0 && *value <= 1) {
		report.Errorf(key, "must be above 0 and at most 1, not %v", *value)
	}
}

func checkMaxLost(report *input.Report, value *float64) {
	if value != nil && !(*value >= 0 && *value <= 1) {
		report.Errorf("max_lost", "must be from 0 to 1, not %v", *value)
	}
}

func checkCount(report *input.Report, key string, value, most int) {
	if value < 1 || value > most {
		report.Errorf(key, "must be from 1 to %d, not %d", most, value)
	}
}

func requireDeadline(p *maintenance.Params, report *input.Report) {
	if p.Deadline == nil {
		report.Errorf("", "needs a deadline; set deadline under [parameters]")
	}
}

// valueOr returns what an optional value points to, or else its default.
func valueOr[T any](value *T, otherwise T) T {
	if value == nil {
		return otherwise
	}
	return *value
}
