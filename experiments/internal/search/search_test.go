package search

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/analytics/queueing"
	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies"
)

// noisy poses a problem whose true means are known, or nil at a point that is refused. A replication
// multiplies each by a factor that all points share, and by one of the point's own. Without noise they are exact.
func noisy(problem Problem, seed int, noise float64, means func(point []float64) []float64) Problem {
	problem.Draws = random.NewSource(uint64(seed), 0).Stream("points")
	problem.YesNo = make([]bool, 1+len(problem.Constraints))
	shared, own := random.NewSource(uint64(seed), 1).Stream("shared"), random.NewSource(uint64(seed), 1).Stream("own")
	respond := func(request Request) Response {
		truth := means(request.Point)
		if truth == nil {
			return Response{Refusal: "no"}
		}
		response := Response{Exact: map[int]float64{}}
		for metric, mean := range truth {
			if noise == 0 {
				response.Exact[metric] = mean
				continue
			}
			values := make([]float64, request.Count)
			for i := range values {
				luck := shared.Fork((request.Skip+i)*len(truth) + metric)
				values[i] = mean * (1 + noise*luck.Norm()) * (1 + noise/4*own.Norm())
			}
			response.Values = append(response.Values, values)
		}
		return response
	}
	problem.Evaluate = func(_ context.Context, requests []Request) (responses []Response, _ error) {
		for _, request := range requests {
			responses = append(responses, respond(request))
		}
		return responses, nil
	}
	return problem
}

// successes counts the seeds, of 20, for which the chosen point is good.
func successes(t *testing.T, p Problem, noise float64, means func([]float64) []float64,
	isGood func([]float64) bool) int {
	t.Helper()
	count, spent, points := 0, 0, 0
	for seed := range 20 {
		result, err := Run(t.Context(), noisy(p, seed, noise, means))
		if err != nil {
			t.Fatal(err)
		}
		if isGood(means(result.Best.Point)) {
			count++
		}
		spent, points = spent+result.Spent, points+len(result.Candidates)
	}
	t.Logf("noise %v: %d of 20, with %d points and %d replications each", noise, count, points/20, spent/20)
	return count
}

func TestTheCheapestStaffingIsThatOfBruteForce(t *testing.T) {
	for _, loads := range [][]float64{{1.6, 4.2, 2.7}, {0.8, 6.1, 3.3, 2.4}} {
		means := func(teams []float64) []float64 {
			cost, wait := 0.0, 0.0
			for i, load := range loads {
				m, err := queueing.Queue{ArrivalRate: 1, ServiceMean: load, Servers: int(teams[i])}.AllenCunneen(1, 1)
				if err != nil {
					m.Wait = 100 * load / teams[i]
				}
				cost, wait = cost+teams[i]*float64(2+i%2), wait+m.Wait
			}
			return []float64{cost, wait}
		}
		variables := slices.Repeat([]Variable{{Min: 1, Max: 12, Whole: true}}, len(loads))
		cheapest := math.Inf(1)
		for _, point := range allPoints(variables, 30_000) {
			if m := means(point); m[1] <= 2 {
				cheapest = min(cheapest, m[0])
			}
		}
		p := Problem{
			Variables: variables, Constraints: []policies.Constraint{policies.AtMost("wait", 2)}, Budget: 20_000,
		}
		for _, noise := range []float64{0, 0.1} {
			if successes(t, p, noise, means, func(m []float64) bool { return m[0] == cheapest && m[1] <= 2 }) < 19 {
				t.Errorf("loads %v, noise %v: the cheapest, %v, was often missed", loads, noise, cheapest)
			}
		}
	}
}

// The largest x + 2y within the unit circle is √5.
func TestARealOptimumOnACurvedLimitIsFound(t *testing.T) {
	p := Problem{
		Variables: []Variable{{Max: 3}, {Max: 3}}, Maximise: true, Budget: 50_000,
		Constraints: []policies.Constraint{policies.AtMost("radius", 1)},
	}
	means := func(x []float64) []float64 { return []float64{x[0] + 2*x[1], math.Hypot(x[0], x[1])} }
	for _, noise := range []float64{0, 0.1} {
		isGood := func(m []float64) bool { return m[0] > (0.99-noise/5)*math.Sqrt(5) && m[1] <= 1+noise/5 }
		if successes(t, p, noise, means, isGood) < 19 {
			t.Errorf("noise %v: the optimum was often missed", noise)
		}
	}
}

func TestMixedVariablesAndRefusedPoints(t *testing.T) {
	p := Problem{Budget: 20_000, Variables: []Variable{
		{Min: 0.001, Max: 1000, Log: true}, {Min: 0, Max: 1000, Whole: true}, {Max: 3, Whole: true, Unordered: true},
	}}
	means := func(x []float64) []float64 {
		if x[1] > 600 {
			return nil
		}
		return []float64{x[0]/0.3 + 0.3/x[0] + math.Abs(x[1]-417)/100 + []float64{3, 2, 0, 1}[int(x[2])]}
	}
	for _, noise := range []float64{0, 0.1} {
		if successes(t, p, noise, means, func(m []float64) bool { return m[0] < 2*(1.001+noise/5) }) < 19 {
			t.Errorf("noise %v: the optimum was often missed", noise)
		}
	}
}

func TestWhereNoPointMeetsTheLimitTheClosestIsChosen(t *testing.T) {
	p := Problem{
		Variables: []Variable{{Min: 1, Max: 500, Whole: true}}, Budget: 5000,
		Constraints: []policies.Constraint{policies.AtLeast("share", 0.9)},
	}
	means := func(x []float64) []float64 { return []float64{x[0], 0.5 - math.Abs(x[0]-123)/1000} }
	result, err := Run(t.Context(), noisy(p, 1, 0, means))
	if err != nil || result.Best.Meets() || result.Best.Point[0] != 123 {
		t.Errorf("chose %+v, with the error %v", result.Best, err)
	}
	_, err = Run(t.Context(), noisy(p, 1, 0, func([]float64) []float64 { return nil }))
	if !errors.Is(err, ErrAllRefused) {
		t.Errorf("with every point refused, the error is %v", err)
	}
}

func TestASearchKeepsToItsBudgetAndItsRanges(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		variable := rapid.Custom(func(rt *rapid.T) Variable {
			v := Variable{Whole: rapid.Bool().Draw(rt, "whole"), Min: float64(rapid.IntRange(-3, 3).Draw(rt, "min"))}
			v.Max = v.Min + float64(rapid.IntRange(0, 30).Draw(rt, "width"))
			v.Log = v.Min > 0 && rapid.Bool().Draw(rt, "log")
			return v
		})
		p := Problem{
			Variables:   rapid.SliceOfN(variable, 1, 4).Draw(rt, "variables"),
			Budget:      rapid.IntRange(50, 3000).Draw(rt, "budget"),
			Constraints: []policies.Constraint{policies.AtLeast("sum", rapid.Float64Range(-5, 40).Draw(rt, "limit"))},
		}
		means := func(x []float64) []float64 { return []float64{math.Sin(x[0]) + x[len(x)-1], x[0] + x[len(x)/2]} }
		result, err := Run(t.Context(), noisy(p, 1, 0.3, means))
		if err != nil {
			rt.Fatal(err)
		}
		spent := 0
		for _, c := range result.Candidates {
			spent += c.Replications()
			for i, v := range p.Variables {
				if x := c.Point[i]; !(v.Min <= x && x <= v.Max) || (v.Whole && x != math.Round(x)) {
					rt.Fatalf("tried %v", c.Point)
				}
			}
		}
		if spent != result.Spent || spent > p.Budget || !slices.Contains(result.Front, result.Best) {
			rt.Fatalf("spent %d, and says %d", spent, result.Spent)
		}
	})
}
