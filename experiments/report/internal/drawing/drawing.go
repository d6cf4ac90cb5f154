// Package drawing lays a chart out with gonum/plot, and writes it as SVG or PDF.
package drawing

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/plansim/plansim/experiments/chart"
)

// Width is that of one column of a two-column paper, 3.5 inches. Text of that proportion can
// also be read on a phone.
const Width vg.Length = 252

const (
	margin     vg.Length = 3
	panelGap   vg.Length = 6
	lineHeight vg.Length = 11
	axisHeight vg.Length = 28 // of the horizontal axis and its labels
)

// A layout holds what is known of a chart while it is drawn onto a sheet.
type layout struct {
	chart.Chart
	sheet  *Sheet
	series []string // the names, in the order of their looks
	groups []string // of bars, in the order of their shades
	x      span
}

// Draw lays a chart out. Its title is left to the caption of whoever shows it.
func Draw(c chart.Chart) *Sheet {
	l := &layout{Chart: c, sheet: &Sheet{title: c.Title}}
	l.collect()
	legend := l.legend()
	// The plot's width is not known yet, so count the rows of the marks' labels for a narrow one.
	_, markRows := l.markLabels(0.7 * Width)
	head := legend.height() + vg.Length(markRows)*lineHeight
	l.sheet.height = 2*margin + head + axisHeight
	for i, panel := range c.Panels {
		l.sheet.height += l.heightOf(panel) + panelGap*vg.Length(min(i, 1))
	}
	page := draw.NewCanvas(newCanvas(l.sheet), Width, l.sheet.height)
	page.FillPolygon(paper, corners(page.Rectangle))
	page = draw.Crop(page, margin, -margin, margin, -margin)
	if len(c.Panels) == 0 {
		return l.sheet
	}
	top := l.drawPanels(draw.Crop(page, 0, 0, 0, -head))
	l.drawMarkLabels(top, markRows)
	legend.draw(l.sheet, page, top.Min.X)
	return l.sheet
}

// collect finds the names in the chart, and what its horizontal axis must cover.
func (l *layout) collect() {
	withName := func(names []string, name string) []string {
		if name == "" || slices.Contains(names, name) {
			return names
		}
		return append(names, name)
	}
	for _, mark := range l.Marks {
		l.x.cover(mark.At)
	}
	for _, panel := range l.Panels {
		for _, series := range panel.Series {
			l.series = withName(l.series, series.Name)
			for _, p := range series.Points {
				l.x.cover(p.X)
				l.x.coverInterval(p.XInterval)
			}
		}
		for _, bar := range panel.Bars {
			l.groups = withName(l.groups, bar.Group)
			l.x.cover(bar.From, bar.To)
		}
	}
}

func (l *layout) heightOf(panel chart.Panel) vg.Length {
	rows := vg.Length(len(panel.Y.Names))
	switch {
	case panel.Heat != nil:
		return min(max(18*rows, 50), 160)
	case rows > 0:
		// Series that share a row are set a little apart, and need room for that.
		offsets := map[float64]bool{}
		for _, series := range panel.Series {
			for _, p := range series.Points {
				offsets[math.Round(100*(p.Y-math.Round(p.Y)))] = true
			}
		}
		return min(rows*max(14, 4+7*vg.Length(min(len(offsets), MostSeries))), 480)
	case len(l.Panels) == 1:
		return 130
	}
	return 76
}

// A frame is the area in which a panel's data is drawn.
type frame struct {
	draw.Canvas
	plot *plot.Plot
}

func (f frame) at(x, y float64) vg.Point {
	within := func(axis *plot.Axis, value float64) float64 {
		return axis.Norm(min(max(value, axis.Min), axis.Max))
	}
	return vg.Point{X: f.X(within(&f.plot.X, x)), Y: f.Y(within(&f.plot.Y, y))}
}

// drawPanels stacks the panels with their frames in line, and returns the top one.
func (l *layout) drawPanels(page draw.Canvas) frame {
	plots, areas := make([]*plot.Plot, len(l.Panels)), make([]draw.Canvas, len(l.Panels))
	left, right, y := page.Min.X, page.Max.X, page.Max.Y
	for i, panel := range l.Panels {
		plots[i], areas[i] = l.newPlot(panel), page
		areas[i].Max.Y, areas[i].Min.Y = y, y-l.heightOf(panel)
		y = areas[i].Min.Y - panelGap
		left = max(left, plots[i].DataCanvas(areas[i]).Min.X)
	}
	last := len(plots) - 1
	areas[last].Min.Y = page.Min.Y
	for i, p := range plots {
		scale(&p.X, l.X, l.x, right-left, false)
		if i == last {
			p.X.Label.Text = blankFor(l.X.Label)
		} else {
			p.X.Tick.Marker = unlabelled{p.X.Tick.Marker}
		}
	}
	indent := left - plots[last].DataCanvas(areas[last]).Min.X
	right = plots[last].DataCanvas(draw.Crop(areas[last], indent, 0, 0, 0)).Max.X
	frames := make([]frame, len(plots))
	for i, p := range plots {
		natural := p.DataCanvas(areas[i])
		area := draw.Crop(areas[i], max(0, left-natural.Min.X), right-natural.Max.X, 0, 0)
		if i < last {
			area.Max.X = right
		}
		frames[i] = frame{p.DataCanvas(area), p}
		l.drawPanel(frames[i], l.Panels[i])
		p.Draw(area)
		upwards := l.sheet.textStyle(textSize, ink, text.XCenter, text.YCenter)
		upwards.Rotation = math.Pi / 2
		label := shorten(l.Panels[i].Y.Label, textSize, l.heightOf(l.Panels[i])+panelGap)
		page.FillText(upwards, vg.Point{X: page.Min.X + textSize/2, Y: frames[i].Center().Y}, label)
	}
	label := shorten(l.X.Label, textSize, page.Size().X)
	middle := min(frames[last].Center().X, page.Max.X-widthOf(label, textSize)/2)
	style := l.sheet.textStyle(textSize, ink, text.XCenter, text.YBottom)
	page.FillText(style, vg.Point{X: middle, Y: page.Min.Y + 1}, label)
	return frames[0]
}

// blankFor makes gonum leave room for an axis's label, which we draw ourselves. gonum would not align
// the labels of stacked panels, and it shrinks a logarithmic axis that has one.
func blankFor(label string) string {
	if label == "" {
		return ""
	}
	return " "
}

// unlabelled keeps the ticks of an axis that is labelled further down.
type unlabelled struct{ plot.Ticker }

func (u unlabelled) Ticks(low, high float64) []plot.Tick {
	ticks := slices.Clone(u.Ticker.Ticks(low, high))
	for i := range ticks {
		ticks[i].Label = ""
	}
	return ticks
}

// newPlot returns a panel's axes, with the vertical one scaled.
func (l *layout) newPlot(panel chart.Panel) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Padding, axis.Tick.Length, axis.Label.Padding = 0, 3, 4
		axis.Label.TextStyle = l.sheet.textStyle(textSize, ink, text.XCenter, text.YBottom)
	}
	p.X.Tick.Label = l.sheet.textStyle(textSize, ink, text.XCenter, text.YTop)
	p.Y.Tick.Label = l.sheet.textStyle(textSize, ink, text.XRight, text.YCenter)
	p.X.Tick.Marker = plot.ConstantTicks{}

	var y span
	for _, series := range panel.Series {
		for _, point := range series.Points {
			y.cover(point.Y)
			y.coverInterval(point.YInterval)
		}
	}
	for _, level := range panel.Levels {
		y.cover(level.At)
	}
	height := l.heightOf(panel)
	scale(&p.Y, panel.Y, y, height, true)
	p.Y.Label.Text = blankFor(panel.Y.Label)
	return p
}

// A markLabel is the label of a vertical line, in the lowest row above the plot that has room.
type markLabel struct {
	chart.Mark
	row int
}

func (l *layout) markLabels(width vg.Length) (labels []markLabel, rows int) {
	const mostRows = 3
	var axis plot.Axis
	axis.Scale = plot.LinearScale{}
	scale(&axis, l.X, l.x, width, false)
	var taken [mostRows][]span
	for _, mark := range l.Marks {
		mark.Label = shorten(mark.Label, smallTextSize, width/2)
		half := float64(widthOf(mark.Label, smallTextSize)/width)/2 + 0.01
		middle := min(max(axis.Norm(bounded(mark.At)), half), 1-half)
		row := slices.IndexFunc(taken[:], func(others []span) bool {
			touches := func(other span) bool { return other.low < middle+half && middle-half < other.high }
			return !slices.ContainsFunc(others, touches)
		})
		if mark.Label != "" && row >= 0 {
			taken[row] = append(taken[row], span{low: middle - half, high: middle + half})
			labels = append(labels, markLabel{mark, row})
			rows = max(rows, row+1)
		}
	}
	return labels, rows
}

func (l *layout) drawMarkLabels(top frame, rows int) {
	labels, _ := l.markLabels(top.Size().X)
	for _, label := range labels {
		if label.row >= rows {
			continue
		}
		x, half := top.at(label.At, 0).X, widthOf(label.Label, smallTextSize)/2
		y := top.Max.Y + 3 + vg.Length(label.row)*(lineHeight-2)
		x = min(max(x, top.Min.X+half-8), Width-margin-half)
		style := l.sheet.textStyle(smallTextSize, grey, text.XCenter, text.YBottom)
		top.FillText(style, vg.Point{X: x, Y: y}, label.Label)
	}
}

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}}
}
