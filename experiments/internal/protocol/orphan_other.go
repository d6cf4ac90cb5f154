//go:build unix && !linux

package protocol

import "syscall"

// dieWithParent can do nothing here. If plansim is killed, a child sees its input end.
func dieWithParent(*syscall.SysProcAttr) {}
