package releases

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
)

type ratios = map[string]map[string]float64

// shop has two releases of 10 days and 20 points. A day costs 110 by hand and 20 online.
func shop() *Params {
	return &Params{
		Horizon: 40, DiscountRate: 0.01, ReleaseDays: []int{10, 10}, PayDays: []int{15, 40}, Root: "shop",
		Demand: map[string]float64{"order": 10}, Roles: map[string]float64{"clerk": 100},
		Resources: map[string]float64{"server": 500},
		Development: Development{
			TeamSize: []float64{2}, Productivity: []float64{1}, CostPerPoint: 3, OperationsCost: 0.5, InitialSize: 4,
			PayDays: []int{40},
		},
		Features: []Feature{
			{Name: "base", Size: 5}, {Name: "web", Size: 15, After: []string{"base"}, Resources: []string{"server"}},
		},
		Services: []Service{
			{Name: "shop", OneOf: []string{"hand", "online"}},
			{
				Name: "hand", OutputsPerInput: ratios{"order": {"parcel": 2}}, Time: ratios{"clerk": {"parcel": 0.05}},
				CostPerDay: 10,
			},
			{
				Name: "online", Requires: []string{"web"}, InputsPerOutput: ratios{"parcel": {"order": 0.5}},
				CostPerUnit: map[string]float64{"order": 2},
			},
		},
	}
}

// eager builds everything at once, and goes online as soon as it can.
type eager struct{ cheat func([]Operation) }

func (eager) Promise() [][]string { return [][]string{{"web", "base"}, {}} }

func (eager) Scope(context.Context, *Status) ([]string, error) { return []string{"web", "base"}, nil }

func (e eager) Operate(_ context.Context, status *Status, operations []Operation) error {
	if status.Delivered[1] {
		operations[2] = Operation{true, []float64{2 * status.Demand[0]}}
	} else {
		operations[1] = Operation{true, []float64{status.Demand[0]}}
	}
	if e.cheat != nil {
		e.cheat(operations)
	}
	return nil
}

func checked(t *testing.T, p *Params) *Params {
	t.Helper()
	var report input.Report
	p.Check(&report)
	if report.Errors != nil {
		t.Fatal(report.Errors)
	}
	return p
}

func simulate(t *testing.T, p *Params, policy Policy, replication int) (Outcome, error) {
	t.Helper()
	sim := engine.New()
	defer sim.Close()
	return Simulate(t.Context(), sim, random.NewSource(1, replication), checked(t, p), policy)
}

func shopNPV(daysByHand float64) float64 {
	early := min(daysByHand, 15)
	software := 20*6 + 10*2 + 10*12 + 20*22.0
	return -500/1.01 - (110*early+20*(15-early))/math.Pow(1.01, 15) -
		(110*(daysByHand-early)+20*(25-daysByHand+early)+software)/math.Pow(1.01, 40)
}

func TestWorkThatDoesNotFitCarriesOver(t *testing.T) {
	for size, want := range map[float64]Outcome{
		15: {shopNPV(10), 0}, 15.01: {shopNPV(20), 1}, 35: {shopNPV(20), 1}, 35.01: {shopNPV(40), 1},
	} {
		p := shop()
		p.Features[1].Size = size
		got, err := simulate(t, p, eager{}, 1)
		if err != nil || math.Abs(got.NPV-want.NPV) > 1e-9 || got.Slipped != want.Slipped {
			t.Errorf("size %v: got %+v, %v; want %+v", size, got, err, want)
		}
	}
}

func TestNoiseHasItsStatedSpread(t *testing.T) {
	const n, cv = 4000, 0.5
	sample := func(p *Params, metric func(Outcome) float64) (mean, sd float64) {
		values := make([]float64, n)
		for i := range values {
			outcome, err := simulate(t, p, eager{}, i)
			values[i] = metric(outcome)
			if err != nil {
				t.Fatal(err)
			}
		}
		return stat.MeanStdDev(values, nil)
	}
	factor := distuv.LogNormal{Mu: -math.Log1p(cv*cv) / 2, Sigma: math.Sqrt(math.Log1p(cv * cv))}
	sizes, team, demand := shop(), shop(), shop()
	sizes.SizeNoise, team.ProductivityNoise, demand.DemandNoise = cv, cv, cv
	sizes.Features[0].Size, team.Features[0].Size = 0, 0
	for p, want := range map[*Params]float64{sizes: factor.Survival(20.0 / 15), team: factor.CDF(15.0 / 20)} {
		mean, sd := sample(p, func(o Outcome) float64 { return float64(o.Slipped) })
		if math.Abs(mean-want) > 4*sd/math.Sqrt(n) {
			t.Errorf("%v slip, not %v", mean, want)
		}
	}
	early, late := math.Pow(1.01, -15), math.Pow(1.01, -40)
	spread := cv * math.Hypot(1000*early, math.Hypot(100*early+100*late, 400*late))
	mean, sd := sample(demand, func(o Outcome) float64 { return o.NPV })
	if math.Abs(mean-shopNPV(10)) > 4*sd/math.Sqrt(n) || math.Abs(sd/spread-1) > 0.1 {
		t.Errorf("the NPV is %v ± %v, not %v ± %v", mean, sd, shopNPV(10), spread)
	}
}

func TestAPolicyCannotCheat(t *testing.T) {
	for want, cheat := range map[string]func([]Operation){
		`handle 9 of "order"`:   func(o []Operation) { o[1].Throughput[0] = 9 },
		`requires "web"`:        func(o []Operation) { o[2].Running = true },
		"the root does not run": func(o []Operation) { o[1].Running = false },
		"2 of the 2 parts":      func(o []Operation) { o[1].Running = true },
		"0 of the 2 parts":      func(o []Operation) { o[0].Running, o[1].Running = true, false },
		"needs 1 of at least 0": func(o []Operation) { o[1].Throughput = nil },
		"throughputs [NaN]":     func(o []Operation) { o[1].Throughput[0] = math.NaN() },
	} {
		if _, err := simulate(t, shop(), eager{cheat}, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFaultsAreReported(t *testing.T) {
	for want, change := range map[string]func(*Params){
		"feature.base.after: the features form a cycle, base after web after base": func(p *Params) {
			p.Features[0].After = []string{"web"}
		},
		"service.shop.one_of: the services form a cycle, shop contains shop": func(p *Params) {
			p.Services[0].OneOf[1] = "shop"
		},

		`service.hand.time: unknown role "clerk"`:          func(p *Params) { p.Roles = nil },
		`service.hand.time.clerk: unknown flow "box"`:      func(p *Params) { p.Services[1].Time["clerk"]["box"] = 1 },
		`service.online.cost_per_unit: unknown flow "box"`: func(p *Params) { p.Services[2].CostPerUnit["box"] = 1 },
		`service.online.requires: unknown feature "app"`:   func(p *Params) { p.Services[2].Requires[0] = "app" },
		`feature.web.resources: unknown resource "server"`: func(p *Params) { p.Resources = nil },
		`demand.box: unknown flow "box"; use "order" or`:   func(p *Params) { p.Demand["box"] = 1 },
		"root: missing": func(p *Params) { p.Root = "" },
		`feature.3.name: "web" is also the name`: func(p *Params) {
			p.Features = append(p.Features, Feature{Name: "web"})
		},
		`built: "web" comes after "base"`:         func(p *Params) { p.Built = []string{"web"} },
		"release_days: the releases take 41 days": func(p *Params) { p.ReleaseDays[1] = 31 },
		"pay_days: day 15 comes after day 40":     func(p *Params) { slices.Reverse(p.PayDays) },
		"development.pay_days: day 41 is beyond":  func(p *Params) { p.Development.PayDays[0] = 41 },
		"development.team_size: has 3 numbers": func(p *Params) {
			p.Development.TeamSize = []float64{1, 2, 3}
		},
		"demand_by_period.order: has 4 numbers": func(p *Params) {
			p.DemandByPeriod = map[string][]float64{"order": {1, 2, 3, 4}}
		},
		`demand_by_period.box: unknown flow`: func(p *Params) {
			p.DemandByPeriod = map[string][]float64{"box": {1}}
		},
		"service: missing": func(p *Params) { p.Services, p.Root, p.Demand = nil, "", nil },
		`group.shops.features: unknown feature "app"`: func(p *Params) {
			p.Groups = []Group{{Name: "shops", Features: []string{"app"}}}
		},
		"service.shop: is made of other services": func(p *Params) { p.Services[0].CostPerDay = 1 },
		"service.hand: has both outputs_per_input": func(p *Params) {
			p.Services[1].InputsPerOutput = ratios{"x": nil}
		},
		"feature: has 10001 entries": func(p *Params) {
			p.Features = make([]Feature, maxItems+1)
		},
		`service.both.all_of: "hand" is already part of "shop"`: func(p *Params) {
			p.Root, p.Services = "both", append(p.Services, Service{Name: "both", AllOf: []string{"shop", "hand"}})
		},

		"warning: pay_days: costs after day 15 are never paid": func(p *Params) { p.PayDays = p.PayDays[:1] },
		"warning: feature.web.size: 21 points fit no release":  func(p *Params) { p.Features[1].Size = 21 },
		"warning: service.online: is not under the root": func(p *Params) {
			p.Services[0].OneOf = []string{"hand"}
		},
	} {
		var report input.Report
		p := shop()
		change(p)
		p.Check(&report)
		var found []string
		for _, e := range report.Errors {
			found = append(found, e.Error())
		}
		for _, e := range report.Warnings {
			found = append(found, "warning: "+e.Error())
		}
		if len(found) != 1 || !strings.HasPrefix(found[0], want) {
			t.Errorf("got %q, want %s", found, want)
		}
	}
}
