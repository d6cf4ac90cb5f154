package threshold

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestGainsAreMixedNegativeBinomials(t *testing.T) {
	logGamma := func(x float64) float64 { y, _ := math.Lgamma(x); return y }
	rapid.Check(t, func(t *rapid.T) {
		scale := math.Pow(10, between(t, "log scale", -6, 3))
		hours := []float64{0.5, between(t, "hours", 1, 900)}
		m := must(newModel(newWorkMeter(t.Context()), project(modules(2), faultScale(scale), gap(oneOf(hours...)))))
		c := m.newChain(between(t, "most", 1, 300), 4)
		count := rapid.IntRange(0, len(c.counts)-1).Draw(t, "count")
		got, breeding := padded(c.gains(m.used[0], count), len(c.counts)-count), float64(count)+scale
		for i, chance := range got {
			gain, want := float64(i), 0.0
			for _, h := range hours {
				logWays := logGamma(breeding+gain) - logGamma(breeding) - logGamma(gain+1)
				want += math.Exp(logWays-breeding*m.beta*h+gain*math.Log(-math.Expm1(-m.beta*h))) / 2
			}
			near(t, "chance", chance, want, 1e-10*want+1e-15)
		}
	})
}
