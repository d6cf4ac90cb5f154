package stats_test

import (
	"math"
	"testing"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
)

func TestCurvesCountExactlyAtTheirMarks(t *testing.T) {
	for name, draw := range map[string]func(*random.Stream) float64{
		"dates":      func(s *random.Stream) float64 { return 1400 + 150*s.Norm() },
		"on edges":   func(s *random.Stream) float64 { return float64(s.IntN(30)-5) / 10 },
		"heavy tail": func(s *random.Stream) float64 { return 1e-7 * math.Exp(2*s.Norm()) },
		"constant":   func(*random.Stream) float64 { return 7e12 },
	} {
		const n = 20_000
		curves, draws := stats.NewCurves(2), random.NewSource(1, 1).Stream(name)
		var values [2][]float64
		for i := range 2 * n {
			value := draw(draws) * float64(1+i%2)
			values[i%2] = append(values[i%2], value)
			curves.Add(i%2, value)
		}
		marks := curves.Marks()
		for series, own := range values {
			counts := curves.CountsAtMost(series, marks)
			for i, mark := range marks {
				want := 0
				for _, value := range own {
					if value <= mark {
						want++
					}
				}
				if counts[i] != want {
					t.Errorf("%s: %d values are at most %v, not %d", name, want, mark, counts[i])
				}
			}
			if len(marks) < 15 || len(marks) > 43 || counts[len(counts)-1] < 0.995*n {
				t.Errorf("%s: marks %v have counts %v", name, marks, counts)
			}
		}
	}
}
