//go:build linux

package bench

import (
	"fmt"
	"testing"
)

// BenchmarkForecast times the whole command. The targets are 0.3 s for 10,000 tickets, and 10 s for a million.
func BenchmarkForecast(b *testing.B) {
	program := buildProgram(b)
	for _, tickets := range []int{10_000, 1_000_000} {
		b.Run(fmt.Sprint(tickets), func(b *testing.B) {
			timeCommand(b, program, "forecast", writeTickets(b, tickets), "--json")
		})
	}
}
