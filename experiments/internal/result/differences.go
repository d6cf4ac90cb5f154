package result

// Differences are those between two finished runs: the second minus the first.
type Differences struct {
	Format int `json:"format"`
	// SameSeed says that the runs met the same random projects, so that pairing cancels the noise that they share.
	SameSeed bool `json:"same_seed"`
	// Leading lists the metrics of the runs' objectives, or else the first.
	Leading     []string     `json:"leading"`
	Differences []Difference `json:"differences"`
	// Unmatched lists the scenarios and policies that only one run has.
	Unmatched []string `json:"unmatched,omitempty"`
}

// A Difference is one metric of one policy in a second run, minus that in a first. All its numbers
// are of the N replications in which both runs have a value.
type Difference struct {
	Scenario   string      `json:"scenario"`
	Policy     string      `json:"policy"`
	Metric     string      `json:"metric"`
	First      float64     `json:"first"`
	Second     float64     `json:"second"`
	Difference float64     `json:"difference"`
	SE         *float64    `json:"se,omitempty"`
	CI         *[2]float64 `json:"ci,omitempty"` // at 95%
	N          int         `json:"n"`
}
