package milp

import (
	"math"
	"math/bits"
	"os"
	"slices"
	"testing"

	"github.com/plansim/plansim/processes/releases"
)

// The brute force shares only the evaluator with the solvers. It lists every configuration,
// every vertex of its flows, and every assignment of features to releases.

func everyConfiguration(p *releases.Params, name string) (all [][]*releases.Service) {
	if name == "" {
		return [][]*releases.Service{nil}
	}
	s := &p.Services[p.ServiceIndex(name)]
	if slices.Concat(s.AllOf, s.OneOf) == nil {
		return [][]*releases.Service{{s}}
	}
	for _, part := range s.OneOf {
		all = append(all, everyConfiguration(p, part)...)
	}
	if s.AllOf != nil {
		all = [][]*releases.Service{nil}
	}
	for _, part := range s.AllOf {
		var longer [][]*releases.Service
		for _, own := range everyConfiguration(p, part) {
			for _, others := range all {
				longer = append(longer, slices.Concat(others, own))
			}
		}
		all = longer
	}
	return all
}

// A column is a driver's unit cost and what it makes and uses.
type column struct {
	cost       float64
	made, used amounts
}

func columnsOf(p *releases.Params, s *releases.Service) (columns []column) {
	for flow, outputs := range s.OutputsPerInput {
		columns = append(columns, column{made: outputs, used: amounts{flow: 1}})
	}
	for flow, inputs := range s.InputsPerOutput {
		columns = append(columns, column{made: amounts{flow: 1}, used: inputs})
	}
	for i, c := range columns {
		for _, side := range []amounts{c.made, c.used} {
			for flow, amount := range side {
				columns[i].cost += amount * (s.CostPerUnit[flow] + s.Time["clerk"][flow]*p.Roles["clerk"])
			}
		}
	}
	return columns
}

// equations has a column for each driver, one for each demand's surplus, and the right-hand side.
func equations(p *releases.Params, period int, columns []column) (rows [][]float64) {
	made, used := map[string]bool{}, map[string]bool{}
	for i := range p.Services {
		for _, c := range columnsOf(p, &p.Services[i]) {
			for flow := range c.made {
				made[flow] = true
			}
			for flow := range c.used {
				used[flow] = true
			}
		}
	}
	add := func(amount func(column) float64) []float64 {
		row := make([]float64, len(columns)+len(p.Demand)+1)
		for j, c := range columns {
			row[j] = amount(c)
		}
		rows = append(rows, row)
		return row
	}
	for i, flow := range p.Demanded() {
		row := add(func(c column) float64 {
			return map[bool]float64{true: c.made[flow], false: c.used[flow]}[made[flow]]
		})
		row[len(columns)+i], row[len(row)-1] = -1, p.MeanDemand(flow, period)
	}
	for flow := range made {
		if used[flow] {
			add(func(c column) float64 { return c.made[flow] - c.used[flow] })
		}
	}
	return slices.DeleteFunc(rows, func(row []float64) bool { return slices.Max(row) == 0 && slices.Min(row) == 0 })
}

// vertex solves the equations in the chosen columns alone. It fails unless there is one solution,
// and none of it is negative.
func vertex(given [][]float64, chosen uint) (values map[int]float64) {
	var rows [][]float64
	for _, row := range given {
		rows = append(rows, slices.Clone(row))
	}
	var order []int
	for j := range bits.Len(chosen) {
		if chosen>>j&1 == 0 {
			continue
		}
		k := len(order)
		slices.SortFunc(rows[k:], func(a, b []float64) int {
			return int(math.Copysign(1, math.Abs(b[j])-math.Abs(a[j])))
		})
		if math.Abs(rows[k][j]) < 1e-9 {
			return nil
		}
		for i, row := range rows {
			for c, factor := 0, row[j]/rows[k][j]; i != k && c < len(row); c++ {
				row[c] -= factor * rows[k][c]
			}
		}
		order = append(order, j)
	}
	values = map[int]float64{}
	for i, row := range rows {
		if last := row[len(row)-1]; i < len(order) && last/row[order[i]] > -1e-9 {
			values[order[i]] = last / row[order[i]]
		} else if i < len(order) || math.Abs(last) > 1e-9 {
			return nil
		}
	}
	return values
}

func leastDailyCost(p *releases.Params, period int, services []*releases.Service) float64 {
	var columns []column
	fixed, least := 0.0, math.Inf(1)
	for _, s := range services {
		columns, fixed = append(columns, columnsOf(p, s)...), fixed+s.CostPerDay
	}
	rows := equations(p, period, columns)
	for chosen := range uint(1) << (len(columns) + len(p.Demand)) {
		if bits.OnesCount(chosen) > len(rows) {
			continue
		}
		if values := vertex(rows, chosen); values != nil {
			cost := fixed
			for j, c := range columns {
				cost += c.cost * values[j]
			}
			least = min(least, cost)
		}
	}
	return least
}

// costsBySet gives the least daily cost for each set of features, as a bit mask.
func costsBySet(p *releases.Params, period int) []float64 {
	costs := slices.Repeat([]float64{math.Inf(1)}, 1<<len(p.Features))
	for _, services := range everyConfiguration(p, p.Root) {
		cost, required := leastDailyCost(p, period, services), 0
		for _, s := range services {
			required |= mask(p, s.Requires)
		}
		for features := range costs {
			if required&^(features|mask(p, p.Built)) == 0 {
				costs[features] = min(costs[features], cost)
			}
		}
	}
	for features := range costs {
		for i, f := range p.Features {
			costs[features] -= f.Value * float64(features>>i&1)
		}
		for _, group := range p.Groups {
			if mask(p, group.Features)&^features == 0 {
				costs[features] -= group.Value
			}
		}
	}
	return costs
}

func mask(p *releases.Params, names []string) (features int) {
	for _, name := range names {
		features |= 1 << p.FeatureIndex(name)
	}
	return features
}

// bruteForce returns the highest NPV, or -Inf if the demand cannot be served.
func bruteForce(p *releases.Params) float64 {
	costs, best := [][]float64{costsBySet(p, 0)}, math.Inf(-1)
	for period := 1; period <= len(p.ReleaseDays); period++ {
		if p.DemandByPeriod == nil {
			costs = append(costs, costs[0])
		} else {
			costs = append(costs, costsBySet(p, period))
		}
	}
	var try func(plan [][]int, built int, daily []float64)
	try = func(plan [][]int, built int, daily []float64) {
		daily = append(daily, costs[len(plan)][built])
		if len(plan) == len(p.ReleaseDays) {
			npv, _ := evaluate(p, plan, daily)
			best = max(best, npv)
			return
		}
		for added := range costs[0] {
			var features []int
			points, after := 0.0, 0
			for i, f := range p.Features {
				if added>>i&1 == 1 {
					features, points, after = append(features, i), points+f.Size, after|mask(p, f.After)
				}
			}
			if added&built == 0 && after&^(built|added) == 0 && points <= p.Capacity(len(plan)) {
				try(append(plan, features), built|added, daily)
			}
		}
	}
	if !math.IsInf(costs[0][0], 1) {
		try(nil, mask(p, p.Built), nil)
	}
	return best
}

func TestEverySolverAgreesWithBruteForce(t *testing.T) {
	count := 60
	if testing.Short() {
		count = 12
	}
	var projects []*releases.Params
	var answers []float64
	for seed := range uint64(count) {
		p := randomProject(t, seed, 4+int(seed%3), 2+int(seed%2), 2)
		best := bruteForce(p)
		if faults := demandFaults(p); (faults != nil) != math.IsInf(best, -1) {
			t.Fatalf("seed %d: brute force gives %v, the check %v", seed, best, faults)
		} else if faults == nil {
			projects, answers = append(projects, p), append(answers, best)
		}
	}
	if len(projects) < count/2 {
		t.Fatalf("only %d projects can be served", len(projects))
	}
	for _, solver := range []string{builtin, "cbc", "glpsol", "highs"} {
		t.Run(solver, func(t *testing.T) {
			if solver != builtin {
				need(t, solver)
			}
			for i, p := range projects {
				if solver != builtin && i >= 12 && os.Getenv("CI") == "" {
					break // each takes a process
				}
				s := optimal(t, p, Options{Solver: solver})
				faults := planFaults(p, s.Plan.Releases)
				if !near(s.Plan.NPV, answers[i], 1e-9) || s.Plan.Status != Proved || s.Warnings != nil ||
					faults != nil {
					t.Errorf("project %d: brute force gives %.2f, not: %v %v %v", i, answers[i], &s.Plan, s.Warnings,
						faults)
				}
			}
		})
	}
}

// These are too large for brute force.
func TestBuiltinAgreesWithGLPKOnLargerProjects(t *testing.T) {
	need(t, "glpsol")
	if testing.Short() {
		t.Skip("slow")
	}
	for seed := range uint64(12) {
		if p := randomProject(t, seed, 14, 3, 4); demandFaults(p) == nil {
			ours, theirs := optimal(t, p, Options{Solver: builtin}).Plan, optimal(t, p, Options{Solver: "glpsol"}).Plan
			if !near(ours.NPV, theirs.NPV, 1e-7) || ours.Status != Proved || theirs.Status != Proved {
				t.Errorf("seed %d:\n%v\n%v", seed, &ours, &theirs)
			}
		}
	}
}
