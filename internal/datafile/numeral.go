package datafile

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// A notation is a way to write numbers, named by its decimal mark. The other mark,
// a space or an apostrophe may set off the thousands.
type notation byte

const (
	decimalPoint notation = '.'
	decimalComma notation = ','
)

// longestNumeral is enough for any float64 written out in full.
const longestNumeral = 1100

// A numeral is a cell's text without the decoration that is the same in every notation.
type numeral struct {
	digits   string // with separators and exponent
	negative bool
	currency rune
}

func newNumeral(text string) numeral {
	if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		text = width.Fold.String(text)
	}
	// Two ways to keep a spreadsheet from reformatting a value: ="12" and '12.
	if inner, ok := strings.CutPrefix(text, `="`); ok {
		text = strings.TrimSuffix(inner, `"`)
	}
	text = strings.TrimPrefix(text, "'")

	var n numeral
	text, hasSign := n.cutSign(text)
	if first, size := utf8.DecodeRuneInString(text); isCurrency(first) {
		n.currency, text = first, trim(text[size:])
		if !hasSign {
			text, _ = n.cutSign(text)
		}
	} else if last, size := utf8.DecodeLastRuneInString(text); isCurrency(last) {
		n.currency, text = last, trim(text[:len(text)-size])
	}
	n.digits = text
	return n
}

func isCurrency(r rune) bool { return r == '$' || (r > unicode.MaxASCII && unicode.Is(unicode.Sc, r)) }

func (n *numeral) cutSign(text string) (rest string, found bool) {
	for _, sign := range signs {
		rest, found = strings.CutPrefix(text, sign.before)
		if found {
			rest, found = strings.CutSuffix(rest, sign.after)
			if found {
				n.negative = sign.before != "+"
				return rest, true
			}
		}
	}
	return text, false
}

// signs includes the two ways in which accounts show a loss: (12) and 12-.
var signs = []struct{ before, after string }{{"+", ""}, {"-", ""}, {"−", ""}, {"(", ")"}, {"", "-"}}

// value reports false if the numeral is no finite number in this notation.
func (n numeral) value(in notation) (float64, bool) {
	if len(n.digits) > longestNumeral {
		return 0, false
	}
	mantissa, exponent := n.digits, ""
	if e := strings.IndexAny(mantissa, "eE"); e >= 0 {
		mantissa, exponent = mantissa[:e], mantissa[e:]
	}
	whole, fraction, _ := strings.Cut(mantissa, string(rune(in)))
	if !isDigits(fraction) || strings.Contains(exponent, "_") {
		return 0, false
	}
	plain := n.digits
	if !isDigits(whole) {
		var ok bool
		whole, ok = ungroup(whole)
		if !ok || exponent != "" {
			return 0, false
		}
		plain = whole + "." + fraction
	} else if in == decimalComma {
		plain = strings.Replace(plain, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(plain, 64)
	if n.negative {
		x = 0 - x // Not -x, which would make "-0" a negative zero.
	}
	return x, err == nil
}

// ungroup removes the separators from 1,234,567 or the Indian 12,34,567.
func ungroup(whole string) (digits string, ok bool) {
	at := strings.IndexAny(whole, ",. '’\u00A0\u2009\u202F")
	if at < 1 || at > 3 || whole[0] == '0' {
		return "", false
	}
	separator, _ := utf8.DecodeRuneInString(whole[at:])
	groups := strings.Split(whole, string(separator))
	last, size := len(groups)-1, len(groups[1])
	if len(groups[last]) != 3 || (size != 3 && (size != 2 || separator != ',' || at > 2)) {
		return "", false
	}
	for _, group := range groups[1:last] {
		if len(group) != size {
			return "", false
		}
	}
	digits = strings.Join(groups, "")
	return digits, isDigits(digits)
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return true
}

// isNumber reports whether text is a number in either notation.
func isNumber(text string) bool {
	n := newNumeral(text)
	_, withPoint := n.value(decimalPoint)
	_, withComma := n.value(decimalComma)
	return withPoint || withComma
}
