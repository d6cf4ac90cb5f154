package drawing

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/plansim/plansim/experiments/chart"
)

// drawPanel draws from back to front.
func (l *layout) drawPanel(f frame, panel chart.Panel) {
	if panel.Heat != nil {
		l.drawHeat(f, panel.Heat)
	} else {
		drawStripes(f, len(panel.Y.Names))
		shadeSides(f, l.Marks, panel.Levels)
		drawGrid(f, len(panel.Y.Names) > 0)
	}
	l.drawBands(f, panel.Series)
	for _, bar := range panel.Bars {
		l.drawBar(f, bar)
	}
	for _, mark := range l.Marks {
		x := f.at(mark.At, 0).X
		f.StrokeLine2(markLine, x, f.Min.Y, x, f.Max.Y)
	}
	for _, level := range panel.Levels {
		l.drawLevel(f, level)
	}
	for _, series := range panel.Series {
		drawSeries(f, series, l.lookOf(series))
	}
}

// drawLevel puts the label below the line, unless the axis is in the way.
func (l *layout) drawLevel(f frame, level chart.Mark) {
	y := f.at(0, level.At).Y
	f.StrokeLine2(markLine, f.Min.X, y, f.Max.X, y)
	style, at := l.sheet.textStyle(smallTextSize, grey, text.XLeft, text.YTop), vg.Point{X: f.Min.X + 3, Y: y - 1}
	if y-f.Min.Y < lineHeight {
		style.YAlign, at.Y = text.YBottom, y+2
	}
	f.FillText(style, at, shorten(level.Label, smallTextSize, f.Size().X-6))
}

// shadeSides shades what lies beyond the vertical and the horizontal lines that ask for it.
func shadeSides(f frame, marks, levels []chart.Mark) {
	for i, mark := range slices.Concat(marks, levels) {
		box, at := f.Rectangle, f.at(mark.At, mark.At)
		switch vertical := i < len(marks); {
		case mark.Shaded == chart.Below && vertical:
			box.Max.X = at.X
		case mark.Shaded == chart.Above && vertical:
			box.Min.X = at.X
		case mark.Shaded == chart.Below:
			box.Max.Y = at.Y
		case mark.Shaded == chart.Above:
			box.Min.Y = at.Y
		default:
			continue
		}
		f.FillPolygon(beyondLimit, corners(box))
	}
}

func (l *layout) lookOf(series chart.Series) look {
	look := nth(looks, l.series, series.Name)
	look.thin = series.Variant != ""
	return look
}

func (l *layout) shadeOf(group string) color.RGBA {
	if len(l.groups) < 2 {
		return loneShade
	}
	return nth(shades, l.groups, group)
}

func isLine(style chart.Style) bool {
	return style != chart.Dots && style != chart.Joined && style != chart.Predicted
}

// drawStripes shades every other row.
func drawStripes(f frame, rows int) {
	x := &f.plot.X
	for row := 1.0; row < float64(rows); row += 2 {
		f.FillPolygon(stripe, corners(vg.Rectangle{Min: f.at(x.Min, row+0.5), Max: f.at(x.Max, row-0.5)}))
	}
}

// drawGrid rules the axis from which values are read: the horizontal one in a panel of rows.
func drawGrid(f frame, hasRows bool) {
	axis := &f.plot.Y
	if hasRows {
		axis = &f.plot.X
	}
	for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
		at := f.at(tick.Value, tick.Value)
		if hasRows {
			f.StrokeLine2(gridLine, at.X, f.Min.Y, at.X, f.Max.Y)
		} else if !tick.IsMinor() {
			f.StrokeLine2(gridLine, f.Min.X, at.Y, f.Max.X, at.Y)
		}
	}
}

// unbroken splits a series at its gaps, and gives Steps their corners.
func unbroken(series chart.Series) (runs [][]chart.Point) {
	for i, p := range series.Points {
		if i == 0 || p.AfterGap {
			runs = append(runs, nil)
		} else if series.Style == chart.Steps {
			corner := series.Points[i-1]
			corner.X = p.X
			runs[len(runs)-1] = append(runs[len(runs)-1], corner)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], p)
	}
	return runs
}

// A band is the intervals along one unbroken run of a line.
type band struct {
	look         look
	below, above []vg.Point
	area         vg.Length
}

// drawBands fills the largest band first, and outlines them once all are filled, so that each shows.
// They are opaque, since some journals refuse transparency.
func (l *layout) drawBands(f frame, all []chart.Series) {
	var bands []band
	for _, series := range all {
		for _, run := range unbroken(series) {
			if isLine(series.Style) {
				bands = append(bands, newBand(f, run, l.lookOf(series)))
			}
		}
	}
	slices.SortStableFunc(bands, func(a, b band) int { return cmp.Compare(b.area, a.area) })
	for _, b := range bands {
		slices.Reverse(b.above)
		f.FillPolygon(b.look.tint(0.15), slices.Concat(b.below, b.above))
	}
	for _, b := range bands {
		f.StrokeLines(draw.LineStyle{Color: b.look.tint(0.45), Width: 0.3}, b.below, b.above)
	}
}

func newBand(f frame, run []chart.Point, look look) band {
	b := band{look: look}
	for _, p := range run {
		if p.YInterval == nil {
			continue
		}
		low, high := f.at(p.X, p.YInterval[0]), f.at(p.X, p.YInterval[1])
		if len(b.below) > 0 {
			b.area += (high.Y - low.Y) * (low.X - b.below[len(b.below)-1].X)
		}
		b.below = append(b.below, low)
		b.above = append(b.above, high)
	}
	return b
}

func drawSeries(f frame, series chart.Series, look look) {
	if series.Style != chart.Dots && series.Style != chart.Predicted {
		for _, run := range unbroken(series) {
			line := make([]vg.Point, len(run))
			for i, p := range run {
				line[i] = f.at(p.X, p.Y)
			}
			if len(line) > 1 {
				f.StrokeLines(look.line(), line)
			} else {
				look.dot(f.Canvas, line[0])
			}
		}
	}
	if isLine(series.Style) {
		return
	}
	whisker := func(from, to, tip vg.Point) {
		f.StrokeLines(draw.LineStyle{Color: look.colour, Width: 0.7},
			[]vg.Point{from, to}, []vg.Point{from.Sub(tip), from.Add(tip)}, []vg.Point{to.Sub(tip), to.Add(tip)})
	}
	for _, p := range series.Points {
		if p.XInterval != nil {
			whisker(f.at(p.XInterval[0], p.Y), f.at(p.XInterval[1], p.Y), vg.Point{Y: 2.4})
		}
		if p.YInterval != nil {
			whisker(f.at(p.X, p.YInterval[0]), f.at(p.X, p.YInterval[1]), vg.Point{X: 2.4})
		}
	}
	for _, p := range series.Points {
		if series.Style == chart.Predicted {
			look.ring(f.Canvas, f.at(p.X, p.Y))
		} else {
			look.dot(f.Canvas, f.at(p.X, p.Y))
		}
	}
}

func (l *layout) drawBar(f frame, bar chart.Bar) {
	half := 0.36 // of a row
	if bar.Slim {
		half /= 2
	}
	row, shade := float64(bar.Row), l.shadeOf(bar.Group)
	box := vg.Rectangle{Min: f.at(min(bar.From, bar.To), row+half), Max: f.at(max(bar.From, bar.To), row-half)}
	drawBox(f.Canvas, box, shade, bar.Hatch != "")
	if bar.Hatch == "" {
		l.writeIn(f, box, shade, oneLine(bar.Label))
	}
}

func drawBox(c draw.Canvas, box vg.Rectangle, shade color.Color, hatched bool) {
	c.FillPolygon(shade, corners(box))
	if hatched {
		c.Rectangle = box // to clip to
		rise := box.Size().Y
		for x := box.Min.X - rise; x < box.Max.X; x += 2.6 {
			line := []vg.Point{{X: x, Y: box.Min.Y}, {X: x + rise, Y: box.Max.Y}}
			c.StrokeLines(draw.LineStyle{Color: inkOn(shade), Width: 0.45}, c.ClipLinesX(line)...)
		}
	}
	c.StrokeLines(draw.LineStyle{Color: grey, Width: 0.35}, append(corners(box), box.Min))
}

func fitsIn(size vg.Point, label string) bool {
	return widthOf(label, smallTextSize)+1.5 <= size.X && smallTextSize <= size.Y
}

func (l *layout) writeIn(f frame, box vg.Rectangle, shade color.Color, label string) {
	if fitsIn(box.Size(), label) {
		style := l.sheet.textStyle(smallTextSize, inkOn(shade), text.XCenter, text.YCenter)
		f.FillText(style, box.Min.Add(box.Size().Scale(0.5)), label)
	}
}

func heatSpan(heat *chart.Heat) (values span) {
	for _, cell := range heat.Cells {
		values.cover(cell.Value)
	}
	return values.widened()
}

func (l *layout) drawHeat(f frame, heat *chart.Heat) {
	values := heatSpan(heat)
	boxOf := func(cell chart.Cell) vg.Rectangle {
		x, y := float64(cell.Column), float64(cell.Row)
		return vg.Rectangle{Min: f.at(x-0.5, y+0.5), Max: f.at(x+0.5, y-0.5)}
	}
	lacksRoom := func(c chart.Cell) bool { return !fitsIn(boxOf(c).Size(), cellLabel(c.Value, values)) }
	labelled := !slices.ContainsFunc(heat.Cells, lacksRoom)
	byShade := make([][]chart.Cell, len(heatShades))
	for _, cell := range heat.Cells {
		share := (bounded(cell.Value) - values.low) / (values.high - values.low)
		i := min(int(share*float64(len(heatShades))), len(heatShades)-1)
		byShade[i] = append(byShade[i], cell)
	}
	for i, cells := range byShade {
		for _, cell := range cells {
			box := boxOf(cell)
			if labelled {
				l.writeIn(f, box, heatShades[i], cellLabel(cell.Value, values))
			}
			overlap := vg.Point{X: 0.15, Y: 0.15} // or viewers show seams
			f.FillPolygon(heatShades[i], corners(vg.Rectangle{Min: box.Min.Sub(overlap), Max: box.Max.Add(overlap)}))
		}
	}
}
