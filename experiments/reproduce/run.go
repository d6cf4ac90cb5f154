package reproduce

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
)

const format = 1

// Reproducing is the stage that progress is told for. It counts parts.
const Reproducing experiments.Stage = "reproducing"

// Results are the checks of some papers.
type Results struct {
	Format  int           `json:"format"`
	Version string        `json:"version"`
	Papers  []PaperResult `json:"papers"`
}

// A PaperResult is the checks of one paper.
type PaperResult struct {
	Name string `json:"name"`
	Paper
	Counts map[Status]int `json:"counts"`
	Parts  []PartResult   `json:"parts"`
}

// A PartResult is the checks of one part.
type PartResult struct {
	Title  string        `json:"title"`
	Checks []Check       `json:"checks"`
	Charts []chart.Chart `json:"charts,omitempty"`
}

// Run computes every part of the papers. Of the options it heeds Workers, Progress and Status.
// A check that fails is a result, not an error.
func Run(ctx context.Context, papers []Paper, options experiments.Options) (*Results, error) {
	results := &Results{Format: format, Version: experiments.Version(), Papers: []PaperResult{}}
	done, total := 0, 0
	for _, paper := range papers {
		total += len(paper.Parts)
	}
	for _, paper := range papers {
		result := PaperResult{Name: paper.Name(), Paper: paper, Counts: map[Status]int{}}
		for _, part := range paper.Parts {
			if options.Progress != nil {
				options.Progress(Reproducing, done, total)
			}
			if options.Status != nil {
				options.Status(result.Name + ": " + part.Title)
			}
			var charts []chart.Chart
			lab := Lab{result.Name + ".toml", experiments.Options{Workers: options.Workers}, &charts}
			checks, err := compute(ctx, part, lab)
			if ctx.Err() != nil {
				return nil, ctx.Err()
			} else if err != nil {
				// Not wrapped: a fault in a paper's own experiment is not the user's bad input.
				return nil, fmt.Errorf("%s, %s: %s", paper.Citation(), part.Title, err.Error())
			}
			for _, check := range checks {
				result.Counts[check.Status]++
			}
			result.Parts, done = append(result.Parts, PartResult{part.Title, checks, charts}), done+1
		}
		results.Papers = append(results.Papers, result)
	}
	return results, nil
}

func compute(ctx context.Context, part Part, lab Lab) (checks []Check, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return part.Compute(ctx, lab)
}

// Count returns how many checks came out with a status.
func (r *Results) Count(status Status) (n int) {
	for _, paper := range r.Papers {
		n += paper.Counts[status]
	}
	return n
}

// WriteJSON writes the results as the --json flag prints them.
func (r *Results) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}
