package engine

// stock is what stores and containers have in common: an amount that others can watch.
type stock struct {
	sim     *Simulation
	name    string
	monitor *Level
	change  *Event[struct{}]
}

// Changed returns what is done when the contents next change, or a putter begins to wait
// on a store. Wait for it along with other things, or from a callback, and then use the Try methods.
func (s *stock) Changed() Awaitable {
	if s.change == nil {
		s.change = NewEvent[struct{}](s.sim, "a change in "+s.name)
	}
	return s.change
}

func (s *stock) monitorFrom(amount float64) *Level {
	if s.monitor == nil {
		s.monitor = NewLevel(s.sim, amount)
	}
	return s.monitor
}

func (s *stock) isWatched() bool { return s.monitor != nil || s.change != nil }

func (s *stock) observe(amount float64) {
	if s.isWatched() {
		s.announce(amount)
	}
}

func (s *stock) announce(amount float64) {
	if s.monitor != nil {
		s.monitor.Set(amount)
	}
	if change := s.change; change != nil {
		s.change = nil
		change.Trigger(struct{}{})
	}
}
