package drawing

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

// A Sheet is a chart that is laid out and ready to be written in either format.
//
// It stands in for gonum's own canvases. Their PDFs know only Western European letters, embed
// a whole font each and carry the time of day; their SVGs name no font to fall back on.
type Sheet struct {
	title  string
	height vg.Length
	shapes []shape
	texts  []placedText // drawn over the shapes
}

// A shape is polygons or lines in one colour. Like texts, it measures y down from the top.
type shape struct {
	pen
	filled bool
	runs   [][]vg.Point
}

type pen struct {
	colour color.RGBA
	width  vg.Length
	dashes []vg.Length
}

type placedText struct {
	text    string
	at      vg.Point // on the baseline
	align   float64  // the share of its width that lies before at
	size    vg.Length
	colour  color.RGBA
	upwards bool
}

// A canvas records onto a sheet. It ignores rotations, since only text is rotated, and a [typesetter] draws that.
type canvas struct {
	vg.Canvas // takes the calls that draw nothing
	sheet     *Sheet
	pen       pen
}

func newCanvas(sheet *Sheet) *canvas { return &canvas{Canvas: &recorder.Canvas{}, sheet: sheet} }

func rgba(c color.Color) color.RGBA { return color.RGBAModel.Convert(c).(color.RGBA) }

func (c *canvas) SetColor(colour color.Color)                 { c.pen.colour = rgba(colour) }
func (c *canvas) SetLineWidth(width vg.Length)                { c.pen.width = width }
func (c *canvas) SetLineDash(dashes []vg.Length, _ vg.Length) { c.pen.dashes = dashes }
func (c *canvas) Fill(path vg.Path)                           { c.add(path, pen{colour: c.pen.colour}, true) }

func (c *canvas) Stroke(path vg.Path) {
	if c.pen.width > 0 {
		c.add(path, c.pen, false)
	}
}

// add joins a path to the last shape if they look the same, which keeps the files small.
func (c *canvas) add(path vg.Path, p pen, filled bool) {
	shapes := c.sheet.shapes
	if n := len(shapes) - 1; n < 0 || shapes[n].filled != filled || shapes[n].colour != p.colour ||
		shapes[n].width != p.width || !slices.Equal(shapes[n].dashes, p.dashes) {
		c.sheet.shapes = append(c.sheet.shapes, shape{pen: p, filled: filled})
	}
	last := &c.sheet.shapes[len(c.sheet.shapes)-1]
	var run []vg.Point
	for _, step := range path {
		switch {
		case step.Type == vg.CloseComp:
			if !filled && len(run) > 0 {
				run = append(run, run[0])
			}
		case step.Type == vg.MoveComp && len(run) > 0:
			last.runs = append(last.runs, run)
			run = []vg.Point{c.sheet.place(step.Pos)}
		default:
			run = append(run, c.sheet.place(step.Pos))
		}
	}
	if len(run) > 0 {
		last.runs = append(last.runs, run)
	}
}

// place turns a point of gonum's, whose y runs upwards, into one of the sheet's.
func (s *Sheet) place(p vg.Point) vg.Point {
	round := func(x vg.Length) vg.Length { return vg.Length(math.Round(float64(x)*100)/100 + 0) }
	return vg.Point{X: round(p.X), Y: round(s.height - p.Y)}
}
