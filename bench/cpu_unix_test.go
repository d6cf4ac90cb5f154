//go:build unix

package bench

import (
	"syscall"
	"testing"
	"time"
)

func processorTime(b *testing.B) time.Duration {
	var self syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &self); err != nil {
		b.Error(err)
	}
	return time.Duration(self.Utime.Nano() + self.Stime.Nano())
}
