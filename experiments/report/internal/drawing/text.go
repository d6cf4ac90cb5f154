package drawing

import (
	"image/color"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const (
	textSize      vg.Length = 8
	smallTextSize vg.Length = 7
)

// Liberation Sans has the widths of Arial and Helvetica, on which a reader's machine falls back.
var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

func hasGlyph(r rune) bool {
	index, err := font.DefaultCache.Lookup(sans, textSize).Face.GlyphIndex(nil, r)
	return err == nil && index != 0 && r <= 0xffff
}

// widthOf allows for letters that the reader's machine must find in another font.
func widthOf(s string, size vg.Length) vg.Length {
	foreign := 0
	known := strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII || hasGlyph(r) {
			return r
		}
		foreign += uniseg.StringWidth(string(r))
		return -1
	}, s)
	face := font.DefaultCache.Lookup(sans, size)
	return face.Width(known) + 0.62*size*vg.Length(foreign)
}

// oneLine replaces what XML forbids or a label cannot show.
func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, s)
}

// shorten cuts out the middle of a text that is too wide, since names tend to differ at their ends.
func shorten(s string, size, room vg.Length) string {
	s = oneLine(s)
	if widthOf(s, size) <= room {
		return s
	}
	var letters []string
	for graphemes := uniseg.NewGraphemes(s); graphemes.Next(); {
		letters = append(letters, graphemes.Str())
	}
	for keep := min(len(letters)-1, int(2.5*room/size)); keep > 0; keep-- {
		short := strings.Join(letters[:(keep+1)/2], "") + "…" + strings.Join(letters[len(letters)-keep/2:], "")
		if widthOf(short, size) <= room {
			return short
		}
	}
	return "…"
}

// A typesetter puts gonum's texts on a sheet. It keeps each one's alignment instead of working out where it
// starts, so that it stays in place in whatever font the reader has.
type typesetter struct {
	text.Plain
	sheet *Sheet
}

func (t typesetter) Box(s string, f font.Font) (width, height, depth vg.Length) {
	return widthOf(s, f.Size), 0.85 * f.Size, 0.2 * f.Size
}

func (t typesetter) Extents(f font.Font) font.Extents {
	return font.Extents{Ascent: 0.85 * f.Size, Height: 1.05 * f.Size}
}

func (t typesetter) Draw(_ vg.Canvas, s string, style text.Style, at vg.Point) {
	const capitals = 0.72 // their height, as a share of the size
	if strings.TrimSpace(s) == "" {
		return
	}
	upwards, drop := style.Rotation != 0, vg.Length(style.YAlign)*capitals*style.Font.Size
	if style.YAlign == text.YTop { // clear of the tick above it
		drop -= 0.2 * style.Font.Size
	}
	if upwards {
		at.X -= drop
	} else {
		at.Y += drop
	}
	t.sheet.texts = append(t.sheet.texts, placedText{
		text: s, at: t.sheet.place(at), align: -float64(style.XAlign),
		size: style.Font.Size, colour: rgba(style.Color), upwards: upwards,
	})
}

func (s *Sheet) textStyle(size vg.Length, colour color.Color, x text.XAlignment, y text.YAlignment) text.Style {
	handler := typesetter{text.Plain{Fonts: font.DefaultCache}, s}
	return text.Style{Font: font.From(sans, size), Color: colour, XAlign: x, YAlign: y, Handler: handler}
}
