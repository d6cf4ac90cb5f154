package drawing

import (
	"fmt"
	"html"
	"image/color"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// SVG returns the chart as an element that serves both inside a page and as a file.
func (s *Sheet) SVG() string {
	var b strings.Builder
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" role="img" `+
		`width="%[1]spt" height="%[2]spt" viewBox="0 0 %[1]s %[2]s" `+
		`font-family="Liberation Sans,Arial,Helvetica,sans-serif" font-size="%s" stroke-linejoin="round">`+
		"<title>%s</title>\n",
		number(Width), number(s.height), number(textSize), html.EscapeString(oneLine(s.title)))
	for _, shape := range s.shapes {
		if shape.filled {
			fmt.Fprintf(&b, `<path fill="%s"`, hex(shape.colour))
		} else {
			fmt.Fprintf(&b, `<path fill="none" stroke="%s" stroke-width="%s"`, hex(shape.colour), number(shape.width))
		}
		if len(shape.dashes) > 0 {
			fmt.Fprintf(&b, ` stroke-dasharray="%s"`, numbers(shape.dashes...))
		}
		b.WriteString(` d="`)
		for _, run := range shape.runs {
			separator := "M"
			for _, p := range run {
				b.WriteString(separator + numbers(p.X, p.Y))
				separator = " "
			}
		}
		b.WriteString("\"/>\n")
	}
	for _, t := range s.texts {
		fmt.Fprintf(&b, `<text x="%s" y="%s"`, number(t.at.X), number(t.at.Y))
		if anchor := map[float64]string{0.5: "middle", 1: "end"}[t.align]; anchor != "" {
			fmt.Fprintf(&b, ` text-anchor="%s"`, anchor)
		}
		if t.size != textSize {
			fmt.Fprintf(&b, ` font-size="%s"`, number(t.size))
		}
		if t.colour != ink {
			fmt.Fprintf(&b, ` fill="%s"`, hex(t.colour))
		}
		if t.upwards {
			fmt.Fprintf(&b, ` transform="rotate(-90 %s)"`, numbers(t.at.X, t.at.Y))
		}
		fmt.Fprintf(&b, ">%s</text>\n", html.EscapeString(t.text))
	}
	return b.String() + "</svg>\n"
}

func number(x vg.Length) string { return strconv.FormatFloat(float64(x), 'f', -1, 32) }

func numbers(xs ...vg.Length) string {
	texts := make([]string, len(xs))
	for i, x := range xs {
		texts[i] = number(x)
	}
	return strings.Join(texts, " ")
}

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
