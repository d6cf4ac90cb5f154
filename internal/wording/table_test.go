package wording

import (
	"strings"
	"testing"

	"github.com/rivo/uniseg"
	"pgregory.net/rapid"

	_ "github.com/plansim/plansim/internal/seeded"
)

func TestWrappingFitsAndLosesNothing(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("ab é日 "))).Draw(rt, "text")
		width := rapid.IntRange(2, 20).Draw(rt, "width")
		lines := Wrap(text, width)
		for _, line := range lines {
			if uniseg.StringWidth(line) > width {
				rt.Fatalf("%q is wider than %d", line, width)
			}
		}
		if got := strings.ReplaceAll(strings.Join(lines, ""), " ", ""); got != strings.ReplaceAll(text, " ", "") {
			rt.Fatalf("%q became %q", text, lines)
		}
	})
}
