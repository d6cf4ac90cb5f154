package random

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func BenchmarkSampler(b *testing.B) {
	s, standard := streamFor(b), rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name string
		next func() float64
	}{
		{"Float64/plansim", func() float64 { return s.Float64() }},
		{"Float64/rand", func() float64 { return standard.Float64() }},
		{"IntN/plansim", func() float64 { return float64(s.IntN(1000)) }},
		{"IntN/rand", func() float64 { return float64(standard.IntN(1000)) }},
		{"Exp/plansim", func() float64 { return s.Exp() }},
		{"Exp/rand", func() float64 { return standard.ExpFloat64() }},
		{"Norm/plansim", func() float64 { return s.Norm() }},
		{"Norm/rand", func() float64 { return standard.NormFloat64() }},
		{"Poisson/3", func() float64 { return s.Poisson(3) }},
		{"Poisson/1e6", func() float64 { return s.Poisson(1e6) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.next()
			}
		})
	}
}

func BenchmarkSample(b *testing.B) {
	s := streamFor(b)
	for _, d := range []Distribution{
		Exponential{1}, Gamma{0.5, 1}, Gamma{4, 1}, Lognormal{0, 1}, Weibull{2, 1}, Triangular{0, 1, 4}, PERT{0, 1, 4},
		must(NewEmpirical(draw(1000, s.Exp))), must(Truncate(Lognormal{0, 1}, 10)), must(Truncate(Gamma{20, 1}, 5)),
	} {
		b.Run(fmt.Sprint(d), func(b *testing.B) {
			for b.Loop() {
				d.Sample(s)
			}
		})
	}
}

var sink uint64

func BenchmarkStream(b *testing.B) {
	source := NewSource(1, 0)
	for range b.N { // b.Loop would keep the stream alive, which is the cost in question.
		sink += source.Stream("arrivals").Uint64()
	}
}

func BenchmarkFork(b *testing.B) {
	s := streamFor(b)
	for i := range b.N {
		fork := s.Fork(i)
		sink += fork.Uint64()
	}
}

func BenchmarkExpMoment(b *testing.B) {
	d := must(Truncate(Lognormal{0, 1}, 100))
	for b.Loop() {
		ExpMoment(d, 0.01)
	}
}
