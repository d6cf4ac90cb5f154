package threshold

import (
	"context"
	"slices"

	"github.com/plansim/plansim/processes/coordination"
)

// Optimal finds the thresholds of least expected cost, by the dynamic programme of §2.3.
// They are those of the expected fault curve even if the project's counts are random.
func Optimal(ctx context.Context, p *coordination.Params) (Solution[*Thresholds], error) {
	m, err := newModel(newMeter(ctx), p)
	if err != nil {
		return Solution[*Thresholds]{}, err
	}
	return m.optimal(precise)
}

func (m *model) optimal(e effort) (Solution[*Thresholds], error) {
	rule, err := m.bestThresholds(e)
	if err != nil {
		return Solution[*Thresholds]{}, err
	}
	out, err := m.predict(rule.probe(), e)
	if err != nil {
		return Solution[*Thresholds]{}, err
	}
	rule.Probabilities = out.chances
	if rule.ByTime != nil {
		rule.summarise(out.elapsed)
	}
	return solved(rule, out), nil
}

func (m *model) bestThresholds(e effort) (*Thresholds, error) {
	if m.faultless() {
		rule := &Thresholds{Faults: slices.Repeat([]Limit{Limit(never)}, m.Modules)}
		if rule.Faults[m.Modules-1] = 0; !m.forced(m.Modules) {
			rule.Faults[m.Modules-1] = Limit(m.overhead(m.Modules) / (m.penalty() - m.fixCost(m.Modules)))
		}
		return rule, nil
	}
	if err := m.checkTypicalCycle(); err != nil {
		return nil, err
	}
	// The right step depends on the thresholds, so rough passes close in on them first.
	l := load{slices.Repeat([]float64{m.farthest()}, m.Modules+1), 1}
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
	if m.poll(); m.err != nil {
		return nil, m.err
	}
	return tabulate(in.knots[1:], m.timed()), nil
}
