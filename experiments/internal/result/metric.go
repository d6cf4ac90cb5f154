package result

import "slices"

// A Direction says which values of a metric are better.
type Direction string

// The directions. The zero Direction prefers neither.
const (
	Lower  Direction = "lower"
	Higher Direction = "higher"
)

// A Metric is one number that each replication gives.
type Metric struct {
	Name   string    `json:"name"`
	Unit   string    `json:"unit,omitempty"`
	Better Direction `json:"better,omitempty"`
	// YesNo says that each value is 0 or 1.
	YesNo bool `json:"yes_no,omitempty"`
	// Optional lets a replication leave the metric out, as when there was nothing to average.
	Optional bool `json:"-"`
	// Caveat says that the first metric can be won by giving way on this one, so that the
	// findings must tell if the winner did.
	Caveat bool `json:"caveat,omitempty"`
	// Minor leaves the metric out of the terminal's table where it is 0 for every policy.
	Minor bool `json:"minor,omitempty"`
	// ShortfallOf names another metric. In each replication, the metrics that name it add up to how much
	// worse than its prediction it turned out. The report draws them as a waterfall.
	ShortfallOf string `json:"shortfall_of,omitempty"`
	// Cause is what that part of the shortfall was lost to, in a word or two.
	Cause string `json:"cause,omitempty"`
	// Jump, if known, is how far a rare outcome, such as a penalty, moves one replication under
	// any policy. Runs that decide their own length go on until they could have seen it.
	Jump float64 `json:"-"`
	// Curve asks for the likelihood of staying within each of a range of values.
	Curve bool `json:"-"`
	// Doc is what the models command says of it.
	Doc string `json:"-"`
}

// MetricIndex returns the position of the metric of that name, or -1.
func MetricIndex(metrics []Metric, name string) int {
	return slices.IndexFunc(metrics, func(m Metric) bool { return m.Name == name })
}

// MetricNames lists the names of the metrics.
func MetricNames(metrics []Metric) []string {
	names := make([]string, len(metrics))
	for i := range metrics {
		names[i] = metrics[i].Name
	}
	return names
}
