package engine

import "strings"

// An Awaitable is something that happens once: an [Event], the end of a process
// ([Handle]), a [Ticket]'s turn, or [AnyOf] or [AllOf] others.
type Awaitable interface {
	// Done reports whether it has happened.
	Done() bool
	// String describes it in traces and deadlock reports.
	String() string

	// subscribe has w notified when it may have happened. It is called only while not done.
	subscribe(w *watch)
}

// Wait waits until the target is done, and reports whether it is. If it already is, no
// other event runs in between.
func (p *Process) Wait(target Awaitable) bool {
	deadline, ok := p.beginWait()
	if !ok || target.Done() {
		return ok
	}
	if p.watch == nil {
		p.watch = p.sim.watches.get()
		p.watch.process = p
	}
	p.watch.start(target)
	return p.block(p.watch, deadline)
}

// When calls a function, as an event of its own, at the instant when the target is done.
// Calling cancel before then keeps it from running.
func (s *Simulation) When(target Awaitable, callback func()) (cancel func()) {
	var timer Timer
	w := &watch{done: func() { timer = s.After(0, callback) }}
	if target.Done() {
		w.done()
	} else {
		w.start(target)
	}
	return func() {
		w.withdraw()
		timer.Cancel()
	}
}

// AnyOf is done once one of its parts is. With no parts it never is.
func AnyOf(parts ...Awaitable) Awaitable { return &anyOf{parts: parts} }

// AllOf is done once all of its parts are. With no parts it is done from the start.
func AllOf(parts ...Awaitable) Awaitable { return &allOf{rest: parts} }

type anyOf struct {
	parts []Awaitable
	done  bool
}

func (a *anyOf) Done() bool {
	for i := 0; !a.done && i < len(a.parts); i++ {
		a.done = a.parts[i].Done()
	}
	return a.done
}

func (a *anyOf) String() string     { return describeParts("any of", a.parts) }
func (a *anyOf) subscribe(w *watch) { subscribeParts(w, a.parts) }

type allOf struct {
	rest []Awaitable // dropping the done ones keeps a wait for n parts at O(n)
}

func (a *allOf) Done() bool {
	for len(a.rest) > 0 && a.rest[0].Done() {
		a.rest = a.rest[1:]
	}
	return len(a.rest) == 0
}

func (a *allOf) String() string     { return describeParts("all of", a.rest) }
func (a *allOf) subscribe(w *watch) { subscribeParts(w, a.rest) }

func subscribeParts(w *watch, parts []Awaitable) {
	for _, part := range parts {
		if !part.Done() {
			part.subscribe(w)
		}
	}
}

func describeParts(kind string, parts []Awaitable) string {
	var open []string
	for _, part := range parts {
		if !part.Done() {
			open = append(open, part.String())
		}
	}
	return kind + " (" + strings.Join(open, ", ") + ")"
}

// A watch is one wait for an Awaitable, by a process or else by the function done.
type watch struct {
	target  Awaitable
	process *Process
	done    func()
	first   link[*watch]    // in the first list joined
	links   []*link[*watch] // one in each further list, then spare ones
	joined  int
}

func (w *watch) start(target Awaitable) {
	w.target = target
	target.subscribe(w)
}

func (w *watch) join(ws *watchers) {
	w.joined++
	if w.joined == 1 {
		w.first.value = w
		ws.pushBack(&w.first)
		return
	}
	if w.joined > 1+len(w.links) {
		w.links = append(w.links, &link[*watch]{value: w})
	}
	ws.pushBack(w.links[w.joined-2])
}

func (w *watch) withdraw() {
	w.first.unlink()
	for _, l := range w.links[:max(0, w.joined-1)] {
		l.unlink()
	}
	w.joined, w.target = 0, nil
}

func (w *watch) describe() string {
	if h, isProcess := w.target.(Handle); isProcess {
		return "the end of " + h.String()
	}
	return w.target.String()
}

type watchers struct{ list[*watch] }

// notify tells the watchers, oldest first, that the list's owner is done.
func (ws *watchers) notify() {
	if ws.head != nil {
		ws.notifyEach()
	}
}

func (ws *watchers) notifyEach() {
	for ws.head != nil {
		w := ws.head.value
		ws.head.unlink()
		if !w.target.Done() {
			continue
		}
		w.withdraw()
		if w.process != nil {
			w.process.wake()
		} else {
			w.done()
		}
	}
}
