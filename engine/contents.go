package engine

// contents are what stores and containers have in common: an amount that others can watch.
type contents struct {
	sim     *Simulation
	name    string
	monitor *Level
	change  *Event[struct{}]
}

// Changed returns what is done when the contents next change, or a putter begins to wait
// on a store. Wait for it along with other things, or from a callback, and then use the Try methods.
func (s *contents) Changed() Awaitable {
	if s.change == nil {
		s.change = NewEvent[struct{}](s.sim, "a change in "+s.name)
	}
	return s.change
}

func (s *contents) monitorFrom(amount float64) *Level {
	if s.monitor == nil {
		s.monitor = NewLevel(s.sim, amount)
	}
	return s.monitor
}

func (s *contents) isWatched() bool { return s.monitor != nil || s.change != nil }

func (s *contents) observe(amount float64) {
	if s.isWatched() {
		s.announce(amount)
	}
}

func (s *contents) announce(amount float64) {
	if s.monitor != nil {
		s.monitor.Set(amount)
	}
	if change := s.change; change != nil {
		s.change = nil
		change.Trigger(struct{}{})
	}
}
