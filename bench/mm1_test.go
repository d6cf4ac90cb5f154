package bench

import (
	"math"
	"testing"

	"github.com/plansim/plansim/bench/internal/mm1"
	"github.com/plansim/plansim/bench/internal/shop"
)

var styles = []struct {
	name string
	mm1.Style
}{
	{"store", mm1.Store},
	{"process-per-customer", mm1.ProcessPerCustomer},
	{"long-form", mm1.LongForm},
	{"callbacks", mm1.Callbacks},
}

func mean(tb testing.TB, style mm1.Style, customers int) float64 {
	tb.Helper()
	mean, err := style.Mean(tb.Context(), 1, customers)
	if err != nil {
		tb.Fatal(err)
	}
	return mean
}

// BenchmarkMM1 is for profiling; the command in sidebyside makes the comparison.
func BenchmarkMM1(b *testing.B) {
	for _, style := range styles {
		b.Run(style.name, func(b *testing.B) {
			b.ReportAllocs()
			mean(b, style.Style, b.N)
		})
	}
}

func BenchmarkJobShop(b *testing.B) { mean(b, shop.Jobs, b.N) }

func BenchmarkCrowd(b *testing.B) { mean(b, shop.Crowd, b.N) }

// Each desk is the machine repair model, whose mean follows from Erlang's loss formula.
func TestTheCrowdWaitsAsTheoryHasIt(t *testing.T) {
	const visits, variance = 300_000, 520
	idle := 1.0
	for users := 1.0; users <= shop.UsersOfDesk; users++ {
		idle = shop.TimeAway * idle / (users + shop.TimeAway*idle)
	}
	want := shop.UsersOfDesk/(1-idle) - shop.TimeAway
	if got := mean(t, shop.Crowd, visits); math.Abs(got-want) > 4*math.Sqrt(variance/float64(visits)) {
		t.Errorf("a visit takes %v, want %v", got, want)
	}
}

func TestEveryStyleMatchesLindleysRecursion(t *testing.T) {
	const customers = 50_000
	want := mean(t, mm1.Lindley, customers)
	for _, style := range styles {
		if got := mean(t, style.Style, customers); math.Abs(got-want) > 1e-9*want {
			t.Errorf("%s: mean time in the system %v, want %v", style.name, got, want)
		}
	}
}

func TestNoStyleAllocatesPerCustomer(t *testing.T) {
	const customers = 100_000
	for _, style := range styles {
		few := testing.AllocsPerRun(1, func() { mean(t, style.Style, customers) })
		many := testing.AllocsPerRun(1, func() { mean(t, style.Style, 2*customers) })
		// The pools still grow when the queue sets a new record.
		if many-few > customers/100 {
			t.Errorf("%s: %v allocations for %d more customers", style.name, many-few, customers)
		}
	}
}
