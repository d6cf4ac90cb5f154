package threshold

import (
	"context"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
)

// Optimal finds the thresholds of least expected cost, by the dynamic programme of §2.3.
// They are those of the expected fault curve even if the project's counts are random.
// The rule is a [*Thresholds].
func Optimal(
	ctx context.Context, problem policies.Problem[coordination.Params, struct{}],
) (policies.Solution[coordination.Policy], error) {
	m, err := newModel(newWorkMeter(ctx), problem.Params)
	if err != nil {
		return solution{}, err
	}
	rule, f, err := m.optimal(precise)
	if err != nil {
		return solution{}, err
	}
	return solutionOf(rule, f), nil
}

func (m *model) optimal(e accuracy) (*Thresholds, forecast, error) {
	rule, err := m.bestThresholds(e)
	if err != nil {
		return nil, forecast{}, err
	}
	f, err := m.completePlan(rule, e)
	return rule, f, err
}

// completePlan forecasts a project that is run by some thresholds, and fills in what their plan shows.
func (m *model) completePlan(rule *Thresholds, e accuracy) (forecast, error) {
	f, err := m.predict(rule.bands(), e)
	if err != nil {
		return forecast{}, err
	}
	rule.Probabilities = f.chances
	if rule.ByTime != nil {
		rule.summarise(f.elapsed)
	}
	return f, nil
}

func (m *model) bestThresholds(e accuracy) (*Thresholds, error) {
	if m.faultless() {
		rule := &Thresholds{Faults: slices.Repeat([]Limit{Limit(never)}, m.Modules)}
		rule.Faults[m.Modules-1] = 0
		if !m.forced(m.Modules) {
			rule.Faults[m.Modules-1] = Limit(m.overhead(m.Modules) / (m.penalty() - m.FixCostAt(m.Modules)))
		}
		return rule, nil
	}
	if err := m.checkTypicalCycle(); err != nil {
		return nil, err
	}
	// The right step depends on the thresholds, so rough passes close in on them first.
	l := passSize{slices.Repeat([]float64{m.farthest()}, m.Modules+1), 1}
	for pass, before := 0, never; pass < 8; pass++ {
		step, _ := m.chooseStep(l, rough, 1)
		if step > before/2 {
			break
		}
		if err := m.checkStep(l, step, rough); err != nil {
			return nil, err
		}
		l.spans, before = m.newGrid(step, 0).induce().spans, step
	}
	step, _ := m.chooseStep(l, e, 1)
	if err := m.checkStep(l, step, e); err != nil {
		return nil, err
	}
	in := m.newGrid(step, 0).induce()
	m.poll()
	if m.err != nil {
		return nil, m.err
	}
	return tabulate(in.knots[1:], m.timed()), nil
}
