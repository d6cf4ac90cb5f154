// Package layout says what an output folder holds, for the run that writes it and the report that reads it.
package layout

import "fmt"

// Format is the number of the newest layout of experiment files, journals and results.
const Format = 1

// CheckFormat refuses what a later release has stored.
func CheckFormat(format int) error {
	if format <= Format {
		return nil
	}
	return fmt.Errorf("has format %d, but this plansim reads only up to %d; install a newer one", format, Format)
}

// The files of an output folder.
const (
	Experiment   = "experiment.toml"
	Replications = "replications.csv"
	Design       = "design.csv"
	Summary      = "summary.csv"
	Series       = "series.csv"
	Events       = "events.csv"
	Results      = "results.json"
	Page         = "report.html"
)

// Each shard has a journal and a lock in the Work folder, named after it with these endings.
// So have a Search, and the Plans that all shards share.
// Work also has their copy of the Experiment and its Data.
const (
	Work    = "work"
	Journal = ".journal"
	Lock    = ".lock"
	Plans   = "plans"
	Search  = "search"
	Data    = "data"
	// Earlier has a folder for each experiment whose work a run is to reuse.
	Earlier = "earlier"
	// Previews has the main series that a run sampled for the report, unasked.
	Previews = "previews.json"
)
