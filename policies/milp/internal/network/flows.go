package network

import (
	"math"
	"slices"

	"github.com/plansim/plansim/internal/reuse"
	"github.com/plansim/plansim/policies/milp/internal/set"
)

// cancellation is the share of a number below which what is left of it is rounding error.
const cancellation = 1e-11

// residue is the same for what is left after several steps, as a share of the largest amount in any.
const residue = 1e-14

// solveFlows finds the levels of the services' activities that satisfy some rows at the least
// variable cost. The cost is +Inf if none do. The levels last until the next call.
func (c *Chooser) solveFlows(services set.Set, rows []int) (levels []float64, cost float64) {
	activities := c.activities[:0]
	for s := range services.All() {
		activities = append(activities, c.Services[s].Activities...)
	}
	c.activities = activities
	// Each row becomes "at least", and a second time "at most", which a demand leaves empty.
	t, n := &c.table, len(activities)
	t.reset(2*len(rows), n)
	for i, row := range rows {
		if row < c.Demands {
			t.row(2 * i)[n], t.sizes[2*i] = -c.demand[row], c.demand[row]
		}
	}
	for j, a := range activities {
		t.row(t.rows)[j] = a.Cost
		for _, term := range a.Terms {
			i, _ := slices.BinarySearch(rows, term.Row)
			t.row(2 * i)[j] = term.Amount
			if term.Row >= c.Demands {
				t.row(2*i + 1)[j] = -term.Amount
			}
		}
	}
	feasible, pivots := t.solve()
	c.Work += 1 + max(float64((pivots+1)*(t.rows+n)+len(t.cells)/8)/50, float64(t.updates)/500)
	if !feasible {
		return nil, math.Inf(1)
	}
	c.levels = reuse.Zeroed(c.levels, n)
	levels = c.levels
	for i, variable := range t.basic {
		if variable < n {
			levels[variable] = t.row(i)[n]
			cost += levels[variable] * activities[variable].Cost
		}
	}
	if math.IsNaN(cost) { // an overflow
		return nil, math.Inf(1)
	}
	return levels, cost
}

// A tableau gives each basic variable, and in its last row the cost, as a sum of the other
// variables and a constant in the last column. No cost is negative, so the dual simplex method
// can start from all levels at 0. gonum's simplex will not do: it needs rows of full rank, and
// these are redundant whenever a service is idle.
type tableau struct {
	rows, columns   int
	cells           []float64
	basic, nonbasic []int
	sizes           []float64 // of the largest amount that went into each row's constant
	updates         int       // of cells, which take most of the time in a large tableau
}

func (t *tableau) reset(rows, columns int) {
	t.rows, t.columns, t.updates = rows, columns, 0
	t.cells, t.sizes = reuse.Zeroed(t.cells, (rows+1)*(columns+1)), reuse.Zeroed(t.sizes, rows+1)
	t.basic, t.nonbasic = t.basic[:0], t.nonbasic[:0]
	for j := range columns {
		t.nonbasic = append(t.nonbasic, j)
	}
	for i := range rows {
		t.basic = append(t.basic, columns+i)
	}
}

func (t *tableau) row(i int) []float64 { return t.cells[i*(t.columns+1) : (i+1)*(t.columns+1)] }

// solve breaks ties by Bland's rule, under which only rounding could make it cycle.
func (t *tableau) solve() (feasible bool, pivots int) {
	for ; pivots < 100*(t.rows+t.columns+1); pivots++ {
		leaving := -1
		for i, variable := range t.basic {
			if t.row(i)[t.columns] < 0 && (leaving < 0 || variable < t.basic[leaving]) {
				leaving = i
			}
		}
		if leaving < 0 {
			return true, pivots
		}
		entering, least, costs := -1, math.Inf(1), t.row(t.rows)
		for j, amount := range t.row(leaving)[:t.columns] {
			if amount <= 0 {
				continue
			}
			ratio := costs[j] / amount
			if entering < 0 || ratio < least || (ratio == least && t.nonbasic[j] < t.nonbasic[entering]) {
				entering, least = j, ratio
			}
		}
		if entering < 0 {
			break
		}
		t.pivot(leaving, entering)
	}
	return false, pivots
}

func (t *tableau) pivot(leaving, entering int) {
	solved := t.row(leaving)
	divisor := -solved[entering]
	solved[entering] = -1
	for j := range solved {
		solved[j] /= divisor
	}
	t.sizes[leaving] /= math.Abs(divisor)
	for i := range t.rows + 1 {
		row := t.row(i)
		factor := row[entering]
		if i == leaving || factor == 0 {
			continue
		}
		row[entering] = 0
		t.updates += len(row)
		for j, amount := range solved {
			if amount != 0 { // most are 0
				row[j] = cleanSum(row[j], factor*amount)
			}
		}
		// A small amount that was once added to a large one keeps the large one's rounding error.
		t.sizes[i] = max(t.sizes[i], math.Abs(factor)*t.sizes[leaving])
		if math.Abs(row[t.columns]) < residue*t.sizes[i] {
			row[t.columns] = 0
		}
	}
	t.basic[leaving], t.nonbasic[entering] = t.nonbasic[entering], t.basic[leaving]
}

// cleanSum is a + b, or 0 where they cancel but for rounding.
func cleanSum(a, b float64) float64 {
	if sum := a + b; math.Abs(sum) > cancellation*math.Abs(a) {
		return sum
	}
	return 0
}
