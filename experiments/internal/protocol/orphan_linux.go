package protocol

import "syscall"

// dieWithParent covers the case that plansim is itself killed.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
