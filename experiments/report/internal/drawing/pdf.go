package drawing

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// WritePDF writes the chart as one page of its own size, with the letters that it uses embedded.
func (s *Sheet) WritePDF(w io.Writer) error {
	size := fpdf.SizeType{Wd: Width.Points(), Ht: s.height.Points()}
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: size})
	// With fixed dates and order, the same chart gives the same bytes.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.SetTitle(embeddable(s.title), true)
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF)) // fpdf changes the bytes
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	for _, shape := range s.shapes {
		drawShape(doc, shape)
	}
	for _, t := range s.texts {
		drawText(doc, t)
	}
	return doc.Output(w)
}

func drawShape(doc *fpdf.Fpdf, s shape) {
	operator := "F"
	if s.filled {
		doc.SetFillColor(int(s.colour.R), int(s.colour.G), int(s.colour.B))
	} else {
		operator = "D"
		dashes := make([]float64, len(s.dashes))
		for i, dash := range s.dashes {
			dashes[i] = dash.Points()
		}
		doc.SetDrawColor(int(s.colour.R), int(s.colour.G), int(s.colour.B))
		doc.SetLineWidth(s.width.Points())
		doc.SetDashPattern(dashes, 0)
	}
	for _, run := range s.runs {
		doc.MoveTo(run[0].X.Points(), run[0].Y.Points())
		for _, p := range run[1:] {
			doc.LineTo(p.X.Points(), p.Y.Points())
		}
	}
	doc.DrawPath(operator)
}

func drawText(doc *fpdf.Fpdf, t placedText) {
	text, x, y := embeddable(t.text), t.at.X.Points(), t.at.Y.Points()
	doc.SetFont("LiberationSans", "", t.size.Points())
	doc.SetTextColor(int(t.colour.R), int(t.colour.G), int(t.colour.B))
	doc.TransformBegin()
	if t.upwards {
		doc.TransformRotate(90, x, y)
	}
	doc.Text(x-t.align*doc.GetStringWidth(text), y, text)
	doc.TransformEnd()
}

// embeddable puts a box for each letter that the font lacks, or that would be set backwards.
func embeddable(s string) string {
	return strings.Map(func(r rune) rune {
		if hasGlyph(r) && !unicode.Is(unicode.Hebrew, r) {
			return r
		}
		return '□'
	}, s)
}

// LosesLetters reports whether the PDF has a box in place of some letter.
func (s *Sheet) LosesLetters() bool {
	return slices.ContainsFunc(s.texts, func(t placedText) bool { return embeddable(t.text) != t.text })
}
