package drawing

import (
	"encoding/xml"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/experiments/chart"
	_ "github.com/plansim/plansim/internal/seeded"
)

func TestAPointLiesAtItsTicks(t *testing.T) {
	for _, log := range []bool{false, true} {
		line := chart.Series{Points: []chart.Point{{X: 1, Y: -40}, {X: 100, Y: 20}}}
		sheet := Draw(chart.Chart{
			X:      chart.Axis{Log: log},
			Panels: []chart.Panel{{Series: []chart.Series{line}}, {Series: []chart.Series{line}}},
		})
		label := func(text string) vg.Point {
			return sheet.texts[slices.IndexFunc(sheet.texts, func(p placedText) bool { return p.text == text })].at
		}
		var lines [][]vg.Point
		for _, s := range sheet.shapes {
			if s.colour == looks[0].colour {
				lines = append(lines, s.runs...)
			}
		}
		const belowMiddle = 0.36 * textSize // a label's baseline
		for i, off := range []vg.Length{
			lines[0][1].X - label("100").X, lines[1][1].X - label("100").X, lines[0][0].X - lines[1][0].X,
			lines[0][0].Y + belowMiddle - label("−40").Y, lines[0][1].Y + belowMiddle - label("20").Y,
		} {
			if math.Abs(float64(off)) > 0.05 {
				t.Errorf("log %v: distance %d is %v points", log, i, off)
			}
		}
	}
}

func TestAnyChartIsDrawnOnItsSheet(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-5, 5), rapid.Float64(),
		rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, 1e-320, math.MaxFloat64, -math.MaxFloat64}))
	pdfs := 0
	rapid.Check(t, func(rt *rapid.T) {
		x := func() float64 { return number.Draw(rt, "x") }
		word := func() string { return rapid.String().Draw(rt, "word") }
		flag := func() bool { return rapid.Bool().Draw(rt, "flag") }
		few := func() int { return rapid.IntRange(0, 3).Draw(rt, "few") }
		axis := func() chart.Axis {
			return chart.Axis{
				Label: word(), Names: slices.Repeat([]string{word()}, few()/2*few()), Percent: flag(), Whole: flag(),
				Log: flag(),
			}
		}
		c := chart.Chart{Title: word(), X: axis(), Marks: slices.Repeat([]chart.Mark{{At: x(), Label: word()}}, few())}
		for range few() {
			panel := chart.Panel{
				Y: axis(), Bars: slices.Repeat([]chart.Bar{
					{Row: few(), From: x(), To: x(), Group: word(), Hatch: word()},
				}, few()/2),
			}
			for range few() {
				style := rapid.SampledFrom([]chart.Style{
					"", "unknown", chart.Steps, chart.Dots, chart.Joined, chart.Predicted,
				}).Draw(rt, "style")
				points := []chart.Point{
					{X: x(), Y: x(), YInterval: &[2]float64{x(), x()}}, {X: x(), Y: x(), AfterGap: flag()},
					{X: x(), Y: x(), XInterval: &[2]float64{x(), x()}},
				}
				panel.Series = append(panel.Series, chart.Series{Name: word(), Style: style, Points: points[:few()]})
			}
			if few() == 0 {
				panel.Heat = &chart.Heat{
					Label: word(), Cells: []chart.Cell{{Value: x()}, {Column: few(), Row: few(), Value: x()}}[:few()%3],
				}
			}
			c.Panels = append(c.Panels, panel)
		}
		sheet := Draw(c)
		for _, s := range sheet.shapes {
			for _, p := range slices.Concat(s.runs...) {
				if onSheet := p.X > -3 && p.X < Width+3 && p.Y > -3 && p.Y < sheet.height+3; !onSheet {
					rt.Fatalf("%v is off the sheet", p)
				}
			}
		}
		if err := xml.Unmarshal([]byte(sheet.SVG()), new(struct{})); err != nil {
			rt.Fatal(err)
		}
		pdfs++
		if pdfs%10 == 0 {
			if err := sheet.WritePDF(io.Discard); err != nil {
				rt.Fatal(err)
			}
		}
	})
}

func TestTicksAreFewRoundAndTrue(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		unit := math.Pow10(rapid.IntRange(-20, 20).Draw(rt, "power"))
		low := unit * rapid.Float64Range(-1e4, 1e4).Draw(rt, "low")
		high := low + unit*rapid.Float64Range(1, 100).Draw(rt, "width")
		l := layout{sheet: &Sheet{}}
		y := l.newPlot(chart.Panel{Y: chart.Axis{Include: []float64{low, high}}}).Y
		ticks := y.Tick.Marker.Ticks(y.Min, y.Max)
		if len(ticks) < 2 || len(ticks) > 8 {
			rt.Fatalf("%v to %v has the ticks %v", low, high, ticks)
		}
		for _, tick := range ticks {
			read, err := strconv.ParseFloat(strings.NewReplacer(",", "", "−", "-", "M", "e6").Replace(tick.Label), 64)
			if err != nil || math.Abs(read-tick.Value) > 1e-6*unit {
				rt.Fatalf("%v is labelled %s", tick.Value, tick.Label)
			}
		}
	})
}

func TestLooksNeedNoColour(t *testing.T) {
	lightness := func(c color.Color) float64 { return float64(color.GrayModel.Convert(c).(color.Gray).Y) }
	for i, a := range looks[:MostSeries] {
		for _, b := range looks[:i] {
			if slices.Equal(a.dashes, b.dashes) || (a.corners == b.corners && a.turn == b.turn) {
				t.Errorf("%v and %v are alike in grey", a, b)
			}
		}
	}
	for i, a := range shades {
		for _, b := range shades[:i] {
			if math.Abs(lightness(a)-lightness(b)) < 15 {
				t.Errorf("%v and %v are alike in grey", a, b)
			}
		}
	}
	if !slices.IsSortedFunc(heatShades, func(a, b color.Color) int { return int(lightness(a) - lightness(b)) }) {
		t.Error("the heat map's shades do not run from dark to light")
	}
}
