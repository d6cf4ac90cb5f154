package report

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/report/internal/findings"
)

// Read returns the results that a run stored in a folder. If they are missing, damaged or of a
// newer format, the error is an [*experiments.InputError].
func Read(dir string) (*experiments.Results, error) { return read(dir, decodeWhole) }

// decodeWhole goes on past a field of another type, so that a newer layout still shows its number.
func decodeWhole(r io.Reader) (*experiments.Results, error) {
	results := &experiments.Results{}
	data, err := io.ReadAll(r)
	if err == nil {
		err = json.Unmarshal(data, results)
	}
	return results, err
}

func read(dir string, decode func(io.Reader) (*experiments.Results, error)) (*experiments.Results, error) {
	path := filepath.Join(dir, layout.Results)
	info, err := os.Stat(dir)
	if err != nil || !info.IsDir() {
		return nil, badInput(dir, "is not a folder; give the one that run was given as --out")
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, badInput(dir, "has no %s; finish a run with --out there first", layout.Results)
	}
	if err != nil {
		return nil, badInput(path, "cannot be read (%v)", errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }() // it is only read
	results, err := decode(bufio.NewReader(file))
	if tooNew := layout.CheckFormat(results.Format); tooNew != nil {
		return nil, badInput(path, "%v", tooNew)
	}
	if err == nil {
		err = checkResults(results)
	}
	if err != nil {
		return nil, badInput(path, "is damaged (%v); run the experiment again with the same --out", err)
	}
	if previews, err := os.ReadFile(filepath.Join(dir, layout.Work, layout.Previews)); err == nil {
		result.RestorePreviews(results, previews)
	}
	return results, nil
}

func badInput(place, message string, args ...any) error {
	return &experiments.InputError{Faults: []experiments.Fault{{Place: place, Message: fmt.Sprintf(message, args...)}}}
}

// checkResults makes sure of all that the page takes for granted.
func checkResults(r *experiments.Results) error {
	if r.Format < 1 || len(r.Scenarios) == 0 {
		return errors.New("it has no format number, or no scenarios")
	}
	for i := range r.Scenarios {
		if err := checkScenario(&r.Scenarios[i]); err != nil {
			return fmt.Errorf("scenario %q %w", r.Scenarios[i].Name, err)
		}
	}
	return nil
}

func checkScenario(s *experiments.ScenarioResult) error {
	if len(s.Metrics) == 0 || len(s.Policies) == 0 {
		return errors.New("has no metrics, or no policies")
	}
	hasMean := func(name string) bool {
		return s.Policy(name) != nil && s.Policy(name).Metrics[findings.Goal(s).Name].Mean != nil
	}
	if (s.Winner != nil && (s.Selection != nil || !hasMean(s.Winner.Policy) || !hasMean(s.Winner.Baseline))) ||
		(s.Selection != nil && s.Selection.Best != "" && s.Policy(s.Selection.Best) == nil) {
		return errors.New("has no results of its best policy")
	}
	for _, policy := range s.Policies {
		for _, metric := range s.Metrics {
			e := policy.Metrics[metric.Name]
			if (e.Gap != nil && e.Analytic == nil) || (e.Mean == nil && (e.Gap != nil || e.CI != nil)) ||
				(len(e.Distribution) != 0 && len(e.Distribution) != len(levels)) {
				return fmt.Errorf("has only part of the estimate of %s for %q", metric.Name, policy.Name)
			}
		}
		if !result.AreWellFormed(policy.Series) {
			return fmt.Errorf("has only part of a series of %q", policy.Name)
		}
		for _, t := range policy.Tables {
			if slices.ContainsFunc(t.Rows, func(row []string) bool { return len(row) != len(t.Columns) }) {
				return fmt.Errorf("has a table, %q, whose rows do not fit its columns", t.Title)
			}
		}
	}
	return nil
}
