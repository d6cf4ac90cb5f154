package random

import (
	"fmt"
	"math"
	"slices"
	"testing"

	_ "github.com/plansim/plansim/internal/seeded"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Each statistical check raises a false alarm with this chance, or at this many standard errors.
const (
	falseAlarm = 1e-6
	sigmas     = 5
)

func streamFor(t testing.TB) *Stream { return NewSource(1, 0).Stream(t.Name()) }

func must(d Distribution, err error) Distribution {
	if err != nil {
		panic(err)
	}
	return d
}

// foreign hides a distribution's type, as if a user had written it.
type foreign struct{ Distribution }

func (d foreign) String() string { return fmt.Sprint("foreign ", d.Distribution) }

type reporter interface {
	Helper()
	Errorf(format string, args ...any)
}

func checkClose(t reporter, what string, got, want, relative float64) {
	t.Helper()
	if got != want && (math.IsInf(want, 0) || !(math.Abs(got-want) <= relative*math.Abs(want))) {
		t.Errorf("%s = %.16g, want %.16g (off by %.1e)", what, got, want, got/want-1)
	}
}

func draw(n int, next func() float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = next()
	}
	return values
}

// checkFit is the Kolmogorov–Smirnov test with the Dvoretzky–Kiefer–Wolfowitz
// bound, which also holds for discrete distributions.
func checkFit(t *testing.T, values []float64, cdf func(float64) float64) {
	t.Helper()
	slices.Sort(values)
	n, gap := float64(len(values)), 0.0
	for i, x := range values {
		gap = max(gap, float64(i+1)/n-cdf(x), cdf(math.Nextafter(x, math.Inf(-1)))-float64(i)/n)
	}
	if allowed := math.Sqrt(math.Log(2/falseAlarm) / (2 * n)); !(gap <= allowed) {
		t.Errorf("the sample is %.4f from its distribution function; at most %.4f is chance", gap, allowed)
	}
}

// checkCounts is the chi-square test.
func checkCounts(t *testing.T, counts, chances []float64) {
	t.Helper()
	total := 0.0
	for _, count := range counts {
		total += count
	}
	expected := make([]float64, len(chances))
	for i, chance := range chances {
		expected[i] = chance * total
	}
	chi := stat.ChiSquare(counts, expected)
	if p := (distuv.ChiSquared{K: float64(len(counts) - 1)}).Survival(chi); !(p > falseAlarm) {
		t.Errorf("chi-square %.1f on %d cells has p = %.1e", chi, len(counts), p)
	}
}

func checkAverage(t *testing.T, what string, values []float64, want float64) {
	t.Helper()
	mean, deviation := stat.MeanStdDev(values, nil)
	allowed := sigmas*deviation/math.Sqrt(float64(len(values))) + 1e-12*math.Abs(want)
	if !(math.Abs(mean-want) <= allowed) {
		t.Errorf("sample %s = %v, want %v ± %.2g", what, mean, want, allowed)
	}
}

// checkQuantile allows the inverse to be off by a few floats, where the CDF is steep.
func checkQuantile(t reporter, d Distribution, p float64) {
	t.Helper()
	x := d.Quantile(p)
	step := 1e-13*math.Abs(x) + 1e-320
	if lowest := d.Quantile(0); !math.IsInf(lowest, 0) {
		step += 1e-15 * math.Abs(lowest)
	}
	slack := 1e-9*min(p, 1-p) + 1e-15*p
	if !(d.CDF(x+step) >= p-slack && d.CDF(x-step) <= p+slack) {
		t.Errorf("%v: Quantile(%v) = %v, where CDF = %v", d, p, x, d.CDF(x))
	}
}

// checkDistribution holds every method of d against the others.
func checkDistribution(t *testing.T, d Distribution) {
	t.Helper()
	s := streamFor(t)
	values := draw(20_000, func() float64 { return d.Sample(s) })
	checkFit(t, values, d.CDF)
	checkAverage(t, "mean", values, d.Mean())
	squares := make([]float64, len(values))
	for i, x := range values {
		squares[i] = (x - d.Mean()) * (x - d.Mean())
	}
	checkAverage(t, "variance", squares, d.Variance())

	low, high := d.Quantile(0), d.Quantile(1)
	if slices.Min(values) < low || slices.Max(values) > high {
		t.Errorf("values from %v to %v leave the support [%v, %v]", slices.Min(values), slices.Max(values), low, high)
	}
	if d.CDF(math.Inf(-1)) != 0 || d.CDF(low-1) != 0 || d.CDF(high) != 1 || d.CDF(math.Inf(1)) != 1 {
		t.Errorf("the CDF does not run from 0 to 1 over [%v, %v]", low, high)
	}
	for _, p := range []float64{1e-12, 1e-4, 0.1, 0.25, 0.5, 0.6, 0.9, 0.9999, 1 - 1e-9} {
		checkQuantile(t, d, p)
	}
}
