package numeric

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/plansim/plansim/internal/seeded"
)

func TestFirstWhereFindsTheVeryFloat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		low, mark := rapid.Float64().Draw(t, "low"), rapid.Float64().Draw(t, "mark")
		high := rapid.Float64Min(low).Draw(t, "high")
		got, want := FirstWhere(low, high, func(x float64) bool { return x >= mark }), min(max(mark, low), high)
		if got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestIntegrateMatchesClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(float64) float64
		want float64
	}{
		"smooth":         {math.Exp, math.E - 1},
		"infinite slope": {func(x float64) float64 { return math.Pow(x, 0.05) }, 1 / 1.05},
		"corner":         {func(x float64) float64 { return math.Abs(x - 0.3) }, 0.29},
		"cliff":          {func(x float64) float64 { return math.Floor(x + 1e-4) }, 1e-4},
	} {
		for _, size := range []int{7, 16} {
			if got := NewRule(size).Integrate(c.f, 0, 0, 1); math.Abs(got/c.want-1) > 1e-11 {
				t.Errorf("%s, %d nodes: got %v, want %v", name, size, got, c.want)
			}
		}
	}
}

func TestIntegrateDoesNotChaseNoiseBelowTheSlack(t *testing.T) {
	calls := 0
	noisy := func(x float64) float64 { calls++; return 1 - (1 - 1e-14*x) }
	if got := NewRule(7).Integrate(noisy, 1e-12, 0, 1); math.Abs(got-5e-15) > 1e-16 || calls > 7+2 {
		t.Errorf("got %v after %d calls", got, calls)
	}
}

func TestExpm1MatchesTheStandardLibrary(t *testing.T) {
	for x := 1e-20; x < 700; x *= 1.0003 {
		for _, x := range []float64{x, -x, math.Floor(x), math.Nextafter(math.Floor(x), 0)} {
			if got, want := Expm1(x), math.Expm1(x); !(math.Abs(got-want) <= 0x1p-51*math.Abs(want)) {
				t.Fatalf("Expm1(%v) = %v, want %v", x, got, want)
			}
		}
	}
}

func TestSumKeepsLowDigits(t *testing.T) {
	var sum Sum
	for _, x := range []float64{1, 1e100, 1, -1e100} {
		sum.Add(x)
	}
	if sum.Total() != 2 {
		t.Errorf("got %v, want 2", sum.Total())
	}
}
