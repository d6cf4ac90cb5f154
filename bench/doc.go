// Package bench holds the benchmarks behind docs/performance.md.
package bench
