// Package business holds the definitions that the releases model shares with its solvers.
package business

import (
	"maps"
	"slices"
)

// Room is the most points that fit a capacity. It forgives rounding, so that 0.1 and 0.2 fit 0.3.
func Room(capacity float64) float64 { return capacity * (1 + 1e-12) }

// DayRounding is the share of a day by which a time may fall short of a day's end, and count as that end.
const DayRounding = 1e-9

// A Driver is a flow whose throughput sets that of others: an input of an input-driven service,
// or an output of an output-driven one. It lists what one unit of throughput uses and makes,
// beginning with the unit itself.
type Driver []Move

// A Move is an amount of a flow that a service makes or uses.
type Move struct {
	Flow   string
	Amount float64
	Made   bool
}

// Drivers lists a service's drivers in the order of their names.
func Drivers(outputsPerInput, inputsPerOutput map[string]map[string]float64) (drivers []Driver) {
	ratios, outputDriven := outputsPerInput, len(inputsPerOutput) > 0
	if outputDriven {
		ratios = inputsPerOutput
	}
	for _, flow := range slices.Sorted(maps.Keys(ratios)) {
		driver := Driver{{flow, 1, outputDriven}}
		for _, other := range slices.Sorted(maps.Keys(ratios[flow])) {
			driver = append(driver, Move{other, ratios[flow][other], !outputDriven})
		}
		drivers = append(drivers, driver)
	}
	return drivers
}

// Flows tells for each flow whether some service makes it, and whether some service uses it.
type Flows map[string]struct{ made, used bool }

// Add takes in the drivers of a service.
func (f Flows) Add(drivers []Driver) {
	for _, driver := range drivers {
		for _, move := range driver {
			flow := f[move.Flow]
			flow.made, flow.used = flow.made || move.Made, flow.used || !move.Made
			f[move.Flow] = flow
		}
	}
}

// Balances reports whether the flow is both made and used, so that as much must be used as is made.
func (f Flows) Balances(flow string) bool { return f[flow].made && f[flow].used }

// Serves reports whether a move counts towards the demand for its flow: what is made does,
// and what is used does if no service makes it.
func (f Flows) Serves(move Move) bool { return move.Made == f[move.Flow].made }
