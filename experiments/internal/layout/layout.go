// Package layout says what an output folder holds, for the run that writes it and the report that reads it.
package layout

// Format is the number of the newest layout of experiment files and results.
const Format = 1

// The files of an output folder.
const (
	Experiment   = "experiment.toml"
	Replications = "replications.csv"
	Summary      = "summary.csv"
	Results      = "results.json"
	Page         = "report.html"
)

// Each shard has a journal and a lock in the Work folder, named after it with these endings.
// So have the Plans, which all shards share. Work also has their copy of the Experiment and its Data.
const (
	Work    = "work"
	Journal = ".journal"
	Lock    = ".lock"
	Plans   = "plans"
	Data    = "data"
)
