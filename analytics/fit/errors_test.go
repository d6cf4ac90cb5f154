package fit

import (
	"math"
	"testing"

	"github.com/plansim/plansim/engine/random"
)

// Without censoring, Fisher's information gives these in closed form.
func TestStandardErrorsAreThoseOfTheory(t *testing.T) {
	const n = 2500
	draws := random.NewSource(1, 1).Stream("values")
	var sample Sample
	for range n {
		sample.Values = append(sample.Values, random.Lognormal{MeanLog: 2, SDLog: 0.5}.Sample(draws))
	}
	fits, root := byFamily(t, sample), math.Sqrt(n)
	for family, want := range map[string]Errors{
		"exponential": {Size: 1 / root},
		"lognormal":   {Size: fits["lognormal"].Parameters[1].Value / root, Spread: 1 / math.Sqrt(2*n)},
	} {
		got, ok := fits[family].StandardErrors(sample)
		if !ok || math.Abs(got.Size-want.Size)+math.Abs(got.Spread-want.Spread) > 1e-5 ||
			math.Abs(got.Correlation) > 1e-3 {
			t.Errorf("%s: %+v, want %+v", family, got, want)
		}
	}
	got, _ := fits["gamma"].StandardErrors(sample)
	near(t, "a gamma's mean", got.Size, 1/math.Sqrt(n*fits["gamma"].Parameters[0].Value), 1e-5)
}
