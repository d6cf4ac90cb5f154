package set

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/plansim/plansim/internal/seeded"
)

func TestSetsAgreeWithPlainLists(t *testing.T) {
	numbers := []int{0, 63, 64, Small - 1, Small, Small + 1, 767, 768, 9_999, 70_000}
	members := rapid.SliceOf(rapid.SampledFrom(numbers))
	ones := slices.Repeat([]float64{1}, 70_001)
	rapid.Check(t, func(t *rapid.T) {
		first, second := members.Draw(t, "first"), members.Draw(t, "second")
		a, b := Of(first...), Set{}
		for _, i := range second {
			b.Add(i)
		}
		var union, minus, shared []int
		for _, i := range numbers {
			inA, inB := slices.Contains(first, i), slices.Contains(second, i)
			if a.Has(i) != inA || b.Has(i) != inB {
				t.Fatalf("wrong about %d", i)
			}
			if inA || inB {
				union = append(union, i)
			}
			if inA && inB {
				shared = append(shared, i)
			} else if inA {
				minus = append(minus, i)
			}
		}
		var both Builder
		both.AddAll(&a)
		both.AddAll(&b)
		if !slices.Equal(slices.Collect(a.Union(b).All()), union) || both.Set() != a.Union(b) {
			t.Fatalf("the union is not %v", union)
		}
		if a.Minus(b) != Of(minus...) || a.Shared(b) != Of(shared...) {
			t.Fatalf("the rest is not %v, or what is shared not %v", minus, shared)
		}
		if a.Within(&b) != (minus == nil) || a.SumBeyond(&b, ones) != float64(len(minus)) {
			t.Fatalf("wrong about the rest %v", minus)
		}
	})
}
