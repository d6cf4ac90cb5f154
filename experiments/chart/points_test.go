package chart

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/plansim/plansim/internal/seeded"
)

func TestPointsKeepEndsPeaksAndGaps(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		ys := make([]float64, rapid.IntRange(1, 5*MostPoints).Draw(rt, "n"))
		for i := range ys {
			ys[i] = math.Sin(float64(i))
		}
		for _, odd := range []float64{math.Inf(1), math.NaN(), -7, 7} {
			ys[rapid.IntRange(0, len(ys)-1).Draw(rt, "at")] = odd
		}
		points := Points(len(ys), func(i int) (x, y float64) { return float64(i), ys[i] })
		isMissing := func(y float64) bool { return !isFinite(y) }
		finite := slices.DeleteFunc(slices.Clone(ys), isMissing)
		var kept []float64
		for i, p := range points {
			kept = append(kept, p.Y)
			if p.Y != ys[int(p.X)] ||
				p.AfterGap != (i > 0 && slices.ContainsFunc(ys[int(points[i-1].X):int(p.X)], isMissing)) {
				rt.Fatalf("point %d is %+v", i, p)
			}
		}
		outline := func(v []float64) [4]float64 { return [4]float64{v[0], v[len(v)-1], slices.Min(v), slices.Max(v)} }
		if len(kept) > MostPoints || outline(kept) != outline(finite) ||
			(len(finite) <= MostPoints && len(kept) != len(finite)) {
			rt.Fatalf("%d values of %v became %d of %v", len(finite), outline(finite), len(kept), outline(kept))
		}
	})
}
