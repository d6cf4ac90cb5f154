package terminal

import (
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// Work that is over within this time shows no bar at all.
const redrawEvery = 200 * time.Millisecond

// statusWidth keeps the bar within 80 columns, since a line that wraps cannot be erased.
const statusWidth = 42

// Progress is a bar that shows only on a terminal. It draws on a goroutine of its own, so
// that a slow terminal does not hold up the run.
type Progress struct {
	stage      atomic.Pointer[stage]
	status     atomic.Pointer[string]
	closed     atomic.Bool
	stop, done chan struct{}
}

type stage struct {
	name  experiments.Stage
	total int
	done  atomic.Int64
}

// NewProgress starts a bar. Close it before writing anything else.
func NewProgress(w io.Writer) *Progress {
	if IsTerminal(w) {
		return startProgress(w)
	}
	return &Progress{}
}

// IsTerminal reports whether a person is reading.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func startProgress(w io.Writer) *Progress {
	p := &Progress{stop: make(chan struct{}), done: make(chan struct{})}
	go p.draw(w)
	return p
}

// Update records how far the work has come.
func (p *Progress) Update(name experiments.Stage, done, total int) {
	if p.stop == nil {
		return
	}
	s := p.stage.Load()
	if s == nil || s.name != name || s.total != total {
		s = &stage{name: name, total: total}
		p.stage.Store(s)
		p.status.Store(nil)
	}
	s.done.Store(int64(done))
}

// Status shows what a solver is doing.
func (p *Progress) Status(text string) { p.status.Store(&text) }

// Close erases the bar. It may be called again.
func (p *Progress) Close() {
	if p.stop != nil && !p.closed.Swap(true) {
		close(p.stop)
		<-p.done
	}
}

func (p *Progress) draw(w io.Writer) {
	defer close(p.done)
	var shown *stage
	var bar *progressbar.ProgressBar
	erase := func() {
		if bar != nil {
			_ = bar.Clear() // a bar that cannot be drawn is no reason to stop
		}
	}
	defer erase()
	for ticks := time.Tick(redrawEvery); ; {
		select {
		case <-p.stop:
			return
		case <-ticks:
		}
		if s := p.stage.Load(); s != shown {
			erase()
			shown, bar = s, progressbar.NewOptions(s.total, progressbar.OptionSetWriter(w),
				progressbar.OptionSetWidth(10),
				progressbar.OptionSetDescription(string(s.name)), progressbar.OptionShowCount(),
				progressbar.OptionClearOnFinish())
		}
		if bar != nil {
			if status := p.status.Load(); status != nil {
				bar.Describe(wording.Wrap(wording.Printable(*status), statusWidth)[0])
			}
			_ = bar.Set64(shown.done.Load())
			_ = bar.RenderBlank() // Set64 draws nothing while the count stands still
		}
	}
}
