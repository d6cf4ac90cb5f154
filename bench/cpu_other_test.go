//go:build !unix

package bench

import (
	"testing"
	"time"
)

var started = time.Now()

// processorTime makes do with the clock here.
func processorTime(*testing.B) time.Duration { return time.Since(started) }

// childrensTime is 0, since the clock has counted it.
func childrensTime(*testing.B) time.Duration { return 0 }
