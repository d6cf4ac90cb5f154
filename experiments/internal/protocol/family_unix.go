//go:build unix

package protocol

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives a child a process group, which its own children join.
func isolate(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
}

func killFamily(child *os.Process) {
	_ = syscall.Kill(-child.Pid, syscall.SIGKILL) // all may have ended
	_ = child.Kill()                              // it may have left the group
}
