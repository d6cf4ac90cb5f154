package terminal

import (
	"strings"
	"testing"
	"time"

	"github.com/plansim/plansim/experiments"
)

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
