package drawing

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/plansim/plansim/experiments/chart"
)

const (
	keyGap      vg.Length = 3
	entryGap    vg.Length = 8
	scaleHeight vg.Length = 34
)

// A legend stands above the plot, where it can hide no data.
type legend struct {
	rows [][]entry
	heat *chart.Heat
}

type entry struct {
	name     string
	keyWidth vg.Length
	key      func(c draw.Canvas, middle vg.Point)
}

func (e entry) width() vg.Length { return e.keyWidth + keyGap + widthOf(e.name, textSize) + entryGap }

func (l *layout) legend() (g legend) {
	const mostEntries = 16
	var entries []entry
	for _, panel := range l.Panels {
		if panel.Heat != nil {
			g.heat = panel.Heat
		}
		for _, e := range l.entriesOf(panel) {
			if e.name != "" && !slices.ContainsFunc(entries, func(other entry) bool { return other.name == e.name }) {
				entries = append(entries, e)
			}
		}
	}
	if more := len(entries) - mostEntries + 1; more > 1 {
		rest := entry{name: fmt.Sprintf("and %d more", more), key: func(draw.Canvas, vg.Point) {}}
		entries = append(entries[:mostEntries-1], rest)
	}
	used := Width
	for _, e := range entries {
		e.name = shorten(e.name, textSize, 0.8*Width)
		used += e.width()
		if used > Width-2*margin+entryGap {
			g.rows, used = append(g.rows, nil), e.width()
		}
		g.rows[len(g.rows)-1] = append(g.rows[len(g.rows)-1], e)
	}
	return g
}

func (l *layout) entriesOf(panel chart.Panel) (entries []entry) {
	box := func(name string, shade color.Color, hatched bool) entry {
		return entry{name, 10, func(c draw.Canvas, at vg.Point) {
			half := vg.Point{X: 5, Y: 3.2}
			drawBox(c, vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}, shade, hatched)
		}}
	}
	var last []entry
	for _, bar := range panel.Bars {
		entries = append(entries, box(bar.Group, l.shadeOf(bar.Group), false))
		last = append(last, box(bar.Hatch, paper, true))
	}
	for _, series := range panel.Series {
		look := l.lookOf(series)
		switch {
		case len(series.Points) == 0:
		case series.Style == chart.Predicted && len(l.series) > 1:
			look = looks[0]
			look.colour = grey
			last = append(last, entry{"hollow: predicted", 7, look.ring})
		case series.Style == chart.Predicted:
			last = append(last, entry{"predicted", 7, look.ring})
		case series.Variant != "" && isShared(series, panel):
			thin := draw.LineStyle{Color: grey, Width: look.line().Width}
			last = append(last, entry{"thin: " + series.Variant, 16, func(c draw.Canvas, at vg.Point) {
				c.StrokeLine2(thin, at.X-8, at.Y, at.X+8, at.Y)
			}})
		case series.Style == chart.Dots:
			entries = append(entries, entry{series.Name, 5, look.dot})
		default:
			name := series.Name
			if series.Variant != "" {
				name += ", " + series.Variant
			}
			entries = append(entries, entry{name, 16, func(c draw.Canvas, at vg.Point) {
				c.StrokeLine2(look.line(), at.X-8, at.Y, at.X+8, at.Y)
				if series.Style == chart.Joined {
					look.dot(c, at)
				}
			}})
		}
	}
	return append(entries, last...)
}

// isShared reports whether one entry can stand for a series' variant: others have it too, and its name
// is in the legend anyway.
func isShared(series chart.Series, panel chart.Panel) bool {
	othersHaveIt := slices.ContainsFunc(panel.Series, func(other chart.Series) bool {
		return other.Name != series.Name && other.Variant == series.Variant
	})
	return othersHaveIt && slices.ContainsFunc(panel.Series, func(other chart.Series) bool {
		return other.Name == series.Name && other.Variant == "" && len(other.Points) > 0
	})
}

func (g legend) height() (h vg.Length) {
	if len(g.rows) > 0 {
		h = vg.Length(len(g.rows))*lineHeight + 3
	}
	if g.heat != nil {
		h += scaleHeight
	}
	return h
}

// draw begins the rows at left, or as near to it as the longest allows.
func (g legend) draw(sheet *Sheet, page draw.Canvas, left vg.Length) {
	if g.heat != nil {
		g.drawScale(sheet, draw.Crop(page, left-page.Min.X, 0, 0, 0))
		page.Max.Y -= scaleHeight
	}
	for _, row := range g.rows {
		start := page.Max.X + entryGap
		for _, e := range row {
			start -= e.width()
		}
		left = min(left, start)
	}
	style := sheet.textStyle(textSize, ink, text.XLeft, text.YCenter)
	for i, row := range g.rows {
		at := vg.Point{X: left, Y: page.Max.Y - (vg.Length(i)+0.4)*lineHeight}
		for _, e := range row {
			e.key(page, at.Add(vg.Point{X: e.keyWidth / 2}))
			page.FillText(style, at.Add(vg.Point{X: e.keyWidth + keyGap}), e.name)
			at.X += e.width()
		}
	}
}

// drawScale draws the bar from which a heat map's shades are read.
func (g legend) drawScale(sheet *Sheet, c draw.Canvas) {
	values, width := heatSpan(g.heat), c.Size().X
	top, bottom := c.Max.Y-lineHeight, c.Max.Y-lineHeight-6
	style := sheet.textStyle(textSize, ink, text.XCenter, text.YTop)
	c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y + 1}, shorten(g.heat.Label, textSize, width))
	for i, shade := range heatShades { // each runs on under the next, which leaves no seam
		from := vg.Point{X: c.X(float64(i) / float64(len(heatShades))), Y: bottom}
		c.FillPolygon(shade, corners(vg.Rectangle{Min: from, Max: vg.Point{X: c.Max.X, Y: top}}))
	}
	var axis plot.Axis
	scale(&axis, chart.Axis{}, values, width, false)
	for _, tick := range axis.Tick.Marker.Ticks(values.low, values.high) {
		x := c.X((tick.Value - values.low) / (values.high - values.low))
		if c.ContainsX(x) {
			c.StrokeLine2(thinLine, x, bottom, x, bottom-2)
			c.FillText(style, vg.Point{X: min(x, c.Max.X-widthOf(tick.Label, textSize)/2), Y: bottom - 2}, tick.Label)
		}
	}
}
