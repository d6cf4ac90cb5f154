package milp

import (
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/plansim/plansim/policies/milp/internal/network"
	"github.com/plansim/plansim/policies/milp/internal/program"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

// WriteLP writes the MILP in the CPLEX LP format.
func WriteLP(ctx context.Context, w io.Writer, p *releases.Params) error {
	return export(ctx, w, p, (*program.Program).WriteLP)
}

// WriteMPS writes the MILP in the free MPS format.
func WriteMPS(ctx context.Context, w io.Writer, p *releases.Params) error {
	return export(ctx, w, p, (*program.Program).WriteMPS)
}

func export(ctx context.Context, w io.Writer, p *releases.Params, write func(*program.Program, io.Writer) error) error {
	pr, err := prepare(p)
	if err != nil {
		return err
	}
	f, err := pr.formulate(ctx)
	if err != nil {
		return err
	}
	return write(&f.Program, w)
}

// maxTerms bounds the memory for the MILP, far above what an outside solver can finish.
const maxTerms = 2_000_000

// A formulation is the MILP of A9. Its names hold only numbers from 1, never the user's words.
type formulation struct {
	*project
	program.Program
	unit     float64     // the money that a cost of 1 stands for
	ceilings [][]float64 // the throughput that a flow variable of 1 stands for
	missing  []int       // the features that are not built
	users    [][]int     // by missing feature: the services that need it, also as a prerequisite
	built    [][]int     // variables by release and feature: built by then
	on       [][]int     // variables by period and service: running
}

func term(variable int, factor float64) program.Term {
	return program.Term{Variable: variable, Factor: factor}
}

func name(kind string, numbers ...int) string {
	for _, number := range numbers {
		kind += fmt.Sprintf("_%d", number+1)
	}
	return kind
}

func (pr *project) formulate(ctx context.Context) (*formulation, error) {
	asIs, err := pr.asIs(ctx)
	if err != nil {
		return nil, err
	}
	f := &formulation{project: pr, unit: 1}
	f.findCeilings(ctx, asIs)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for s, ceilings := range f.ceilings {
		if slices.ContainsFunc(ceilings, func(ceiling float64) bool { return !(ceiling <= math.MaxFloat64) }) {
			return nil, input.Errorf("service."+pr.Services[s].Name, "the MILP needs a limit on its throughput, "+
				"and none follows from the demand; give its flows a cost_per_unit")
		}
	}
	f.findUsers()
	// Solvers' tolerances suit costs near 1, which a total in the thousands gives.
	total := pr.softwareCost()
	for period, weight := range pr.weights {
		total += weight * asIs[period].Cost
	}
	total += pr.base.Offset
	if total > 1e-200 {
		f.unit = math.Pow10(int(math.Floor(math.Log10(total))) - 3)
	}
	f.addNotes()
	always := f.Add(program.Variable{Name: "software", Cost: pr.softwareCost() / f.unit})
	f.Require("paid", []program.Term{term(always, 1)}, program.Equal, 1)
	for release := 0; release < len(pr.ReleaseDays) && f.Terms <= maxTerms && ctx.Err() == nil; release++ {
		f.addRelease(release)
		f.addResources(release)
	}
	for period := 0; period < len(pr.weights) && f.Terms <= maxTerms && ctx.Err() == nil; period++ {
		f.addTree(period)
		f.addRequirements(period)
		f.addFlows(period)
		f.addEarnings(period)
	}
	if f.Terms > maxTerms {
		return nil, input.Errorf("release_days", "the MILP would have more than the limit of %s coefficients; "+
			`plan fewer releases, or leave it to solver = "builtin"`, english.Sprint(maxTerms))
	}
	return f, ctx.Err()
}

// findCeilings takes for each driver the highest of the periods' ceilings.
func (f *formulation) findCeilings(ctx context.Context, asIs []network.Choice) {
	f.ceilings = f.network.For(f.demands[0]).Ceilings(ctx, asIs[0].Cost)
	for period := 1; period < len(f.demands); period++ {
		if f.demands.repeats(period) {
			continue
		}
		for s, ceilings := range f.network.For(f.demands[period]).Ceilings(ctx, asIs[period].Cost) {
			for j, ceiling := range ceilings {
				f.ceilings[s][j] = max(f.ceilings[s][j], ceiling)
			}
		}
	}
}

func (f *formulation) findUsers() {
	f.users = make([][]int, len(f.Features))
	var add func(service, feature int)
	add = func(service, feature int) {
		users := f.users[feature]
		if f.base.Built.Has(feature) || (len(users) > 0 && users[len(users)-1] == service) {
			return
		}
		f.users[feature] = append(users, service)
		for _, before := range f.base.Features[feature].After {
			add(service, before)
		}
	}
	for service := range f.network.Atomic.All() {
		for feature := range f.base.Requires[service].All() {
			add(service, feature)
		}
	}
}

func (f *formulation) addNotes() {
	f.Notes = []string{
		fmt.Sprintf("Release planning (Opti-Soft+). NPV = -%g * cost.", f.unit),
		"built_F_R: feature F is built by the end of release R. bought_E_R: resource E is bought by then.",
		"on_S_P: service S runs in period P. flow_S_D_P: its driver D, as a share of the most it can need.",
	}
	for i, feature := range f.Features {
		if !f.base.Built.Has(i) {
			f.missing = append(f.missing, i)
			f.Notes = append(f.Notes, fmt.Sprintf("feature %d: %s", i+1, feature.Name))
		}
	}
	for i, resource := range f.resources {
		f.Notes = append(f.Notes, fmt.Sprintf("resource %d: %s", i+1, resource))
	}
	if f.values != nil {
		f.Notes = append(f.Notes, "earns_V_P: value V is earned in period P.")
	}
	for i, v := range f.values {
		f.Notes = append(f.Notes, fmt.Sprintf("value %d: %s", i+1, v.name))
	}
	for i, s := range f.Services {
		f.Notes = append(f.Notes, fmt.Sprintf("service %d: %s", i+1, s.Name))
		for j, ceiling := range f.ceilings[i] {
			f.Notes = append(f.Notes, fmt.Sprintf("  driver %d, at most %g a day: %s", j+1, ceiling,
				f.network.Services[i].Drivers[j][0].Flow))
		}
	}
}

// implies requires that one variable is no more than another.
func (f *formulation) implies(row string, a, b int) {
	f.Require(row, []program.Term{term(a, 1), term(b, -1)}, program.AtMost, 0)
}

// addRelease adds precedence (A1, 6 and 7) and capacity (A8, 3).
func (f *formulation) addRelease(release int) {
	built := make([]int, len(f.Features))
	for _, i := range f.missing {
		built[i] = f.Add(program.Variable{Name: name("built", i, release), Binary: true})
	}
	var points []program.Term
	for _, i := range f.missing {
		feature := f.base.Features[i]
		points = append(points, term(built[i], feature.Size))
		if release > 0 {
			points = append(points, term(f.built[release-1][i], -feature.Size))
			f.implies(name("stays", i, release), f.built[release-1][i], built[i])
		}
		for before := range set.Of(feature.After...).Minus(f.base.Built).All() {
			f.implies(name("after", i, before, release), built[i], built[before])
		}
	}
	f.Require(name("capacity", release), points, program.AtMost, f.Capacity(release))
	f.built = append(f.built, built)
}

// addResources charges the interest for having a resource through a release, and with the last
// release the rest of its price (A8, 11 to 15).
func (f *formulation) addResources(release int) {
	share := f.base.Releases[release].Discount
	if release+1 < len(f.base.Releases) {
		share -= f.base.Releases[release+1].Discount
	}
	for resource, price := range f.base.Prices {
		bought := f.Add(program.Variable{Name: name("bought", resource, release), Cost: price * share / f.unit})
		for _, i := range f.missing {
			if f.base.Features[i].Resources.Has(resource) {
				f.implies(name("uses", i, resource, release), f.built[release][i], bought)
			}
		}
	}
}

// addTree runs the root, all parts of an all_of (A4, 1) and one part of a one_of (A5, 1).
func (f *formulation) addTree(period int) {
	on := make([]int, len(f.Services))
	for _, s := range f.network.Tree {
		on[s] = f.Add(program.Variable{
			Name: name("on", s, period), Cost: f.weights[period] * f.Services[s].CostPerDay / f.unit, Binary: true,
		})
	}
	f.on = append(f.on, on)
	if len(on) == 0 {
		return
	}
	f.Require(name("root", period), []program.Term{term(on[f.network.Root], 1)}, program.Equal, 1)
	for _, s := range f.network.Tree {
		service, alternatives := f.network.Services[s], []program.Term{term(on[s], -1)}
		for _, part := range service.Parts {
			alternatives = append(alternatives, term(on[part], 1))
			if !service.OneOf {
				f.Require(name("all", s, part, period), []program.Term{term(on[s], -1), term(on[part], 1)},
					program.Equal, 0)
			}
		}
		if service.OneOf {
			f.Require(name("one", s, period), alternatives, program.Equal, 0)
		}
	}
}

// addRequirements links a feature to the sum of the alternatives that need it, which is tighter
// than a link to each (A6, 1).
func (f *formulation) addRequirements(period int) {
	for _, feature := range f.missing {
		users := map[int][]program.Term{}
		if f.Terms > maxTerms {
			return
		}
		for _, s := range f.users[feature] {
			exclusive := f.network.Services[s].Exclusive
			users[exclusive] = append(users[exclusive], term(f.on[period][s], 1))
		}
		for _, exclusive := range slices.Sorted(maps.Keys(users)) {
			if period > 0 {
				users[exclusive] = append(users[exclusive], term(f.built[period-1][feature], -1))
			}
			f.Require(name("requires", exclusive, feature, period), users[exclusive], program.AtMost, 0)
		}
	}
}

// addFlows stops the flow of idle services (A6, 2), meets the demand (A2, 2 and 3) and balances the rest (A4, 9).
func (f *formulation) addFlows(period int) {
	rows := make([][]program.Term, f.network.Rows)
	for s := range f.network.Atomic.All() {
		for j, activity := range f.network.Services[s].Activities {
			ceiling := f.ceilings[s][j]
			flow := f.Add(program.Variable{
				Name: name("flow", s, j, period), Cost: f.weights[period] * activity.Cost * ceiling / f.unit,
			})
			f.implies(name("idle", s, j, period), flow, f.on[period][s])
			for _, t := range activity.Terms {
				rows[t.Row] = append(rows[t.Row], term(flow, t.Amount*ceiling))
			}
		}
	}
	for row, terms := range rows {
		if row < f.network.Demands {
			f.Require(name("demand", row, period), terms, program.AtLeast, f.demands[period][row])
		} else {
			f.Require(name("balance", row-f.network.Demands, period), terms, program.Equal, 0)
		}
	}
}

// addEarnings lets a value be earned once its features are built.
func (f *formulation) addEarnings(period int) {
	for i, v := range f.values {
		missing := v.features.Minus(f.base.Built)
		if period == 0 && missing != (set.Set{}) {
			continue
		}
		earns := f.Add(program.Variable{
			Name: name("earns", i, period), Cost: -f.weights[period] * v.daily / f.unit, Binary: true,
		})
		for feature := range missing.All() {
			f.implies(name("delivered", i, feature, period), earns, f.built[period-1][feature])
		}
	}
}

// read turns a solver's values into decisions.
func (f *formulation) read(values []float64) decisions {
	c := decisions{features: make(search.Plan, len(f.built)), configurations: make([]set.Set, len(f.on))}
	for _, i := range f.missing {
		release := slices.IndexFunc(f.built, func(built []int) bool { return values[built[i]] > 0.5 })
		if release >= 0 {
			c.features[release] = append(c.features[release], i)
		}
	}
	for period, on := range f.on {
		for s := range f.network.Atomic.All() {
			if values[on[s]] > 0.5 {
				c.configurations[period].Add(s)
			}
		}
	}
	return c
}
