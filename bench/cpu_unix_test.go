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

// childrensTime is the CPU time of the child processes that have ended.
func childrensTime(b *testing.B) time.Duration {
	var children syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_CHILDREN, &children); err != nil {
		b.Error(err)
	}
	return time.Duration(children.Utime.Nano() + children.Stime.Nano())
}
