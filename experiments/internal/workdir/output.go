package workdir

import (
	"bytes"
	"cmp"
	"context"
	"os"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/wholefile"
)

const (
	// Outcomes are written once about this much memory of them is waiting.
	waitingBytes = 8 << 20
	// mostFormatters can keep any disk busy, and bound the memory for text that waits for it.
	mostFormatters = 16
)

// An Output writes the files of results as the outcomes come. They appear together, at Commit.
type Output struct {
	folder  *Folder
	results *result.Results // for what stands around the scenarios
	workers int

	waiting []*runner.Outcome
	size    int // of those
	err     error

	columns               map[string]int // of each metric in replications.csv
	files                 []*wholefile.File
	replications, summary *wholefile.File
	json                  *result.JSONWriter

	series    *wholefile.File // nil unless they are recorded
	previews  result.Previews
	logRunner *runner.Runner // nil unless events are logged
	events    *EventLog
}

// NewOutput starts the files of some results. It reads all of those but their scenarios.
func (f *Folder) NewOutput(results *result.Results, workers int) *Output {
	return &Output{folder: f, results: results, workers: min(workers, mostFormatters)}
}

// Add takes the next point's outcome. A failure to write it is told by Commit, so that the run goes on.
func (o *Output) Add(ctx context.Context, outcome *runner.Outcome) {
	o.waiting = append(o.waiting, outcome)
	o.size += outcome.Size() + result.SizeOf(&outcome.Result)
	if o.size > waitingBytes {
		o.writeWaiting(ctx)
	}
}

func (o *Output) writeWaiting(ctx context.Context) {
	if o.err == nil {
		o.err = o.folder.rounds.flush()
	}
	if o.err == nil && o.files == nil {
		o.err = storing(o.begin())
	}
	if o.err == nil {
		o.err = storing(cmp.Or(o.writeReplications(ctx), o.writeScenarios(ctx), o.writeSeries()))
	}
	if o.err == nil {
		o.err = o.writeEvents(ctx)
	}
	o.waiting, o.size = nil, 0
}

func (o *Output) create(name string) (*wholefile.File, error) {
	file, err := wholefile.Create(o.folder.path(name))
	if err == nil {
		o.files = append(o.files, file)
	}
	return file, err
}

// begin creates the files in the order in which they are put in place, and writes their heads.
func (o *Output) begin() (err error) {
	o.replications, err = o.create(layout.Replications)
	if err != nil {
		return err
	}
	o.summary, err = o.create(layout.Summary)
	if err != nil {
		return err
	}
	if err := cmp.Or(o.beginSeries(), o.beginEvents()); err != nil {
		return err
	}
	experiment, err := o.create(layout.Experiment)
	if err != nil {
		return err
	}
	file, err := o.create(layout.Results)
	if err != nil {
		return err
	}
	o.json = result.NewJSONWriter(file, o.results, o.workers)
	// A failure to write stays with the file until it is flushed.
	_, _ = o.replications.Write(o.replicationsHeader())
	_, _ = o.summary.Write(summaryHeader(o.folder.spec))
	return o.folder.writeExperiment(experiment)
}

// writeScenarios adds the waiting outcomes to results.json and summary.csv.
func (o *Output) writeScenarios(ctx context.Context) error {
	for _, outcome := range o.waiting {
		if err := o.json.Add(ctx, new(outcome.Result)); err != nil { // a copy, so that the outcome can go
			return err
		}
	}
	return montecarlo.Run(ctx, montecarlo.Job[bytes.Buffer]{
		Replications: len(o.waiting), Workers: o.workers,
		Replicate: func(_ context.Context, _ *engine.Simulation, i int, rows *bytes.Buffer) error {
			rows.Reset()
			writeSummary(rows, o.folder.spec, o.waiting[i].Index, &o.waiting[i].Result)
			return nil
		},
		Fold: func(_ int, rows *bytes.Buffer) error {
			_, err := rows.WriteTo(o.summary)
			return err
		},
	})
}

// Commit writes all files before it puts any in place. An earlier page and results.json go first
// and the new ones come last, so that they never stand beside the files of another run.
func (o *Output) Commit(ctx context.Context) error {
	o.writeWaiting(ctx)
	if o.err != nil {
		return o.err
	}
	if err := cmp.Or(o.json.Close(ctx), o.writePreviews()); err != nil {
		return storing(err)
	}
	for _, file := range o.files {
		if err := file.Flush(); err != nil {
			return storing(err)
		}
	}
	for _, name := range []string{layout.Page, layout.Results} {
		_ = os.Remove(o.folder.path(name)) // if there is one
	}
	for _, file := range o.files {
		if err := file.Commit(); err != nil {
			return storing(err)
		}
	}
	o.folder.removeEarlierWork()
	return nil
}

// Discard removes the files unless they were committed.
func (o *Output) Discard() {
	for _, file := range o.files {
		file.Discard()
	}
}
