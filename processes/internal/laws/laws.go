// Package laws has the laws of building and of faults that several processes obey. The symbols are
// those of Feng, Mookerjee and Sethi (2005) and of Ji, Mookerjee and Sethi (2005).
package laws

import (
	"math"

	"github.com/plansim/plansim/engine/random"
)

// Overhead is the person-hours in which a team integrates so many modules, faults aside (k_a S + k_b S² n).
func Overhead(switching, comprehension, team, built float64) float64 {
	return switching*team + comprehension*team*team*built
}

// Births is the faults that are born for each further module (k2 + k3 m + k4 n).
func Births(perModule, propagation, interfaces, built, faults float64) float64 {
	return perModule + propagation*faults + interfaces*built
}

// Work is the time in which the whole team builds from one number of modules to another, if a module
// takes k0 + k1 n.
func Work(buildTime, growth, from, to float64) float64 {
	return (to - from) * (buildTime + growth*(from+to)/2)
}

// BuiltAfter is the inverse of [Work]: the modules that there are after so much more of it.
func BuiltAfter(buildTime, growth, built, work float64) float64 {
	pace := buildTime + growth*built
	return built + 2*work/(pace+math.Sqrt(pace*pace+2*growth*work))
}

// WorkFactor is a module's real work over its expected work: a gamma variate of mean 1, drawn from
// the module's own fork of the stream.
func WorkFactor(stream *random.Stream, module int, cv float64) float64 {
	variance := cv * cv
	if variance == 0 {
		return 1
	}
	own := stream.Fork(module)
	return own.Gamma(1/variance) * variance
}

// TimeToRemove draws the time in which the whole team, by debugging, removes the next fault (at the rate k5 m / n).
func TimeToRemove(stream *random.Stream, debugRate, built, faults float64) float64 {
	return stream.Exp() * built / (debugRate * faults)
}
