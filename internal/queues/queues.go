// Package queues holds what the simulation of the maintenance model and its solvers must
// agree on, and their users need not know.
package queues

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// MaxTeams is the most teams that a stage may have.
const MaxTeams = 1_000_000

// BatchSize is the number of requests for a draw of a batch.
func BatchSize(draw float64) float64 { return max(1, math.Ceil(draw)) }

// IsOnTime forgives the rounding in a sum of times, so that ten efforts of 0.3 meet a deadline of 3.
func IsOnTime(finish, deadline float64) bool { return finish <= deadline*(1+1e-10) }

// Reached tells which stages a request can come to, if it starts at any with a weight above 0.
func Reached(start []float64, onward func(stage int) []float64) []bool {
	reached := make([]bool, len(start))
	var visit func(weights []float64)
	visit = func(weights []float64) {
		for i, weight := range weights {
			if weight > 0 && !reached[i] {
				reached[i] = true
				visit(onward(i))
			}
		}
	}
	visit(start)
	return reached
}

// DefaultName is that of a stage which the file leaves unnamed.
func DefaultName(stage int) string { return fmt.Sprintf("stage%d", stage+1) }

// StageKey is the dotted path of one of a stage's keys, or of the stage if key is empty.
func StageKey(stage int, name, key string) string {
	if name == DefaultName(stage) {
		name = strconv.Itoa(stage + 1)
	}
	return strings.TrimSuffix("stage."+name+"."+key, ".")
}
