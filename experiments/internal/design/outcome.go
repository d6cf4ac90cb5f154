package design

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
)

// An Outcome is what one point gave. Its numbers are laid out by policy and then by metric, with
// NaN where there is none.
type Outcome struct {
	// Refusal, if set, says why the point has no numbers.
	Refusal   string
	Predicted []float64
	Bases     []policies.Basis
	// Rounds has one such layout for each replication, and is nil if nothing was simulated.
	Rounds []float64
}

// values returns one number of the layout in each replication, or its prediction if there are none.
func (o *Outcome) values(position int, into []float64) []float64 {
	into = into[:0]
	if o.Rounds == nil {
		return append(into, o.Predicted[position])
	}
	for at := position; at < len(o.Rounds); at += len(o.Predicted) {
		into = append(into, o.Rounds[at])
	}
	return into
}

// bases are stored by their position here.
var bases = []policies.Basis{"", policies.Exact, policies.Approximate, policies.Assumed}

// AppendGroup encodes a group's outcomes. Each is the lengths of its refusal, predictions and rounds as
// 32-bit numbers, and then the refusal, a byte for each basis, and the numbers as float64, all little-endian.
func AppendGroup(out []byte, group []Outcome) []byte {
	for _, o := range group {
		for _, length := range []int{len(o.Refusal), len(o.Predicted), len(o.Rounds)} {
			out = binary.LittleEndian.AppendUint32(out, uint32(length))
		}
		out = append(out, o.Refusal...)
		for _, basis := range o.Bases {
			out = append(out, byte(slices.Index(bases, basis)))
		}
		for _, numbers := range [][]float64{o.Predicted, o.Rounds} {
			for _, x := range numbers {
				out = binary.LittleEndian.AppendUint64(out, math.Float64bits(x))
			}
		}
	}
	return out
}

var errMalformed = errors.New("a stored group of the design is malformed")

// ReadGroup is the inverse of AppendGroup.
func ReadGroup(data []byte) (group []Outcome, err error) {
	take := func(length int) []byte {
		taken := data[:length]
		data = data[length:]
		return taken
	}
	numbers := func(count int) (numbers []float64) {
		for bits := range slices.Chunk(take(8*count), 8) {
			numbers = append(numbers, math.Float64frombits(binary.LittleEndian.Uint64(bits)))
		}
		return numbers
	}
	for len(data) > 0 {
		var lengths [3]int
		if len(data) < 4*len(lengths) {
			return nil, errMalformed
		}
		for i := range lengths {
			lengths[i] = int(binary.LittleEndian.Uint32(take(4)))
		}
		if len(data) < lengths[0]+9*lengths[1]+8*lengths[2] {
			return nil, errMalformed
		}
		o := Outcome{Refusal: string(take(lengths[0]))}
		for _, basis := range take(lengths[1]) {
			o.Bases = append(o.Bases, bases[int(basis)%len(bases)])
		}
		o.Predicted = numbers(lengths[1])
		o.Rounds = numbers(lengths[2])
		group = append(group, o)
	}
	return group, nil
}
