package terminal

import (
	"strings"
	"testing"
	"time"

	"github.com/rivo/uniseg"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/internal/seeded"
)

func TestWrappingFitsAndLosesNothing(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		text, width := rapid.StringOf(rapid.RuneFrom([]rune("ab é日 "))).Draw(rt, "text"), rapid.IntRange(2, 20).Draw(rt, "width")
		lines := wrap(text, width)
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

type screen chan string

func (s screen) Write(text []byte) (int, error) {
	s <- string(text)
	return len(text), nil
}

func TestTheBarShowsOnlyOnATerminalAndIsErased(t *testing.T) {
	s := make(screen, 1000)
	if NewProgress(s).stop != nil {
		t.Error("a bar was started on what is no terminal")
	}
	p := startProgress(s)
	p.Update(experiments.Simulating, 25, 100)
	for shown := ""; !strings.Contains(shown, "simulating  25%"); {
		select {
		case shown = <-s:
		case <-time.After(time.Minute):
			t.Fatal("no bar")
		}
	}
	p.Close()
	close(s)
	last := "nothing after the bar"
	for text := range s {
		last = text
	}
	if strings.TrimSpace(last) != "" {
		t.Errorf("the screen ends with %q", last)
	}
}
