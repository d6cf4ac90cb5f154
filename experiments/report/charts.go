package report

import (
	"os"
	"path/filepath"

	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/internal/wholefile"
	"github.com/plansim/plansim/experiments/report/internal/drawing"
)

// WriteChart draws one chart, without its title and caption, as stem.svg and stem.pdf. It makes
// their folder if need be, and each file appears whole or not at all.
func WriteChart(stem string, c chart.Chart) error {
	if err := os.MkdirAll(filepath.Dir(stem), 0o777); err != nil {
		return err
	}
	sheet := drawing.Draw(c)
	if err := writeText(stem+".svg", sheet.SVG()); err != nil {
		return err
	}
	return wholefile.Write(stem+".pdf", sheet.WritePDF)
}
