package network

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/calibrate"
)

// anyClass picks the visits and cases of all classes.
func anyClass(int32) bool { return true }

func (n *Network) fitTimes(ctx context.Context) {
	const leastShare = 0.02 // of all the time that cases took, for a delay to be worth a stage
	allHours := 0.0
	for _, c := range n.cases {
		allHours += min(c.Closed, n.log.Now) - c.Created
	}
	for _, s := range n.stages {
		var idle fit.Sample
		idleHours := 0.0
		for _, v := range s.visits {
			if s.evidence == noWork {
				v.time = max(0, min(v.Ended, n.log.Now)-v.Entered)
			} else if v.IsOver() {
				idle.Values, idleHours = append(idle.Values, v.idle), idleHours+v.idle
			}
		}
		s.time = spreadOf(ctx, s.times(anyClass))
		if idleHours > leastShare*allHours {
			s.before = spreadOf(ctx, idle)
		}
	}
}

// times are the efforts or the delays of the visits of some classes. Those under way are open.
func (s *stage) times(isOfClass func(int32) bool) fit.Sample {
	sample := fit.Sample{Values: make([]float64, 0, len(s.visits)), Open: make([]bool, 0, len(s.visits))}
	for _, v := range s.visits {
		// An activity whose start was not logged tells nothing of its effort.
		if isOfClass(v.class) && (s.evidence != measured || len(v.Work) > 0) {
			sample.Values, sample.Open = append(sample.Values, v.time), append(sample.Open, !v.IsOver())
		}
	}
	return sample
}

// A summary is of the values that come to an end. Open ones count by Kaplan–Meier.
type summary struct {
	curve    fit.Curve
	mean, sd float64
}

func summarise(sample fit.Sample) (s summary) {
	sample.Resolution = instant // or a 0 would count as half the least other value
	s.curve = fit.KaplanMeier(sample)
	if len(s.curve) == 0 {
		return s
	}
	values, weights, before := make([]float64, len(s.curve)), make([]float64, len(s.curve)), 0.0
	for i, step := range s.curve {
		values[i], weights[i], before = step.Value, step.Share-before, step.Share
	}
	s.mean, s.sd = stat.PopMeanStdDev(values, weights)
	return s
}

func (s summary) quantile(share float64) float64 {
	value, _ := s.curve.Quantile(share * s.curve[len(s.curve)-1].Share)
	return value
}

// constant is the family of a time that does not vary.
const constant = "constant"

// spreadOf keeps the sample's own mean, on which the load rests.
func spreadOf(ctx context.Context, sample fit.Sample) calibrate.Spread {
	const mostFitted = 5000
	s := summarise(sample)
	if s.mean < instant {
		return calibrate.Spread{Family: constant}
	} else if s.sd < 1e-4*s.mean {
		return calibrate.Spread{Family: constant, Mean: s.mean}
	}
	var some []float64
	for i := 0; i < len(sample.Values); i += 1 + len(sample.Values)/mostFitted {
		if sample.Open == nil || !sample.Open[i] {
			some = append(some, sample.Values[i])
		}
	}
	family, _ := calibrate.ShapeOf(ctx, some)
	return calibrate.Spread{Family: family, Mean: s.mean, CV: s.sd / s.mean}
}
