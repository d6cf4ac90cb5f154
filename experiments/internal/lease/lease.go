// Package lease lets one of many processes do some work while the others wait, on file systems
// that have no locks, or locks that hold only within a machine. It saves work, and no more than
// that: a holder that stalls is replaced, so two may hold one lease.
package lease

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/plansim/plansim/experiments/internal/layout"
)

const (
	// The holder changes its file at each beat. The others time that by their own clocks.
	beat     = time.Second
	patience = 20 * beat
)

// TryLock takes a lock that the system releases when the process ends, however it ends.
// Where the file system has no locks, it is neither locked nor busy.
func TryLock(path string) (lock *flock.Flock, busy bool) {
	lock = flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	return lock, err == nil && !locked
}

// Take returns the function that gives the lease back. If another holds it, Take calls waiting,
// and returns nil once that one has given it back or is found dead. Its files begin with stem.
func Take(ctx context.Context, stem string, waiting func()) (release func(), err error) {
	path := stem + ".lease"
	lock, _ := TryLock(stem + layout.Lock)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		return hold(file, lock), nil
	}
	_ = lock.Close()
	if !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	last, changed := "", time.Now()
	for pause := beat / 100; ; pause = min(2*pause, beat) {
		lock, _ := TryLock(stem + layout.Lock)
		text, err := os.ReadFile(path)
		if string(text) != last {
			last, changed = string(text), time.Now()
		}
		// A lock that is free proves the death of a holder that had it on this machine.
		dead := time.Since(changed) > patience || (lock.Locked() && strings.HasPrefix(last, signature(lock)))
		if dead {
			err = os.Remove(path)
		}
		_ = lock.Close()
		if errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		} else if dead {
			return nil, err
		}
		waiting()
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
	}
}

func signature(lock *flock.Flock) string {
	host, _ := os.Hostname() // only a shortcut depends on it
	return fmt.Sprintf("host %q, locked %t, beat ", host, lock.Locked())
}

func hold(file *os.File, lock *flock.Flock) (release func()) {
	// A beat that fails costs at worst that the work is done twice.
	write := func() { _, _ = file.WriteAt(fmt.Appendln(nil, signature(lock), time.Now().UnixNano()), 0) }
	write()
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for beats := time.Tick(beat); ; {
			select {
			case <-stop:
				return
			case <-beats:
				write()
				_ = file.Sync() // or other machines would not see it
			}
		}
	}()
	return func() {
		close(stop)
		<-stopped
		own, ownError := file.Stat()
		_ = file.Close()
		if current, err := os.Stat(file.Name()); err == nil && ownError == nil && os.SameFile(own, current) {
			_ = os.Remove(file.Name())
		}
		_ = lock.Close()
	}
}
