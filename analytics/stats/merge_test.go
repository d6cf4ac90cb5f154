package stats_test

import (
	"math"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
)

func TestMergingPartsIsAddingTheWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draws := random.NewSource(rapid.Uint64().Draw(t, "seed"), 1).Stream("values")
		spread := rapid.Float64Range(0.1, 3).Draw(t, "spread")
		n := rapid.IntRange(2, 300).Draw(t, "n")
		cut := rapid.IntRange(0, n).Draw(t, "cut")
		var whole, first, second stats.Sample
		for i := range n {
			x := 1e4 + math.Exp(spread*draws.Norm())
			whole.Add(x)
			if i < cut {
				first.Add(x)
			} else {
				second.Add(x)
			}
		}
		first.Merge(&second)
		got, want := reflect.ValueOf(first), reflect.ValueOf(whole)
		for i := range got.NumField() {
			// The third moment can be near 0, and its rounding goes by the spread.
			a, b := got.Field(i).Float(), want.Field(i).Float()
			if math.Abs(a-b) > 1e-7*(math.Abs(b)+math.Pow(whole.SE(), 3)) {
				t.Fatalf("%s is %v, want %v", got.Type().Field(i).Name, a, b)
			}
		}
	})
}

func TestHistogramsDoNotDependOnOrder(t *testing.T) {
	draws := random.NewSource(1, 1).Stream("values")
	var whole, merged stats.Quantiles
	for range stats.ExactQuantiles + 1 {
		x := draws.Norm()
		whole.Add(x)
		merged.Add(x)
	}
	parts := [2]*stats.Quantiles{merged.Blank(), merged.Blank()}
	for range 20_000 {
		part := draws.IntN(2)
		x := draws.Norm() * float64(1+100*part)
		whole.Add(x)
		parts[part].Add(x)
	}
	merged.Merge(parts[1])
	merged.Merge(parts[0])
	if !reflect.DeepEqual(merged, whole) {
		t.Error("the merged parts differ from the whole")
	}
}
