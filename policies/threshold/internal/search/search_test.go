package search

import (
	"math"
	"testing"
)

func TestScanAndPolishFindTheLowestDip(t *testing.T) {
	price := func(x float64) Cost { return Cost{Falling: 1e4 / (1 + x), Rising: x + 0.9*math.Sin(x)} }
	for _, grain := range []float64{0, 0.5} {
		want := math.Inf(1)
		for x := 0.0; x < 400; x += max(grain, 1e-3) {
			want = min(want, price(x).Total())
		}
		tries := 0
		r := Range{High: 1e4, Grain: grain, Slack: 0.25}
		best := r.Polish(r.Scan(price, func() bool { tries++; return tries < 200 })[0].X, price)
		if math.Abs(best.Total()-want) > 1e-4 {
			t.Errorf("grain %v: found %+v, want a cost of %v", grain, best, want)
		}
	}
}

func TestScanLeavesALevelStartAlone(t *testing.T) {
	smallest, tries := math.Inf(1), 0
	price := func(x float64) Cost {
		if x > 0 {
			smallest = min(smallest, x)
		}
		return Cost{Falling: 100 / (1 + x), Rising: x}
	}
	best := Range{High: 50, Slack: 4, Stepped: true}.Scan(price, func() bool { tries++; return tries < 400 })[0]
	if math.Abs(best.X-9) > 0.5 || smallest < 1e-3 {
		t.Errorf("best %v, want 9; went down to %v", best.X, smallest)
	}
}
