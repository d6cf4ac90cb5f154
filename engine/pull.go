package engine

import (
	"iter"
	"sync"
	"time"
)

// A pullFunc makes the next function of an iterator, whose yield any goroutine may call.
type pullFunc func(iter.Seq[struct{}]) (next func() (struct{}, bool))

var chosenPull = sync.OnceValue(func() pullFunc { return choosePull(iterPull, 10*time.Second) })

// choosePull returns the fast way to switch goroutines if it works as the engine needs, and else
// the slow one that rests only on channels. Both run a simulation alike.
func choosePull(fast pullFunc, patience time.Duration) pullFunc {
	works := make(chan bool, 1)
	go func() {
		ok := false
		defer func() { works <- recover() == nil && ok }()
		ok = switchesDirectly(fast)
	}()
	select {
	case ok := <-works:
		if ok {
			return fast
		}
	case <-time.After(patience):
	}
	return channelPull
}

// switchesDirectly has coroutine b call a's yield, which must resume the caller of a's next, and
// park b where the next call of a's next finds it.
func switchesDirectly(pull pullFunc) bool {
	var order string
	var yieldOfA func(struct{}) bool
	nextOfB := pull(func(yield func(struct{}) bool) {
		order += "b"
		yieldOfA(struct{}{})
		order += "b"
		yield(struct{}{})
		order += "b"
	})
	nextOfA := pull(func(yield func(struct{}) bool) {
		yieldOfA = yield
		for range 2 {
			order += "a"
			nextOfB()
		}
		order += "a"
	})
	for range 2 {
		nextOfA()
		order += "."
	}
	return order == "ab.baba."
}

func iterPull(seq iter.Seq[struct{}]) func() (struct{}, bool) {
	next, _ := iter.Pull(seq)
	return next
}

func channelPull(seq iter.Seq[struct{}]) func() (struct{}, bool) {
	parked := make(chan struct{}) // closing it resumes the goroutine that is parked here
	swap := func() {
		other, own := parked, make(chan struct{})
		parked = own
		close(other)
		<-own
	}
	go func(started chan struct{}) {
		<-started
		defer func() { close(parked) }()
		seq(func(struct{}) bool {
			swap()
			return true
		})
	}(parked)
	return func() (struct{}, bool) {
		swap()
		return struct{}{}, true
	}
}
