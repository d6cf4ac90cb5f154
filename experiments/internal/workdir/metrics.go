package workdir

import (
	"slices"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
)

// storedMetrics says which metrics a folder's rounds have. A later build may measure more than the
// one that began them, and then keeps to these.
type storedMetrics struct {
	// names is nil for the journals of the first release. They had the first so many of today's
	// metrics as counts says, by point.
	names  *spec.MetricNames
	counts map[int]int
}

// adoptMetrics has the folder keep to the metrics of some journals of one build.
func (f *Folder) adoptMetrics(stores ...*store) error {
	f.metrics = storedMetrics{counts: map[int]int{}}
	for _, s := range stores {
		if len(s.headers) > 0 && s.headers[0].Metrics != nil {
			f.metrics.names = s.headers[0].Metrics
		}
		for point, width := range s.widths {
			if point < f.spec.Count() {
				f.metrics.counts[point] = min(width/f.spec.PolicyCount(), len(f.spec.MetricNames.Of(point)))
			}
		}
	}
	for _, s := range stores {
		for point, width := range s.widths {
			if point >= f.spec.Count() || width != f.spec.PolicyCount()*len(f.metricNames(point)) {
				return fault.BadInput(s.path, "its replications have metrics that this build does not know; "+
					"use the program that made it, or remove the file to have its work done again")
			}
		}
	}
	return nil
}

// metricNames lists the metrics that a point has in this folder.
func (f *Folder) metricNames(point int) []string {
	if f.metrics.names != nil {
		return f.metrics.names.Of(point)
	}
	names := f.spec.MetricNames.Of(point)
	if count, ok := f.metrics.counts[point]; ok {
		return names[:count]
	}
	return names
}

// points returns the experiment's points, with the metrics that they have in this folder.
func (f *Folder) points() runner.Points {
	all := f.spec.Points()
	return runner.Points{Count: all.Count, At: func(i int) (*runner.Point, error) {
		point, err := all.At(i)
		if err != nil || slices.Equal(f.metricNames(i), f.spec.MetricNames.Of(i)) {
			return point, err
		}
		return f.narrow(*point, f.metricNames(i))
	}}
}

func (f *Folder) narrow(point runner.Point, names []string) (*runner.Point, error) {
	measured := point.Metrics
	point.Metrics = make([]result.Metric, len(names))
	for m, name := range names {
		point.Metrics[m] = result.Metric{Name: name, Optional: true} // if it is measured no more
		if i := result.MetricIndex(measured, name); i >= 0 {
			point.Metrics[m] = measured[i]
		}
	}
	for _, metric := range measured {
		if !slices.Contains(names, metric.Name) {
			point.Ignored = append(point.Ignored, metric.Name)
		}
	}
	needed := point.Length.Metrics()
	if objective := f.spec.Objective; objective != nil {
		needed = append(needed, objective.Metric)
		for _, constraint := range objective.Constraints {
			needed = append(needed, constraint.Metric)
		}
	}
	for _, name := range needed {
		if slices.Contains(point.Ignored, name) {
			return nil, f.refuse("its replications were made by a build that did not measure %s; %s", name, otherFolder)
		}
	}
	return &point, nil
}
