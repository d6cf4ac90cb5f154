package drawing

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func rgb(code uint32) color.RGBA {
	return color.RGBA{uint8(code >> 16), uint8(code >> 8), uint8(code), 255}
}

var (
	ink, paper, grey, stripe = rgb(0x000000), rgb(0xffffff), rgb(0x555555), rgb(0xf4f4f4)

	beyondLimit = rgb(0xfbeae4)

	thinLine = draw.LineStyle{Color: ink, Width: 0.5}
	gridLine = draw.LineStyle{Color: rgb(0xdddddd), Width: 0.4}
	markLine = draw.LineStyle{Color: grey, Width: 0.5, Dashes: []vg.Length{2, 2}}
)

// A look is a series' colour, dashes and mark. Each alone tells it from the others.
type look struct {
	colour color.RGBA
	dashes []vg.Length
	// Its mark is a regular polygon, with a corner this many turns from the top.
	corners int
	turn    float64
	thin    bool
}

// The colours are those of Okabe and Ito, which the colour-blind can tell apart.
var looks = []look{
	{colour: rgb(0x0072b2), corners: 16},
	{colour: rgb(0xd55e00), dashes: []vg.Length{4, 1.6}, corners: 4, turn: 0.125},
	{colour: rgb(0x009e73), dashes: []vg.Length{1.1, 1.3}, corners: 3},
	{colour: rgb(0x000000), dashes: []vg.Length{5, 1.4, 1.1, 1.4}, corners: 4},
	{colour: rgb(0xcc79a7), dashes: []vg.Length{8, 2}, corners: 3, turn: 0.5},
	{colour: rgb(0xe69f00), dashes: []vg.Length{2.4, 2.4}, corners: 3, turn: 0.25},
	{colour: rgb(0x56b4e9), dashes: []vg.Length{4, 1.3, 1.1, 1.3, 1.1, 1.3}, corners: 3, turn: 0.75},
	{colour: rgb(0x777777), dashes: []vg.Length{1.1, 3}, corners: 5},
}

// MostSeries is how many series of one chart can be told apart.
const MostSeries = 8

// Bars' shades differ in lightness, and so in greyscale.
var (
	loneShade = rgb(0xb5daf2)
	shades    = []color.RGBA{rgb(0xf0975e), rgb(0x004a77), rgb(0xfcf5c0), rgb(0x1d9670), loneShade, rgb(0x8a4570)}
)

// nth returns the item of a list that goes with a name's place among others. It starts over if it must.
func nth[T any](list []T, names []string, name string) T {
	return list[max(0, slices.Index(names, name))%len(list)]
}

func (l look) line() draw.LineStyle {
	if l.thin {
		return draw.LineStyle{Color: l.colour, Width: 0.5, Dashes: l.dashes}
	}
	return draw.LineStyle{Color: l.colour, Width: 1.1, Dashes: l.dashes}
}

func (l look) tint(strength float64) color.RGBA {
	pale := func(x uint8) uint8 { return 255 - uint8(strength*float64(255-x)) }
	return color.RGBA{pale(l.colour.R), pale(l.colour.G), pale(l.colour.B), 255}
}

// outline returns the mark's corners, such that marks of any shape have about one area.
func (l look) outline(at vg.Point, radius vg.Length) []vg.Point {
	n := float64(l.corners)
	radius *= vg.Length(math.Sqrt(2 * math.Pi / n / math.Sin(2*math.Pi/n)))
	points := make([]vg.Point, l.corners)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i)/n + l.turn))
		points[i] = at.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(radius))
	}
	return points
}

func (l look) dot(c draw.Canvas, at vg.Point) { c.FillPolygon(l.colour, l.outline(at, 1.7)) }

func (l look) ring(c draw.Canvas, at vg.Point) {
	points := l.outline(at, 3.3)
	c.StrokeLines(draw.LineStyle{Color: l.colour, Width: 0.55}, append(points, points[0]))
}

// heatShades run from dark to light, evenly.
var heatShades = func() []color.Color {
	const steps = 32
	scale, err := moreland.NewLuminance([]color.Color{rgb(0x1b2a5c), rgb(0x2a788e), rgb(0x8fcf8a), rgb(0xfbf5b7)})
	if err != nil {
		panic(err)
	}
	return scale.Palette(steps).Colors()
}()

// inkOn returns the colour in which text can be read on a shade.
func inkOn(shade color.Color) color.RGBA {
	if color.GrayModel.Convert(shade).(color.Gray).Y < 128 {
		return paper
	}
	return ink
}
