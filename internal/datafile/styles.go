package datafile

import (
	"regexp"
	"strings"
)

// A style is what a cell's format makes of its number.
type style byte

const (
	plainStyle style = iota
	dateStyle
	clockStyle // shows hours or seconds, with or without a date
)

func (b *workbook) loadStyles(a archive, part string) error {
	var sheet struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	err := a.decode(part, &sheet)
	custom := map[int]style{}
	for _, format := range sheet.Formats {
		custom[format.ID] = styleOf(format.Code)
	}
	for _, cell := range sheet.Cells {
		s, isCustom := custom[cell.Format]
		if !isCustom {
			s = builtInStyle(cell.Format)
		}
		b.styles = append(b.styles, s)
	}
	return err
}

// builtInStyle follows §18.8.30, the East Asian formats included.
func builtInStyle(id int) style {
	switch {
	case 18 <= id && id <= 22, 32 <= id && id <= 33, 45 <= id && id <= 47:
		return clockStyle
	case 14 <= id && id <= 17, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return dateStyle
	}
	return plainStyle
}

var (
	// literals are the parts of a number format that say nothing about the value.
	literals    = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general`)
	elapsedTime = regexp.MustCompile(`\[(h+|m+|s+)\]`)
)

func styleOf(code string) style {
	code = strings.ToLower(code)
	switch bare := literals.ReplaceAllString(code, ""); {
	case elapsedTime.MatchString(code):
		return clockStyle
	case strings.ContainsAny(bare, "#?") || strings.HasPrefix(bare, "0"):
		return plainStyle
	case strings.ContainsAny(bare, "hs"):
		return clockStyle
	case strings.ContainsAny(bare, "dy"), strings.Contains(bare, "mmm"):
		return dateStyle
	}
	return plainStyle
}
