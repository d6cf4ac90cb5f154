// Package engine is a discrete-event simulation library.
//
// A [Simulation] owns a clock and one queue of events. An event either calls a plain
// function ([Simulation.After]) or resumes a [Process], a function that can wait in
// simulated time. Only one of them runs at any moment, so a model needs no locks. A
// simulation and all that belongs to it must be used by one goroutine at a time;
// separate simulations share nothing. Once a process has run under runtime.LockOSThread,
// the simulation must stay under that very lock until it is closed, and one that ran
// without must stay without: Go ends the program otherwise.
//
// # Order
//
// Events run by time, then by [Priority], then in the order in which they were scheduled.
//
// # Waiting
//
// Every call that can wait reports whether it succeeded. It fails when the process is
// interrupted ([Handle.Interrupt], or pre-emption on a [Resource]) or when the patience
// given to [Process.Within] runs out, and a call that failed has had no effect. A process
// that meets neither can ignore the result: one that is interrupted and waits again
// without calling [Process.TakeInterrupt] stops the run with an error.
//
// # Watching
//
// A model publishes series for a [Sampler], and logs its events with [Simulation.Log]. Neither adds an
// event or changes their order.
//
// # Errors
//
// A panic in a model, or a misuse such as a negative delay, stops the run. The Run methods
// then return an [*Error] that names the time and the process.
package engine
