package engine

// Work is a delay that can be paused and resumed, for a model made of callbacks. The zero Work has
// nothing left to do. It allocates nothing, so keep it in a field and start it as often as needed.
type Work struct {
	sim    *Simulation
	done   func()
	timer  Timer
	ends   float64 // while it runs
	left   float64 // while it is paused
	paused bool
}

// Start calls done once the work has run for the duration. It drops any work that was left.
func (w *Work) Start(sim *Simulation, duration float64, done func()) {
	w.timer.Cancel()
	w.sim, w.done = sim, done
	w.run(duration)
}

// StartUntil is Start for work that ends at an exact time, unless it is paused.
func (w *Work) StartUntil(sim *Simulation, time float64, done func()) {
	w.timer.Cancel()
	w.sim, w.done, w.paused, w.ends = sim, done, false, time
	w.timer = sim.At(time, done)
}

func (w *Work) run(duration float64) {
	w.paused, w.ends = false, w.sim.now+duration
	w.timer = w.sim.After(duration, w.done)
}

// Running reports whether the work has begun, and is neither paused nor done.
func (w *Work) Running() bool { return w.timer.Pending() }

// Left returns how long the work has yet to run. It is 0 for work that ends at this instant.
func (w *Work) Left() float64 {
	switch {
	case w.paused:
		return w.left
	case w.Running():
		return w.ends - w.sim.now
	}
	return 0
}

// Pause stops the work and keeps what is left of it. It reports whether the work was running.
func (w *Work) Pause() bool {
	if !w.timer.Cancel() {
		return false
	}
	w.paused, w.left = true, w.ends-w.sim.now
	return true
}

// Resume lets the work go on. It reports whether the work was paused.
func (w *Work) Resume() bool {
	if !w.paused {
		return false
	}
	w.run(w.left)
	return true
}
