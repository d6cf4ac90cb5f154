package runner

import (
	"errors"
	"io"
	"sync"
)

// PerWorker returns something that is costly to set up, such as a child process, for the sole use
// of one replication. Later replications of any point that give the same key get it again, so open
// is called at most once for each worker. It is closed when the runner is, or when a replication
// that used it fails.
func PerWorker[T io.Closer](run *Replication, key string, open func() (T, error)) (T, error) {
	for _, held := range run.borrowed {
		if held.key == key {
			return held.value.(T), nil
		}
	}
	value, found := run.pool.takeIdle(key).(T)
	if !found {
		var err error
		value, err = open()
		if err != nil {
			return value, err
		}
	}
	run.borrowed = append(run.borrowed, resource{key, value})
	return value, nil
}

type resource struct {
	key   string
	value io.Closer
}

// A resourcePool has the resources that no replication is using.
type resourcePool struct {
	mu   sync.Mutex
	idle map[string][]io.Closer
}

// takeIdle returns nil if there is none.
func (p *resourcePool) takeIdle(key string) io.Closer {
	p.mu.Lock()
	defer p.mu.Unlock()
	idle := p.idle[key]
	if len(idle) == 0 {
		return nil
	}
	p.idle[key] = idle[:len(idle)-1]
	return idle[len(idle)-1]
}

// takeBack ends a replication's use of its resources. A failure may have left them in any state.
func (p *resourcePool) takeBack(run *Replication, failed bool) {
	borrowed := run.borrowed
	run.borrowed = run.borrowed[:0]
	if failed {
		for _, held := range borrowed {
			_ = held.value.Close() // the replication's own error says more
		}
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.idle == nil {
		p.idle = map[string][]io.Closer{}
	}
	for _, held := range borrowed {
		p.idle[held.key] = append(p.idle[held.key], held.value)
	}
}

func (p *resourcePool) close() (err error) {
	for _, idle := range p.idle {
		for _, value := range idle {
			err = errors.Join(err, value.Close())
		}
	}
	p.idle = nil
	return err
}
