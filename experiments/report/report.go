// Package report shows an experiment's results: as text for a terminal, as one page with each of its
// charts as SVG and PDF, and as a LaTeX table. It knows no model: their own pictures come as
// data, with the results.
package report

import (
	"context"
	_ "embed" // for the page
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/internal/layout"
	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/experiments/report/internal/drawing"
)

// PageFile is the name of the page within the folder, report.html.
const PageFile = layout.Page

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New(PageFile).Parse(pageText))

// Write draws the report into the folder that holds the results, whose experiment.toml it quotes.
// Each file appears whole or not at all. Charts that it drew there before, and draws no more,
// are removed; no other file is.
func Write(ctx context.Context, dir string, results *experiments.Results) error {
	if err := write(ctx, dir, results); err != nil {
		return fmt.Errorf("drawing the report: %w", err)
	}
	return nil
}

func write(ctx context.Context, dir string, results *experiments.Results) error {
	if err := checkResults(results); err != nil {
		return err
	}
	p, err := newPage(dir, results)
	if err != nil {
		return err
	}
	folder, err := openChartFolder(dir, p.figures)
	if err != nil {
		return err
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0)) // half the time goes on waiting for the disk
	for _, f := range p.figures {
		group.Go(func() error {
			if err := groupCtx.Err(); err != nil {
				return err
			}
			sheet := drawing.Draw(f.Chart)
			f.SVG, f.losesLetters = template.HTML(sheet.SVG()), sheet.LosesLetters() // the sheet escapes its texts
			return folder.store(f, sheet)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	p.PDFsLoseLetters = slices.ContainsFunc(p.figures, func(f *figure) bool { return f.losesLetters })
	p.HasLaTeX, err = writeTeX(dir, p.Results)
	if err != nil {
		return err
	}
	writePage := func(w io.Writer) error { return pageTemplate.Execute(w, p) }
	if err := wholefile.Write(filepath.Join(dir, PageFile), writePage); err != nil {
		return err
	}
	return folder.removeStale()
}
