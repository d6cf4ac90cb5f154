package runner

import (
	"math"
	"reflect"
	"testing"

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
		curves, draws := newCurveCounts(2), random.NewSource(1, 1).Stream(name)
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

func TestCurvesDoNotDependOnOrder(t *testing.T) {
	draws := random.NewSource(1, 1).Stream("values")
	whole, parts := newCurveCounts(2), [2]*curveCounts{newCurveCounts(2), newCurveCounts(2)}
	for i := range 20_000 {
		part := draws.IntN(2)
		x := draws.Norm() * float64(1+100*part)
		whole.Add(i%2, x)
		parts[part].Add(i%2, x)
	}
	parts[0].Merge(parts[1])
	if !reflect.DeepEqual(parts[0], whole) {
		t.Error("the merged parts differ from the whole")
	}
}
