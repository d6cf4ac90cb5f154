package result

// SizeOf is about how many bytes of memory a scenario's results take.
func SizeOf(s *ScenarioResult) int {
	const perMetric, perEstimate, perComparison, perCell, perCurvePoint = 120, 800, 110, 40, 32
	const perTime = 7 * 8
	size := len(s.Parameters) + perMetric*len(s.Metrics) + perComparison*len(s.Comparisons)
	for i := range s.Policies {
		policy := &s.Policies[i]
		size += len(policy.Plan) + len(policy.Advice) + perEstimate*len(policy.Metrics)
		for _, table := range policy.Tables {
			size += perCell * len(table.Rows) * len(table.Columns)
		}
		for _, series := range policy.OverTime() {
			size += perTime * len(series.Time)
		}
		for _, e := range policy.Metrics {
			size += perCurvePoint * len(e.Curve)
		}
	}
	return size
}
