//go:build !unix

package protocol

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

func killFamily(child *os.Process) { _ = child.Kill() } // it may have ended
