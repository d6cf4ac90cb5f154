package random

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

var _ rand.Source = (*Stream)(nil)

// These are the outputs of the published recurrence from the state 1, 2, 3, 4.
func TestGeneratorIsXoshiro256PlusPlus(t *testing.T) {
	s := Stream{s0: 1, s1: 2, s2: 3, s3: 4}
	for i, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386} {
		if got := s.Uint64(); got != want {
			t.Errorf("output %d = %d, want %d", i, got, want)
		}
	}
}

// A change here changes every user's results.
func TestPinnedOutput(t *testing.T) {
	source := NewSource(1, 2)
	s := source.Stream("arrivals and more")
	fork := s.Fork(3)
	got := fmt.Sprintf("%x %x %x %d", s.Uint64(), fork.Uint64(), source.Sub("search").Stream("").Uint64(), s.IntN(1000))
	// Ten digits, because math.Exp differs in its last bit between processors.
	for _, x := range []float64{
		s.Float64(), s.Exp(), s.Norm(), s.Gamma(0.5), s.Gamma(4), s.Poisson(3), s.Poisson(1e6),
	} {
		got += fmt.Sprintf(" %.10g", x)
	}
	const want = "e8fe6786574b05d4 1a2342dd8e52d57c b4e9e7c8a0e4e0e9 541 " +
		"0.373660753 0.1549622116 0.3164978316 0.1552450805 4.094386061 2 1000514"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestForkIgnoresAndLeavesThePosition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := NewSource(rapid.Uint64().Draw(t, "seed"), rapid.Int().Draw(t, "replication"))
		name, index := rapid.String().Draw(t, "name"), rapid.Int().Draw(t, "index")
		fresh, used := source.Stream(name), source.Stream(name)
		for range rapid.IntRange(0, 20).Draw(t, "draws") {
			used.Exp()
		}
		if fresh.Fork(index) != used.Fork(index) {
			t.Error("the fork depends on the draws")
		}
		if *fresh != *source.Stream(name) {
			t.Error("forking moved the stream")
		}
	})
}

func TestRelatedIdentitiesDoNotCollide(t *testing.T) {
	seen, count := map[uint64]bool{}, 0
	add := func(s Stream) { seen[s.Uint64()] = true; count++ }
	names := []string{
		"", "\x00", "\x00\x00", "a", "a\x00", "\x00a", "ab", "ba", "12345678", "123456789", strings.Repeat("a", 16),
	}
	for seed := range 20 {
		for replication := range 20 {
			source := NewSource(uint64(seed), replication)
			for _, name := range names {
				s := source.Stream(name)
				add(*s)
				for _, other := range names {
					add(*source.Sub(name).Stream(other))
				}
				for i := range 16 {
					fork := s.Fork(i/4 - 1)
					if i%4 == 0 {
						add(fork)
					}
					add(fork.Fork(i%4 - 1))
				}
			}
		}
	}
	if len(seen) != count {
		t.Errorf("%d streams have only %d different first draws", count, len(seen))
	}
}

// Models often take just one draw from each of many streams, so those must be independent.
func TestNeighbouringStreamsAreIndependent(t *testing.T) {
	source := NewSource(1, 0)
	parent := source.Stream("parent")
	for name, nth := range map[string]func(int) Stream{
		"seeds":        func(i int) Stream { return *NewSource(uint64(i), 0).Stream("a") },
		"replications": func(i int) Stream { return *NewSource(0, i).Stream("") },
		"names":        func(i int) Stream { return *source.Stream(fmt.Sprint("team ", i)) },
		"families":     func(i int) Stream { return *source.Sub(fmt.Sprint(i)).Stream("a") },
		"forks":        parent.Fork,
	} {
		t.Run(name, func(t *testing.T) {
			var high, low, within [256]float64
			for i := range 50_000 {
				a, b := nth(2*i), nth(2*i+1)
				x, y := a.Uint64(), b.Uint64()
				high[x>>60<<4|y>>60]++
				low[x&15<<4|y&15]++
				within[x>>60<<4|a.Uint64()>>60]++
			}
			for _, counts := range [][]float64{high[:], low[:], within[:]} {
				checkCounts(t, counts, even(256))
			}
		})
	}
}

func even(n int) []float64 { return draw(n, func() float64 { return 1 / float64(n) }) }

func TestLocalStreamsDoNotAllocate(t *testing.T) {
	if testing.CoverMode() != "" {
		t.Skip("coverage counters change what is inlined")
	}
	total := 0.0
	allocations := testing.AllocsPerRun(10, func() {
		s := NewSource(1, 2).Sub("search").Stream("arrivals")
		fork := s.Fork(3)
		total += s.Exp() + s.Norm() + fork.Gamma(0.5) + fork.Poisson(50)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestIntN(t *testing.T) {
	s := streamFor(t)
	// At three quarters of the range, a sampler without rejection favours some remainders.
	for _, n := range []int{3, 3 * (math.MaxInt/4 + 1)} {
		counts := make([]float64, 3)
		for range 30_000 {
			x := s.IntN(n)
			if x < 0 || x >= n {
				t.Fatalf("IntN(%d) = %d", n, x)
			}
			counts[x%3]++
		}
		checkCounts(t, counts, even(3))
	}
}

func TestBernoulli(t *testing.T) {
	s := streamFor(t)
	counts := make([]float64, 2)
	for range 50_000 {
		if s.Bernoulli(0) || !s.Bernoulli(1) {
			t.Fatal("a sure thing failed")
		}
		if s.Bernoulli(0.2) {
			counts[0]++
		} else {
			counts[1]++
		}
	}
	checkCounts(t, counts, []float64{0.2, 0.8})
}

// checkCells counts draws in the cells that end at each edge, and beyond the last.
func checkCells(t *testing.T, n int, next func() float64, edges []float64, cdf func(float64) float64) {
	t.Helper()
	counts, chances := make([]float64, len(edges)+1), make([]float64, len(edges)+1)
	for range n {
		counts[sort.SearchFloat64s(edges, next())]++
	}
	previous := 0.0
	for i, edge := range edges {
		chances[i], previous = cdf(edge)-previous, cdf(edge)
	}
	chances[len(edges)] = 1 - previous
	checkCounts(t, counts, chances)
}

func steps(from, to, step float64) []float64 {
	var edges []float64
	for x := from; x <= to; x += step {
		edges = append(edges, x)
	}
	return edges
}

func TestZigguratsOutToTheirTails(t *testing.T) {
	s := streamFor(t)
	checkCells(t, 3_000_000, s.Exp, steps(0.0625, 10, 0.0625), Exponential{1}.CDF)
	checkCells(t, 3_000_000, s.Norm, steps(-4.25, 4.25, 0.125), normalCDF)

	start := normZiggurat.x[1]
	checkFit(t, draw(50_000, func() float64 { return s.normAtEdge(0, 1) }),
		func(x float64) float64 { return 1 - normalCDF(-x)/normalCDF(-start) })
	checkFit(t, draw(50_000, func() float64 { return s.expAtEdge(0, 1) - expZiggurat.x[1] }), Exponential{1}.CDF)
}

func TestZigguratLayersHaveEqualAreas(t *testing.T) {
	// The tails start where Marsaglia and Tsang's do, for 256 layers.
	checkClose(t, "exponential tail", expZiggurat.x[1], 7.69711747013105, 1e-13)
	checkClose(t, "normal tail", normZiggurat.x[1], 3.6541528853610088, 1e-13)
	for _, z := range []*ziggurat{&expZiggurat, &normZiggurat} {
		for i := 1; i < layers; i++ {
			checkClose(t, fmt.Sprint("layer ", i), z.x[i]*(z.y[i+1]-z.y[i]), z.x[0]*z.y[1], 1e-11)
		}
	}
}

func TestPoissonAgainstItsChances(t *testing.T) {
	for _, mean := range []float64{0.01, 1, 9.99, 10, 33.3, 100, 1234.5} {
		t.Run(fmt.Sprint(mean), func(t *testing.T) {
			s, reference := streamFor(t), distuv.Poisson{Lambda: mean}
			var edges []float64
			for k := 0.0; reference.Survival(k) > 1e-4; k++ {
				if reference.CDF(k) > 1e-4 {
					edges = append(edges, k)
				}
			}
			checkCells(t, 300_000, func() float64 { return s.Poisson(mean) }, edges, reference.CDF)
		})
	}
}

func TestLogPoissonChance(t *testing.T) {
	for _, count := range []float64{0, 99, 100, 150, 400} {
		checkClose(t, fmt.Sprint(count), logPoissonChance(count, 120.5), distuv.Poisson{Lambda: 120.5}.LogProb(count),
			1e-12)
	}
}

func TestHugeMeansAndShapesAreNormal(t *testing.T) {
	s := streamFor(t)
	for _, mean := range []float64{1e9, 1e15, 0x1p53, 1e20} {
		for _, next := range []func(float64) float64{s.Poisson, s.Gamma} {
			checkFit(t, draw(50_000, func() float64 { return (next(mean) - mean) / math.Sqrt(mean) }), normalCDF)
		}
	}
}

func TestPoissonAndGammaEndOnAnyArgument(t *testing.T) {
	s := streamFor(t)
	for _, next := range []func(float64) float64{s.Poisson, s.Gamma} {
		for argument, want := range map[float64]float64{
			-1: 0, 0: 0, 5e-324: 0, 1e300: 1e300, math.Inf(1): math.Inf(1),
		} {
			checkClose(t, fmt.Sprint(argument), next(argument), want, 0)
		}
		if got := next(math.NaN()); !math.IsNaN(got) {
			t.Errorf("NaN gives %v", got)
		}
	}
}
