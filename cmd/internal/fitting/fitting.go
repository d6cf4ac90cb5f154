// Package fitting answers the fit command: it takes columns from a data file to the statistics,
// and puts what they find as text, JSON and a picture.
package fitting

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/internal/datafile"
	"github.com/plansim/plansim/internal/wording"
)

// A Request has the command's flags. One of Column, From, Arrivals and Faults is set.
type Request struct {
	Paths   []string
	Options datafile.Options

	Column                      string
	From, To                    string
	Status, Case                string
	ClosedOnly, WithoutDeclined bool
	Arrivals                    string
	Period                      float64
	Faults                      string
	Ends, Lengths               string
	Reading                     Reading
	Until                       float64
	Time                        string
	TeamSize                    float64
	// DesignPath, if set, is the key of an experiment that is to have the fitted distribution.
	DesignPath string
}

// A Result is one answer in three forms.
type Result struct {
	Text terminal.Document
	// JSON is a struct that starts with the format's number and the warnings.
	JSON any
	// Chart is to be stored under the name of Kind.
	Chart    chart.Chart
	Kind     string
	Warnings []string
	// Design is the table that DesignPath asks for.
	Design string
	// File is the name of the data, for the warnings.
	File string
}

type header struct {
	Format   int      `json:"format"`
	Warnings []string `json:"warnings,omitempty"`
}

type job struct {
	Request
	Result
	file  *datafile.File
	table *datafile.Table
}

// Run answers a request. Apart from the context's, its errors are an [experiments.InputError],
// and come with the warnings so far, which may explain them.
func Run(ctx context.Context, r Request) (*Result, error) {
	j := &job{Request: r}
	err := j.run(ctx)
	if err != nil && ctx.Err() == nil {
		err = &experiments.InputError{Faults: []experiments.Fault{{Message: err.Error()}}}
	}
	return &j.Result, err
}

func (j *job) run(ctx context.Context) (err error) {
	j.file, err = datafile.OpenAll(ctx, j.Paths, j.Options)
	if err != nil {
		return err
	}
	suits := func(f *datafile.File) bool { return f.Has(cmp.Or(j.Column, j.From, j.Arrivals, j.Faults)) }
	j.file = j.file.Where(ctx, suits, tickets.NamesTickets)
	j.File = j.file.Name()
	j.Options = j.file.Options()
	switch {
	case j.Column != "":
		return j.fitColumn(ctx)
	case j.From != "":
		return j.fitTickets(ctx)
	case j.Arrivals != "":
		return j.fitArrivals(ctx)
	case j.Time != "":
		return j.fitCompounding(ctx)
	}
	return j.fitGrowth(ctx)
}

func (j *job) read(ctx context.Context, names ...string) (err error) {
	j.table, err = j.file.Read(ctx, names...)
	if err == nil {
		j.warn(j.table.Notes...)
	}
	return err
}

func (j *job) warn(notes ...string) { j.Warnings = append(j.Warnings, notes...) }

func (j *job) header() header { return header{Format: 1, Warnings: j.Warnings} }

// about puts the file and a column before an error of the statistics, which know neither.
func (j *job) about(column string, err error) error {
	return fmt.Errorf("%s: %q: %w", j.File, column, err)
}

// numbers returns a value for each row, or NaN.
func (j *job) numbers(column string) ([]float64, error) {
	numbers, err := j.table.Numbers(column)
	j.warn(numbers.Notes...)
	j.warn(numbers.Missing...)
	return numbers.Values, err
}

// amounts is numbers for a column in which nothing may be negative.
func (j *job) amounts(column string) ([]float64, error) {
	values, err := j.numbers(column)
	for row, x := range values {
		if x < 0 {
			return nil, j.about(column,
				fmt.Errorf("%s has %g, but no value can be negative; mend or remove it", j.table.Place(row), x))
		}
	}
	return values, err
}

func (j *job) rowsWhere(values []float64, holds func(float64) bool) (rows datafile.Tally) {
	for row, x := range values {
		if holds(x) {
			rows.Add(row)
		}
	}
	return rows
}

// known returns a number for JSON, which leaves it out unless it is finite.
func known(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// short gives a number to four digits, for people.
func short(x float64) string {
	if known(x) == nil {
		return "huge"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return wording.Plain(rounded, 0)
}

// pasted gives a number to six digits, for an experiment file.
func pasted(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

func pText(p float64) string {
	if p <= 0.001 {
		return "≤0.001"
	}
	return wording.Fixed(p, 3)
}

// curve draws a function over evenly spaced values.
func curve(name string, from, to float64, f func(float64) float64) chart.Series {
	const steps = 200
	return chart.Series{Name: name, Points: chart.Points(steps+1, func(i int) (x, y float64) {
		x = from + (to-from)*float64(i)/steps
		return x, f(x)
	})}
}
