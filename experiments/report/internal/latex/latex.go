// Package latex writes text and numbers so that any LaTeX compiler sets them, with no package loaded.
package latex

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// ForeignMacro is what [Text] wraps letters in that pdfLaTeX cannot set. Its second argument stands in for its first.
const ForeignMacro = `\plansimtext`

// ForeignDefinition must come before a text that has the [ForeignMacro].
const ForeignDefinition = `% XeLaTeX and LuaLaTeX set every letter that the font has. pdfLaTeX gets ? for those of other
% scripts; if your preamble provides for them, add \newcommand\plansimtext[2]{#1} to it.
\ifdefined\Umathcode\providecommand\plansimtext[2]{#1}\else\providecommand\plansimtext[2]{#2}\fi
`

// symbols are what LaTeX's default font encoding needs a command for, or braces that keep a meaning away.
var symbols = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '"': `\texttt{\char34}`, '`': "{}`{}", '[': `{[}`, ']': `{]}`, '*': `{*}`,

	'≤': `$\leq$`, '≥': `$\geq$`, '≠': `$\neq$`, '≈': `$\approx$`, '±': `$\pm$`, '×': `$\times$`, '−': `$-$`,
	'·': `$\cdot$`, '∞': `$\infty$`, '→': `$\rightarrow$`, '°': `$^\circ$`, '²': `$^2$`, '³': `$^3$`,
	'†': `$^\dagger$`, '–': `\textendash{}`, '—': `\textemdash{}`, '…': `\dots{}`, '£': `\pounds{}`,
	'€': `\texteuro{}`, '‘': "{}`{}", '’': `'{}`, '“': `\textquotedblleft{}`, '”': `\textquotedblright{}`,
	'\u00a0': `~`,

	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`,
	'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,

	'α': `$\alpha$`, 'β': `$\beta$`, 'γ': `$\gamma$`, 'δ': `$\delta$`, 'ε': `$\varepsilon$`, 'ζ': `$\zeta$`,
	'η': `$\eta$`, 'θ': `$\theta$`, 'ι': `$\iota$`, 'κ': `$\kappa$`, 'λ': `$\lambda$`, 'μ': `$\mu$`, 'µ': `$\mu$`,
	'ν': `$\nu$`, 'ξ': `$\xi$`, 'π': `$\pi$`, 'ρ': `$\rho$`, 'σ': `$\sigma$`, 'τ': `$\tau$`, 'υ': `$\upsilon$`,
	'φ': `$\varphi$`, 'χ': `$\chi$`, 'ψ': `$\psi$`, 'ω': `$\omega$`, 'Γ': `$\Gamma$`, 'Δ': `$\Delta$`,
	'Θ': `$\Theta$`, 'Λ': `$\Lambda$`, 'Ξ': `$\Xi$`, 'Π': `$\Pi$`, 'Σ': `$\Sigma$`, 'Φ': `$\Phi$`, 'Ψ': `$\Psi$`,
	'Ω': `$\Omega$`,
}

// accents are the commands of the combining marks that the default encoding has.
var accents = map[rune]string{
	'\u0300': "\\`", '\u0301': `\'`, '\u0302': `\^`, '\u0303': `\~`, '\u0304': `\=`, '\u0306': `\u`, '\u0307': `\.`,
	'\u0308': `\"`, '\u030a': `\r`, '\u030b': `\H`, '\u030c': `\v`, '\u0323': `\d`, '\u0327': `\c`,
}

// Text escapes a name, so that it stays one line of text wherever it stands in a table.
func Text(name string) string {
	var out strings.Builder
	var foreign, standIn string // of the present run of letters that pdfLaTeX lacks
	endRun := func() {
		if foreign != "" {
			out.WriteString(ForeignMacro + "{" + foreign + "}{" + standIn + "}")
		}
		foreign, standIn = "", ""
	}
	previous := ' '
	for _, letter := range norm.NFC.String(name) {
		escaped, isExact := escape(letter)
		if !isExact {
			foreign += string(letter)
			standIn += escaped
			continue
		}
		endRun()
		if letter == previous && strings.ContainsRune(`-',`, letter) { // which would join into another sign
			out.WriteString("{}")
		}
		out.WriteString(escaped)
		previous = letter
	}
	endRun()
	return out.String()
}

// escape returns the ASCII that sets a letter, or else the nearest to it.
func escape(letter rune) (escaped string, isExact bool) {
	if symbol, ok := symbols[letter]; ok {
		return symbol, true
	}
	if !unicode.IsGraphic(letter) || unicode.IsSpace(letter) || letter == unicode.ReplacementChar {
		return " ", true
	}
	parts := []rune(norm.NFD.String(string(letter)))
	switch {
	case letter < unicode.MaxASCII:
		return string(letter), true
	case parts[0] >= unicode.MaxASCII || !unicode.IsLetter(parts[0]):
		return "?", false
	case len(parts) == 2 && accents[parts[1]] != "":
		return accents[parts[1]] + "{" + string(parts[0]) + "}", true
	default:
		return string(parts[0]), false
	}
}

// Number sets a number as package wording writes it, such as "-1,234.5" or "1.2e-07", in math mode.
func Number(text string) string {
	digits, exponent, isScientific := strings.Cut(strings.ReplaceAll(text, ",", "{,}"), "e")
	if !isScientific {
		return digits
	}
	sign := strings.TrimPrefix(exponent[:1], "+")
	return digits + `\times10^{` + sign + strings.TrimLeft(exponent[1:len(exponent)-1], "0") +
		exponent[len(exponent)-1:] + "}"
}
