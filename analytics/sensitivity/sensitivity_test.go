package sensitivity_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/sensitivity"
	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
)

// A known function has indices in closed form. Its last factor does nothing.
type known struct {
	at           func(point []float64) float64
	first, total []float64
	sd           float64
}

func ishigami() known {
	const a, b = 7, 0.1
	pi4 := math.Pow(math.Pi, 4)
	v1, v2, v13 := (1+b*pi4/5)*(1+b*pi4/5)/2, a*a/8.0, b*b*pi4*pi4*8/225
	v := v1 + v2 + v13
	return known{
		at: func(u []float64) float64 {
			x := func(i int) float64 { return math.Pi * (2*u[i] - 1) }
			return math.Sin(x(0))*(1+b*math.Pow(x(2), 4)) + a*math.Pow(math.Sin(x(1)), 2)
		},
		first: []float64{v1 / v, v2 / v, 0, 0}, total: []float64{(v1 + v13) / v, v2 / v, v13 / v, 0}, sd: math.Sqrt(v),
	}
}

func gFunction() known {
	weights := []float64{0, 1, 4.5, 9}
	product := 1.0
	for _, a := range weights {
		product *= 1 + 1/(3*(1+a)*(1+a))
	}
	g := known{sd: math.Sqrt(product - 1), at: func(u []float64) float64 {
		y := 1.0
		for i, a := range weights {
			y *= (math.Abs(4*u[i]-2) + a) / (1 + a)
		}
		return y
	}}
	for _, a := range weights {
		alone := 1 / (3 * (1 + a) * (1 + a))
		g.first = append(g.first, alone/(product-1))
		g.total = append(g.total, alone*product/(1+alone)/(product-1))
	}
	g.first, g.total = append(g.first, 0), append(g.total, 0)
	return g
}

// A noise says how a group's outputs scatter: by a part that its points share, and one of their own.
type noise struct {
	shared, own  float64 // in standard deviations of the function
	replications int
}

// evaluate lets the last factor, which moves no mean, change how much of the shared noise there is.
func (n noise) evaluate(f known, points [][]float64, draws *random.Stream) [][]float64 {
	outputs := make([][]float64, len(points))
	for range n.replications {
		shared := draws.Norm()
		for i, point := range points {
			scatter := n.shared*shared*2*point[len(point)-1] + n.own*draws.Norm()
			outputs[i] = append(outputs[i], 100+f.at(point)+f.sd*scatter)
		}
	}
	return outputs
}

func sobolIndices(t *testing.T, f known, n noise, groups, trial int) ([]sensitivity.Index, error) {
	t.Helper()
	draws := random.NewSource(1, trial).Stream("sobol")
	design, err := sensitivity.NewSobolDesign(len(f.first), groups, draws)
	if err != nil {
		t.Fatal(err)
	}
	var sobol sensitivity.Sobol
	for i := range groups {
		if err := sobol.Add(n.evaluate(f, design.Group(i), draws)); err != nil {
			t.Fatal(err)
		}
	}
	return sobol.Indices(0.95)
}

var noises = []noise{{0, 0, 1}, {0, 2, 4}, {2, 0.5, 4}}

func TestSobolIndicesAreTheKnownOnes(t *testing.T) {
	for name, f := range map[string]known{"Ishigami": ishigami(), "g": gFunction()} {
		for _, n := range noises {
			indices, err := sobolIndices(t, f, n, 20_000, 0)
			if err != nil {
				t.Fatal(err)
			}
			tolerance := 0.003
			if n.replications > 1 {
				tolerance = 0.05 // uncorrected, the noise would add up to a half
			}
			for i, index := range indices {
				if math.Abs(index.First-f.first[i]) > tolerance || math.Abs(index.Total-f.total[i]) > tolerance {
					t.Errorf("%s with %+v, factor %d: %+v, want %v and %v", name, n, i, index, f.first[i], f.total[i])
				}
			}
		}
	}
}

func TestSobolIntervalsCover(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const trials, confidence = 100, 0.95
	holds := func(interval [2]float64, truth float64) float64 {
		if interval[0] <= truth && truth <= interval[1] {
			return 1
		}
		return 0
	}
	for name, f := range map[string]known{"Ishigami": ishigami(), "g": gFunction()} {
		for _, n := range noises {
			held := make([]float64, 2*len(f.first))
			for trial := range trials {
				indices, err := sobolIndices(t, f, n, 640, trial)
				if err != nil {
					t.Fatal(err)
				}
				for i, index := range indices {
					held[2*i] += holds(index.FirstCI, f.first[i]) / trials
					held[2*i+1] += holds(index.TotalCI, f.total[i]) / trials
				}
			}
			if slices.Min(held) < confidence-3.5*math.Sqrt(confidence*(1-confidence)/trials) {
				t.Errorf("%s with %+v: the intervals held %.2f", name, n, held)
			}
		}
	}
}

func TestNothingIsSharedOutOfAConstantOrOfPureNoise(t *testing.T) {
	flat := known{at: func([]float64) float64 { return 0.1 }, first: make([]float64, 2), sd: 1}
	for _, n := range noises {
		if indices, err := sobolIndices(t, flat, n, 500, 0); !errors.Is(err, sensitivity.ErrNoVariance) {
			t.Errorf("with %+v: %v, %v", n, indices, err)
		}
	}
}

// The slope of x² over a step of a half, from the middles of the first four eighths, is 5, 7, 9 or 11 eighths.
func TestMorrisEffectsAreTheKnownOnes(t *testing.T) {
	f := known{sd: 0.05, at: func(u []float64) float64 { return -3*u[0] + u[1]*u[1] }}
	want := []sensitivity.Effect{{Mu: -3, MuStar: 3}, {Mu: 1, MuStar: 1, Sigma: math.Sqrt(5) / 8}, {}}
	for _, n := range noises {
		draws := random.NewSource(1, 0).Stream("morris")
		trajectories, err := sensitivity.NewTrajectories(3, 10_000, draws)
		if err != nil {
			t.Fatal(err)
		}
		var morris sensitivity.Morris
		for _, trajectory := range trajectories {
			if err := morris.Add(trajectory, n.evaluate(f, trajectory, draws)); err != nil {
				t.Fatal(err)
			}
		}
		effects, err := morris.Effects()
		if err != nil {
			t.Fatal(err)
		}
		// Uncorrected, the noise would give the idle factor a MuStar of 0.11 and a Sigma of 0.14.
		for i, got := range effects {
			if math.Abs(got.Mu-want[i].Mu) > 0.015 || math.Abs(got.MuStar-want[i].MuStar) > 0.015 ||
				math.Abs(got.Sigma-want[i].Sigma) > 0.04 {
				t.Errorf("with %+v, factor %d: %+v, want %+v", n, i, got, want[i])
			}
		}
	}
}

func TestALatinHypercubeHasAPointInEachPartOfEachRange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		factors, count := rapid.IntRange(1, 5).Draw(t, "factors"), rapid.IntRange(1, 50).Draw(t, "points")
		draws := random.NewSource(rapid.Uint64().Draw(t, "seed"), 0).Stream("points")
		points, err := sensitivity.LatinHypercube(factors, count, draws)
		if err != nil {
			t.Fatal(err)
		}
		for factor := range factors {
			filled := make([]bool, count)
			for _, point := range points {
				filled[int(point[factor]*float64(count))] = true
			}
			if slices.Contains(filled, false) {
				t.Fatalf("factor %d of %v", factor, points)
			}
		}
	})
}

func TestBadGroupsAreRefused(t *testing.T) {
	for _, outputs := range [][][]float64{
		nil, {{1}, {2}}, {{1}, {2}, {}}, {{1}, {2}, {3, 4}}, {{1}, {2}, {math.NaN()}},
	} {
		if err := new(sensitivity.Sobol).Add(outputs); err == nil {
			t.Errorf("%v was accepted", outputs)
		}
	}
	for _, path := range []sensitivity.Trajectory{{{0, 0}, {1, 1}, {1, 1}}, {{0, 0}, {1, 0}, {0, 0}}, {{0}, {1}, {0}}} {
		if err := new(sensitivity.Morris).Add(path, [][]float64{{1}, {2}, {3}}); err == nil {
			t.Errorf("%v was accepted", path)
		}
	}
}
