package spec

import (
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/internal/spelling"
)

// reportTable is [report].
type reportTable struct {
	Labels *tree.Node `key:"labels" default:"{}" doc:"words to show for the names of metrics, series, policies, scenarios and swept keys"`
	Charts []string   `key:"charts,optional,single" doc:"the metrics that get charts"`
}

// readReport returns nil if the file has none. It needs the points to have been checked.
func (l *loader) readReport() *result.Presentation {
	table := l.top.Report
	if table == nil || table.Labels == nil || l.errors.Len() > 0 {
		return nil // after an error, a name may only seem to be unknown
	}
	var metrics []string
	for _, names := range l.spec.MetricNames.Lists {
		metrics = append(metrics, names...)
	}
	metrics = slices.Compact(slices.Sorted(slices.Values(metrics)))
	if charts := l.root.Get("report").Get("charts"); charts != nil {
		for _, name := range itemsOf(charts) {
			if !slices.Contains(metrics, name.Text) && l.spec.Checked == l.spec.Count() {
				l.refuse(name.Origin, "report.charts", "%s", unknownMetric(name.Text, metrics))
			}
		}
	}
	return &result.Presentation{Labels: l.readLabels(table.Labels, metrics), Charts: table.Charts}
}

func (l *loader) readLabels(table *tree.Node, metrics []string) map[string]string {
	first := l.spec.cached[0]
	names := slices.Concat(metrics, result.SeriesNames(first.Series), first.Runnable.PolicyNames())
	for _, scenario := range l.spec.grid.scenarios {
		if scenario.Name != "" {
			names = append(names, scenario.Name)
		}
	}
	for _, a := range l.spec.grid.axes {
		names = append(names, a.key)
	}
	if l.spec.Design != nil {
		for _, factor := range l.spec.Design.Factors {
			names = append(names, factor.Path)
		}
	}
	if l.spec.Search != nil {
		for _, varied := range l.spec.Search.Varied {
			names = append(names, varied.Path)
		}
	}
	labels := map[string]string{}
	for _, label := range flatten(table) {
		key, value := "report.labels."+label.Key, label.Value
		if value.Kind != tree.Text || !isOneLine(value.Text) {
			l.refuse(value.Origin, key, "must be one line of 1 to %d characters in quotes, not %s",
				maxNameRunes, value.Describe())
			continue
		}
		labels[label.Key] = value.Text
		// It is no error, since a flag may have taken the name away.
		if !slices.Contains(names, label.Key) {
			l.notices.Add(bind.Fault{Origin: value.Origin, Key: key,
				Message: "names no metric, series, policy, scenario or swept key; " +
					spelling.Suggest(label.Key, names)})
		}
	}
	return labels
}
