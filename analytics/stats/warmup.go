package stats

// MSER returns how many values to drop from the start of a series, so that the rest have the
// smallest standard error (White, Simulation 69(6), 1997). For MSER-5, give it the means of
// batches of five. It looks at dropping up to half. If the best is near that limit, the series
// is still drifting, and settled is false.
func MSER(series []float64) (drop int, settled bool) {
	half := len(series) / 2
	var rest Sample
	least := 0.0
	for d := len(series) - 1; d >= 0; d-- {
		rest.Add(series[d])
		if score := rest.squares / (rest.n * rest.n); d == half || (d < half && score <= least) {
			drop, least = d, score
		}
	}
	return drop, float64(drop) < 0.9*float64(half)
}
