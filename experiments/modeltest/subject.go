package modeltest

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/plansim/plansim/experiments"
)

// A setting is how one run differs from another.
type setting struct {
	seed, replications, workers int
	folder                      string // a run carries on from an earlier one in the same folder
	record                      string // the table [record], in place of the file's
}

const replications = 40

// A subject is an experiment under test, and the run of it that the others are held against.
type subject struct {
	dir, file string
	overrides []experiments.Override
	patience  time.Duration // for cancelled work to end
	reference *outcome
}

func newSubject(ctx context.Context, dir, file string, overrides []experiments.Override) (s *subject, err error) {
	s = &subject{dir: dir, file: file, overrides: overrides, patience: 5 * time.Second}
	s.reference, err = s.run(ctx, plain("reference"))
	return s, err
}

// plain is the reference's setting, in another folder.
func plain(folder string) setting {
	return setting{seed: 1, replications: replications, workers: 1, folder: folder, record: "{ series = false }"}
}

func (s *subject) load(in setting) (*experiments.Experiment, error) {
	return experiments.Load(s.file, slices.Concat(s.overrides, []experiments.Override{
		{Path: "seed", Value: strconv.Itoa(in.seed)}, {Path: "replications", Value: strconv.Itoa(in.replications)},
		{Path: "record", Value: in.record},
	})...)
}

// An outcome is a run's results and its replications.csv.
type outcome struct {
	*experiments.Results
	metrics []string
	rows    []row
}

type row struct {
	trial
	values []string // by metric, with all digits
}

type trial struct{ scenario, policy, replication string }

func (t trial) String() string {
	return fmt.Sprintf("scenario %q, policy %q, replication %s", t.scenario, t.policy, t.replication)
}

func (s *subject) run(ctx context.Context, in setting) (*outcome, error) {
	experiment, err := s.load(in)
	if err != nil {
		return nil, err
	}
	out := filepath.Join(s.dir, in.folder)
	results, err := experiment.Run(ctx, experiments.Options{Workers: in.workers, Out: out})
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(out, "replications.csv"))
	if err != nil {
		return nil, err
	}
	lines, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, err
	}
	o := &outcome{Results: results, metrics: lines[0][3:]}
	for _, line := range lines[1:] {
		o.rows = append(o.rows, row{trial{line[0], line[1], line[2]}, line[3:]})
	}
	return o, nil
}

// differenceFrom tells of the first value that differs in a replication that both runs have.
func (o *outcome) differenceFrom(reference *outcome) error {
	if !slices.Equal(o.metrics, reference.metrics) {
		return fmt.Errorf("the metrics were %q and then %q", reference.metrics, o.metrics)
	}
	before := map[trial][]string{}
	for _, r := range reference.rows {
		before[r.trial] = r.values
	}
	for _, r := range o.rows {
		for i, was := range before[r.trial] {
			if r.values[i] != was {
				return fmt.Errorf("%v: %s was %q and then %q", r.trial, o.metrics[i], was, r.values[i])
			}
		}
	}
	return nil
}

// solutionDifferenceFrom tells of the first policy with another plan or another prediction.
func (o *outcome) solutionDifferenceFrom(reference *outcome) error {
	for i, scenario := range o.Scenarios {
		for j, policy := range scenario.Policies {
			was := reference.Scenarios[i].Policies[j]
			same := bytes.Equal(policy.Plan, was.Plan)
			for name, estimate := range policy.Metrics {
				a, b := estimate.Analytic, was.Metrics[name].Analytic
				same = same && (a == b || (a != nil && b != nil && *a == *b))
			}
			if !same {
				return fmt.Errorf("scenario %q, policy %q: its plan or its predictions changed", scenario.Name,
					policy.Name)
			}
		}
	}
	return nil
}
