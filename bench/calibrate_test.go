//go:build linux

package bench

import (
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// BenchmarkCalibrateMillionTickets has the targets of fitting them: 10 s and 500 MB.
func BenchmarkCalibrateMillionTickets(b *testing.B) {
	program, export := buildProgram(b), writeTickets(b, 1_000_000)
	for _, flag := range []string{"--backtest=false", "--backtest"} {
		b.Run(flag[2:], func(b *testing.B) { timeCommand(b, program, "calibrate", export, flag) })
	}
}

func buildProgram(b *testing.B) (program string) {
	program = filepath.Join(b.TempDir(), "plansim")
	output, err := exec.CommandContext(b.Context(), "go", "build", "-o", program, "../cmd/plansim").CombinedOutput()
	if err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return program
}

// timeCommand reports a whole command's CPU time and peak memory too.
func timeCommand(b *testing.B, program string, args ...string) {
	for b.Loop() {
		command := exec.CommandContext(b.Context(), program, args...)
		if output, err := command.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, output)
		}
		state := command.ProcessState
		b.ReportMetric((state.UserTime() + state.SystemTime()).Seconds(), "cpu-s/op")
		b.ReportMetric(float64(state.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
	}
}
