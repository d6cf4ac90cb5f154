package workdir

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
)

// A finishedRun is the results in a folder, and its replications.csv.
type finishedRun struct {
	dir       string
	results   *result.Results // abridged
	file      *os.File
	metrics   []string         // by column, after the first three
	scenarios []string         // in order
	offsets   map[string]int64 // of each scenario's first row
}

func openFinishedRun(ctx context.Context, dir string) (run *finishedRun, err error) {
	run = &finishedRun{dir: dir, offsets: map[string]int64{}}
	path := filepath.Join(dir, layout.Results)
	stored, err := os.Open(path)
	if err != nil {
		return nil, fault.BadInput(dir, "has no %s to read; finish a run with --out there first", layout.Results)
	}
	defer func() { _ = stored.Close() }()
	run.results, err = result.ReadAbridged(stored)
	if newer := layout.CheckFormat(run.results.Format); newer != nil {
		return nil, fault.BadInput(path, "%v", newer)
	} else if err != nil {
		return nil, damaged(path, err)
	}
	run.file, err = os.Open(filepath.Join(dir, layout.Replications))
	if err != nil {
		return nil, fault.BadInput(dir, "has no %s to read; run the experiment again with the same --out",
			layout.Replications)
	}
	if err := run.index(ctx); err != nil {
		return nil, errors.Join(err, run.file.Close())
	}
	return run, nil
}

func damaged(path string, cause error) error {
	return fault.BadInput(path, "is damaged (%v); run the experiment again with the same --out", cause)
}

func (r *finishedRun) readerAt(offset int64) *csv.Reader {
	reader := csv.NewReader(io.NewSectionReader(r.file, offset, math.MaxInt64-offset))
	reader.ReuseRecord = true
	return reader
}

// index finds where each scenario begins.
func (r *finishedRun) index(ctx context.Context) error {
	reader := r.readerAt(0)
	titles, err := reader.Read()
	if err != nil || len(titles) < 3 || titles[2] != "replication" {
		return damaged(r.file.Name(), errors.New("its first line is not plansim's"))
	}
	for _, title := range titles[3:] {
		r.metrics = append(r.metrics, plainText(title))
	}
	for last := ""; ctx.Err() == nil; {
		offset := reader.InputOffset()
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(r.file.Name(), err)
		}
		name := plainText(cells[0])
		if _, known := r.offsets[name]; !known {
			r.offsets[name] = offset
			r.scenarios = append(r.scenarios, name)
		} else if name != last {
			return damaged(r.file.Name(), errors.New("its rows are in another order"))
		}
		last = name
	}
	return ctx.Err()
}

// plainText undoes csvText.
func plainText(cell string) string {
	if text, marked := strings.CutPrefix(cell, "'"); marked && csvText(text) == cell {
		return text
	}
	return cell
}

// A storedRound is the rows of one replication of a scenario.
type storedRound struct {
	number   int
	policies []string
	values   [][]float64 // by policy, then by column; NaN where there is none
}

// A roundReader reads one scenario's rounds in order.
type roundReader struct {
	run      *finishedRun
	scenario string
	rows     *csv.Reader
	ahead    []string // the first row of the next round, or nil at the end
	err      error
}

func (r *finishedRun) rounds(scenario string) *roundReader {
	reader := &roundReader{run: r, scenario: scenario, rows: r.readerAt(r.offsets[scenario])}
	reader.readRow()
	return reader
}

func (r *roundReader) readRow() {
	cells, err := r.rows.Read()
	if err != nil || plainText(cells[0]) != r.scenario { // index has found any error but the end
		cells = nil
	}
	r.ahead = cells
}

// next returns nil at the end, or after an error.
func (r *roundReader) next() (round *storedRound) {
	for ; r.ahead != nil; r.readRow() {
		number, err := strconv.Atoi(r.ahead[2])
		if round == nil {
			round = &storedRound{number: number}
		} else if err == nil && number != round.number {
			return round
		}
		values := make([]float64, len(r.ahead)-3)
		for m, cell := range r.ahead[3:] {
			values[m] = math.NaN()
			if cell != "" && err == nil {
				values[m], err = strconv.ParseFloat(cell, 64)
			}
		}
		if err != nil {
			r.ahead, r.err = nil, damaged(r.run.file.Name(), err)
			return nil
		}
		round.policies, round.values = append(round.policies, plainText(r.ahead[1])), append(round.values, values)
	}
	return round
}
