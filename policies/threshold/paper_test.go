package threshold

import (
	"math"
	"slices"
	"testing"

	"github.com/plansim/plansim/engine/random"
)

// printedTo is the relative accuracy of the paper's costs. "Cheap fixes" and "few faults"
// are one problem, yet Table 2 prints costs for them that differ by half of this.
const printedTo = 2e-5

// The printed costs are the paper's. The other figures are from a separate implementation.
func TestTable2(t *testing.T) {
	for _, c := range []struct {
		name                                                 string
		change                                               change
		printed, cost, coordinations, first, penult, planned float64
	}{
		{"base", modules(200), 6892.64, 6892.61581, 8.665593, 24.0117, 1022.2, 7014.999546},
		{"off the shelf", comprehension(0), 4820.38, 4820.360717, 11.531815, 25.643, 266, 4924.308112},
		{"cheap switching", switching(7), 6254.25, 6254.231807, 9.664666, 15.4957, 889.2, 6367.14891},
		{"cheap fixes", fixCost(5), 4791.58, 4791.568305, 6.900525, 34.8776, 2044.4, 4861.966306},
		{"slow compounding", compounding(0.0005), 3552.05, 3552.005741, 4.210756, 26.2886, 2098.2, 3575.11404},
		{"few faults", faultScale(10), 4791.62, 4791.568305, 6.900525, 17.4388, 1022.2, 4861.966306},
		{"slow releases", gap(random.Exponential{Rate: 0.1}), 13598.3, 13598.31413, 17.281045, 22.7651, 484.2,
			14196.92309},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := must(optimal(t.Context(), project(c.change)))
			near(t, "cost beside the paper's", s.cost.Value, c.printed, printedTo*c.printed)
			near(t, "cost", s.cost.Value, c.cost, 1e-5*c.cost)
			near(t, "coordinations", s.coordinations.Value, c.coordinations, 1e-4*c.coordinations)
			near(t, "F_1", float64(s.Rule.Faults[0]), c.first, 1e-4*c.first)
			near(t, "F_199", float64(s.Rule.Faults[198]), c.penult, 1e-9*c.penult)
			near(t, "F_200", float64(s.Rule.Faults[199]), 0, 0)
			near(t, "error", s.cost.Error, 0, 1e-5*c.cost)
			near(t, "release-based cost", must(releaseBased(t.Context(), project(c.change))).cost.Value, c.planned,
				1e-8*c.planned)
		})
	}
}

func TestShippingFaults(t *testing.T) {
	s := must(optimal(t.Context(), project(penalty(12))))
	near(t, "cost", s.cost.Value, 6456.328475, 0.01)
	near(t, "coordinations", s.coordinations.Value, 7.793306, 1e-3)
	near(t, "F_199", float64(s.Rule.Faults[198]), 204.5094, 0.02)
	near(t, "F_200", float64(s.Rule.Faults[199]), (140+2*200)/(12.0-10), 1e-9)
}

// The custom rows need k_b = 0.04, and the off-the-shelf costs of Table 3 need 50 modules.
func TestTables3And4(t *testing.T) {
	custom := comprehension(0.04)
	beta := random.PERT{Min: 2, Mode: 8.7, Max: 15.4}
	for _, c := range []struct {
		name        string
		kind        change
		gap         random.Distribution
		cost, first float64
	}{
		{"exponential", custom, random.Exponential{Rate: 1 / 8.7}, 14616.7, 22.37},
		{"beta", custom, beta, 14499.7, 23.38},
		{"triangular", custom, random.Triangular{Min: 2, Mode: 8.7, Max: 15.4}, 14506.8, 23.42},
		{"narrow beta", custom, random.PERT{Min: 6, Mode: 8.7, Max: 11.4}, 14487.6, 23.40},
		{"off-the-shelf narrow beta", comprehension(0), random.PERT{Min: 6, Mode: 8.7, Max: 11.4}, 8351.1, 25.20},
		{"off-the-shelf early mode", comprehension(0), random.PERT{Min: 2, Mode: 3.1, Max: 15.4}, 4773.77, 26.97},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := must(optimal(t.Context(), project(c.kind, gap(c.gap))))
			near(t, "cost", s.cost.Value, c.cost, printedTo*c.cost)
			near(t, "F_1", float64(s.Rule.Faults[0]), c.first, 0.02)
		})
	}
	small := must(optimal(t.Context(), project(modules(50), comprehension(0), gap(beta))))
	near(t, "off-the-shelf beta cost", small.cost.Value, 2090.71, 0.01)
}

func TestLemma1(t *testing.T) {
	for _, rate := range []float64{0.003, 1e-7, 1e-18} {
		s := must(optimal(t.Context(),
			project(modules(3), compounding(rate), fixCost(8, 10, 10), gap(random.Gamma{Shape: 0.5, Scale: 9}))))
		want := (140 + 2*2) / (10 * math.Expm1(-0.5*math.Log1p(-10*rate*9)))
		near(t, "F_2", float64(s.Rule.Faults[1]), want, 1e-8*want)
	}
}

func TestProposition1(t *testing.T) {
	faults := must(optimal(t.Context(), short())).Rule.Faults
	earlier, bound := faults[:len(faults)-2], faults[len(faults)-2]
	if slices.Min(earlier) <= 0 || slices.Max(earlier) >= bound {
		t.Errorf("thresholds %v are not all between 0 and %v", earlier, bound)
	}
}

// With slow compounding most thresholds lie beyond what the shorter project can reach,
// and beyond its grid.
func TestProposition3(t *testing.T) {
	for _, rate := range []float64{0.001, 0.00002} {
		small := must(optimal(t.Context(), project(comprehension(0), compounding(rate), modules(30)))).Rule.Faults
		large := must(optimal(t.Context(), project(comprehension(0), compounding(rate), modules(330)))).Rule.Faults
		for i, want := range large[300:] {
			near(t, "threshold", float64(small[i]), float64(want), 1e-4*float64(want))
		}
	}
}
