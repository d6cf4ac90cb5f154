// Package inline lets a hot method be inlined although it is over the compiler's usual budget.
package inline

// Call calls a function literal. The compiler inlines far more of a literal that is called once than of
// a declared function, so a method that passes its body here becomes part of its caller. That spares a
// frame, whose return the CPU would mispredict after a switch of coroutines. A compiler that does
// otherwise makes the code a little slower, and no less right.
func Call[T any](body func() T) T { return body() }

// Do is Call for a body with no result.
func Do(body func()) { body() }
