package report_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/report"
)

// A chart of your own, in the look of the report's.
func ExampleWriteChart() {
	dir, err := os.MkdirTemp("", "charts")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	open := []float64{40, 34, 31, 22, 9}
	points := chart.Points(len(open), func(i int) (x, y float64) { return float64(i + 1), open[i] })
	err = report.WriteChart(filepath.Join(dir, "backlog"), chart.Chart{
		X:      chart.Axis{Label: "week", Whole: true},
		Panels: []chart.Panel{{Y: chart.Axis{Label: "open tickets"}, Series: []chart.Series{{Points: points}}}},
	})
	files, _ := os.ReadDir(dir)
	fmt.Println(files, err)
	// Output: [- backlog.pdf - backlog.svg] <nil>
}
