package milp

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

type (
	amounts = map[string]float64
	ratios  = map[string]map[string]float64
)

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func checked(t failer, p *releases.Params) *releases.Params {
	t.Helper()
	var report input.Report
	p.Check(&report)
	if len(report.Errors) > 0 {
		t.Fatalf("%v", report.Errors)
	}
	return p
}

func demandFaults(p *releases.Params) []*input.Error {
	var report input.Report
	CheckDemand(p, &report)
	return report.Errors
}

// solved is a solution with its plan unwrapped.
type solved struct {
	solution
	Plan Plan
}

type solver[O any] = func(context.Context, policies.Problem[releases.Params, O]) (solution, error)

func solve[O any](t failer, solver solver[O], p *releases.Params, options O) solved {
	t.Helper()
	s, err := solver(context.Background(), policies.Problem[releases.Params, O]{Params: p, Options: &options, Seed: 1})
	if err != nil {
		t.Fatalf("%+v: %v", options, err)
	}
	return solved{s, s.Plan.(Plan)}
}

func optimal(t failer, p *releases.Params, options Options) solved {
	t.Helper()
	return solve(t, Optimal, p, options)
}

func given(t failer, p *releases.Params, plan [][]string) solved {
	t.Helper()
	return solve(t, Given, p, GivenOptions{Releases: plan})
}

func planFaults(p *releases.Params, plan [][]string) []*input.Error {
	var report input.Report
	(&GivenOptions{Releases: plan}).Check(p, &report)
	return report.Errors
}

func simulate(t failer, p *releases.Params, rule releases.Policy, replication int) releases.Outcome {
	t.Helper()
	sim := engine.New()
	defer sim.Close()
	outcome, err := releases.Simulate(context.Background(), sim, random.NewSource(1, replication), p, rule)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return outcome
}

func need(t *testing.T, solver string) {
	t.Helper()
	if _, err := exec.LookPath(solver); err != nil && os.Getenv("CI") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
}

func near(a, b, share float64) bool { return math.Abs(a-b) <= share*math.Abs(b) }

// patentOffice is the report's example, with reconstructed parameters.
func patentOffice(t failer) *releases.Params {
	intake := ratios{"application": {"compliant": 0.7, "notice": 0.3}}
	adjudication, review := ratios{"compliant": {"adjudicated": 1}}, ratios{"adjudicated": {"letter": 1}}
	atomic := func(name string, flows, time ratios, requires ...string) releases.Service {
		return releases.Service{Name: name, OutputsPerInput: flows, Time: time, Requires: requires, CostPerDay: 200}
	}
	manual := atomic("AA", intake, ratios{"clerk": {"application": 0.25, "compliant": 0.125, "notice": 0.219}})
	manual.CostPerUnit = amounts{"application": 2, "compliant": 3, "notice": 1}
	return checked(t, &releases.Params{
		Horizon: 520, DiscountRate: 0.05 / 260, ReleaseDays: []int{60, 60, 60, 60},
		PayDays: []int{60, 120, 180, 240, 520},
		Demand:  amounts{"application": 100}, Roles: amounts{"clerk": 160, "examiner": 400},
		Resources: amounts{"licence": 20000}, Root: "office",
		Development: releases.Development{
			TeamSize: []float64{5}, Productivity: []float64{1}, CostPerPoint: 1040, OperationsCost: 0.25,
		},
		Features: []releases.Feature{
			{Name: "TF1", Size: 140}, {Name: "BF1", Size: 140, After: []string{"TF1"}},
			{Name: "BF2", Size: 280, After: []string{"BF1"}}, {Name: "BF3", Size: 280, After: []string{"BF1"}},
			{Name: "BF4", Size: 280, After: []string{"BF1"}, Resources: []string{"licence"}},
		},
		Services: []releases.Service{
			{Name: "office", AllOf: []string{"A", "B", "C"}},
			{Name: "A", OneOf: []string{"AA", "AB", "AC"}}, {Name: "B", OneOf: []string{"BA", "BB"}},
			{Name: "C", OneOf: []string{"CA", "CB"}},
			manual, atomic("AB", intake, ratios{"clerk": {"application": 0.145}}, "BF1"),
			atomic("AC", intake, nil, "BF4"),
			atomic("BA", adjudication, ratios{"examiner": {"compliant": 0.042, "adjudicated": 0.208}}),
			atomic("BB", adjudication, ratios{"examiner": {"adjudicated": 0.164}}, "BF2"),
			atomic("CA", review, ratios{"examiner": {"adjudicated": 0.021, "letter": 0.167}}),
			atomic("CB", review, ratios{"examiner": {"adjudicated": 0.017, "letter": 0.083}}, "BF3"),
		},
	})
}

// A maker draws projects with nested trees, both kinds of atomic service, shared features,
// side flows, rework and several demands. Some cannot be served.
type maker struct {
	*rand.Rand
	*releases.Params
	sideFlows bool
}

func newMaker(seed uint64, features, releaseCount int) *maker {
	m := &maker{Rand: rand.New(rand.NewPCG(seed, 0)), Params: &releases.Params{Roles: amounts{"clerk": 100}}}
	m.DiscountRate = []float64{0, 0.0002, 0.004}[m.IntN(3)]
	m.Resources = amounts{"r0": m.between(0, 9000), "r1": m.between(0, 9000)}
	m.Development = releases.Development{
		Productivity: []float64{0.5}, CostPerPoint: 50, OperationsCost: 0.1, InitialSize: 30,
	}
	for range releaseCount {
		m.ReleaseDays, m.Development.TeamSize = append(m.ReleaseDays, 10+m.IntN(10)),
			append(m.Development.TeamSize, float64(2+m.IntN(3)))
		m.Horizon += m.ReleaseDays[len(m.ReleaseDays)-1]
	}
	m.Horizon += 30 * m.IntN(5)
	m.PayDays, m.Development.PayDays = []int{7, 8 + m.IntN(m.Horizon-9), m.Horizon - m.IntN(2)},
		[]int{1 + m.IntN(m.Horizon-1), m.Horizon}
	for i := range features {
		f := releases.Feature{Name: fmt.Sprint("f", i), Size: float64(m.IntN(20))}
		if i > 0 && m.IntN(3) == 0 {
			f.After = []string{fmt.Sprint("f", m.IntN(i))}
		}
		if m.IntN(3) == 0 {
			f.Resources = []string{fmt.Sprint("r", m.IntN(2))}
		}
		m.Features = append(m.Features, f)
	}
	m.Shuffle(features, func(i, j int) { m.Features[i], m.Features[j] = m.Features[j], m.Features[i] })
	if m.IntN(5) == 0 {
		m.Built = []string{"f0"}
	}
	return m
}

func randomProject(t failer, seed uint64, features, releaseCount, stages int) *releases.Params {
	m := newMaker(seed, features, releaseCount)
	flow := func(i int) string { return fmt.Sprint("flow", i) }
	m.sideFlows = m.IntN(2) == 0
	var parts []string
	for i := range stages {
		parts = append(parts, m.choice(flow(i), flow(i+1), 1, false))
	}
	if m.sideFlows {
		parts = append(parts, m.atomic("side", []string{"waste", "waste", flow(1)}[m.IntN(3)], true, false))
	}
	m.Demand = amounts{flow(m.IntN(stages + 1)): m.between(20, 60)}
	if m.IntN(3) == 0 {
		m.Demand[flow(m.IntN(stages+1))] = m.between(20, 60)
	}
	m.sideFlows = false
	if m.IntN(4) == 0 {
		parts, m.Demand["report"] = append(parts, m.choice("data", "report", 0, false)), 15
	}
	m.Root = m.add(releases.Service{AllOf: parts})
	if seed%4 == 3 {
		m.addValues(2)
	}
	if m.IntN(3) == 0 {
		changing := names.Sorted(m.Demand)[0]
		m.DemandByPeriod = map[string][]float64{changing: {m.between(1, 30), m.between(1, 200), m.between(1, 90)}}
	}
	return checked(t, m.Params)
}

func (m *maker) between(low, high float64) float64 { return low + (high-low)*m.Float64() }

func (m *maker) add(s releases.Service) string {
	s.Name = fmt.Sprintf("s%d \"e1\"\n\\ é", len(m.Services)) // no LP file would survive this
	m.Services = append(m.Services, s)
	return s.Name
}

func (m *maker) choice(in, out string, depth int, gated bool) string {
	var alternatives []string
	for i := range 2 + m.IntN(2) {
		gated := gated || i > 0
		switch middle := fmt.Sprint(in, "-", len(m.Services)); {
		case depth > 0 && m.IntN(4) == 0:
			first := m.atomic(in, middle, m.IntN(2) == 0, gated)
			alternatives = append(alternatives,
				m.add(releases.Service{AllOf: []string{first, m.choice(middle, out, depth-1, false)}}))
		case depth > 0 && m.IntN(8) == 0:
			alternatives = append(alternatives, m.choice(in, out, depth-1, gated))
		default:
			alternatives = append(alternatives, m.atomic(in, out, m.IntN(2) == 0, gated))
		}
	}
	return m.add(releases.Service{OneOf: alternatives})
}

func (m *maker) atomic(in, out string, inputDriven, gated bool) string {
	s := releases.Service{
		CostPerDay: m.between(0, 200), CostPerUnit: amounts{in: m.between(8, 20)},
		Time: ratios{"clerk": {out: m.between(0, 0.03)}},
	}
	if gated {
		s.CostPerUnit[in] = m.between(0, 10)
		for _, f := range m.Perm(len(m.Features))[:1+m.IntN(2)] {
			s.Requires = append(s.Requires, m.Features[f].Name)
		}
	}
	switch side := m.sideFlows && in != "side" && m.IntN(3) == 0; {
	case !inputDriven:
		s.InputsPerOutput = ratios{out: {in: m.between(0.8, 1.4)}}
	case side && m.IntN(3) == 0:
		s.OutputsPerInput = ratios{in: {out: m.between(0.6, 1)}, "side": {out: 0.5}}
	case side:
		s.OutputsPerInput = ratios{in: {out: m.between(0.6, 1), "side": m.between(0, 0.3)}}
	default:
		s.OutputsPerInput = ratios{in: {out: m.between(0.7, 1.2)}}
	}
	return m.add(s)
}
