package gaps

import (
	"slices"

	"math"
	"testing"

	"github.com/plansim/plansim/engine/random"
	"gonum.org/v1/gonum/floats"
)

func discrete(t *testing.T, values ...float64) random.Distribution {
	t.Helper()
	d, err := random.NewEmpirical(values)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestKernelsKeepChanceAndGrowth(t *testing.T) {
	for _, d := range []random.Distribution{
		random.Exponential{Rate: 0.2},
		random.Gamma{Shape: 0.05, Scale: 20},
		random.Uniform{Min: 4.999, Max: 5.001},
		random.PERT{Min: 1, Mode: 1, Max: 9},
		discrete(t, 0, 1, math.Pi, 3.15),
	} {
		for _, beta := range []float64{1e-20, 0.01} {
			for _, step := range []float64{0.1, 3, 200} {
				gap := New(d, beta)
				kernel := gap.On(step)
				kernel.Below(t.Context(), 2) // the rest is added on demand
				var chance, growth float64
				for _, tap := range kernel.Below(t.Context(), math.MaxInt) {
					chance, growth = chance+tap.Weight, growth+tap.Weight*tap.Growth
				}
				if math.Abs(chance-1) > 1e-13 || math.Abs(growth/gap.Growth-1) > 1e-6 {
					t.Errorf("%v, β %v, step %v: chance %v, growth %v, want %v", d, beta, step, chance, growth,
						gap.Growth)
				}
			}
		}
	}
}

func TestAnExponentialTailMatchesTheTapsOfTheSameGamma(t *testing.T) {
	values := []float64{3, 0, 1, 4, 1, 5, 9, 2, 6}
	for _, step := range []float64{0.1, 3, 40} {
		kernel := New(random.Exponential{Rate: 0.2}, 0.01).On(step)
		taps := New(random.Gamma{Shape: 1, Scale: 5}, 0.01).On(step).Below(t.Context(), 12)
		for _, from := range kernel.Below(t.Context(), 4)[1:] {
			var averaged, wantAveraged [4]float64
			var spread, wantSpread [12]float64
			kernel.AverageTail(averaged[:], from, values)
			kernel.SpreadTail(spread[:], from, values)
			for _, tap := range taps[from.Shift:] {
				for i, value := range values {
					if node := i - tap.Shift; node >= 0 && node < len(averaged) {
						wantAveraged[node] += tap.Weight * value
					}
					if node := i + tap.Shift; node < len(spread) {
						wantSpread[node] += tap.Weight * value
					}
				}
			}
			if !kernel.Geometric(from) || !floats.EqualApprox(averaged[:], wantAveraged[:], 1e-12) ||
				!floats.EqualApprox(spread[:], wantSpread[:], 1e-12) {
				t.Errorf("step %v, from %+v: %v and %v, want %v and %v", step, from, averaged, spread, wantAveraged,
					wantSpread)
			}
		}
	}
}

func TestAtoms(t *testing.T) {
	truncated := func(d random.Distribution, limit float64) random.Distribution {
		d, err := random.Truncate(d, limit)
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	observed := discrete(t, 3, 1, 3, 8)
	for d, want := range map[random.Distribution][]Atom{
		random.Constant{Value: 2}:                             {{2, 1}},
		random.Scale(random.PERT{Min: 2, Mode: 2, Max: 2}, 2): {{4, 1}},
		truncated(random.Uniform{Min: 2, Max: 2}, 2):          {{2, 1}},
		observed:                                  {{1, 0.25}, {3, 0.5}, {8, 0.25}},
		truncated(random.Scale(observed, 2), 6):   {{2, 1.0 / 3}, {6, 2.0 / 3}},
		random.Exponential{Rate: 1}:               nil,
		truncated(random.Exponential{Rate: 1}, 1): nil,
	} {
		if got := atomsOf(d); !slices.Equal(got, want) || (got == nil) != (want == nil) {
			t.Errorf("%v has the atoms %v, want %v", d, got, want)
		}
	}
}

func TestLattice(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   float64
	}{
		{[]float64{5}, 5},
		{[]float64{0, 6, 9}, 3},
		{[]float64{0.3, 1.1, 47.25}, 0.05},
		{[]float64{2.0 / 7, 3.0 / 7}, 1.0 / 7},
		{[]float64{1, math.Sqrt2, math.E}, 0},
	} {
		if got := Lattice([]*Gap{New(discrete(t, c.values...), 0)}); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("lattice of %v = %v, want %v", c.values, got, c.want)
		}
	}
}
