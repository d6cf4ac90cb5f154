package main

import (
	"context"
	_ "embed" // for the SimPy models
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed simpy_models.py
var simpyModel string

// replications is how many queues the maintenance file simulates. An experiment has several.
const replications = 5

const maintenanceFile = `model = "maintenance"
replications = %d
[parameters]
requests = %d
arrivals = { dist = "exponential", rate = 0.9 }
stage = [{ effort = { dist = "exponential", mean = 1 } }]
`

// The sizes of runs that the flag -customers does not set.
const (
	mostForSimPy   = 250_000 // which is seconds of its time, and so enough
	peersCustomers = 1_000_000
)

// A simulator is a program that simulates a model.
type simulator struct {
	name, style     string
	model           *model
	isSimPy, isPeer bool
	command         func(seed string) []string
	customers       int // of one command
	mean            func(output []byte) (float64, error)

	speeds, means []float64
}

// simulators returns SimPy, plansim and the peers, model by model.
func simulators(ctx context.Context, dir, python string, customers int, peers []*simulator) ([]*simulator, error) {
	python, version, err := findSimPy(ctx, python)
	if err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	plansim, file := filepath.Join(dir, "plansim.exe"), filepath.Join(dir, "mm1.toml")
	build := exec.CommandContext(ctx, "go", "build", "-o", plansim, "github.com/plansim/plansim/cmd/plansim")
	output, err := build.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("building plansim: %w\n%s", err, output)
	}
	if err := os.WriteFile(file, fmt.Appendf(nil, maintenanceFile, replications, customers), 0o600); err != nil {
		return nil, err
	}
	var all []*simulator
	add := func(name, style string, m *model, customers int, words ...string) *simulator {
		s := &simulator{name: name, style: style, model: m, customers: customers, mean: firstNumber}
		s.command = func(seed string) []string { return append(slices.Clone(words), seed) }
		all = append(all, s)
		return s
	}
	for _, m := range models {
		few := min(customers, mostForSimPy)
		add(version, m.name, m, few, python, "-c", simpyModel, m.name, strconv.Itoa(few)).isSimPy = true
		for _, peer := range peers {
			if peer.model == m {
				all = append(all, peer)
			}
		}
		for _, style := range m.styles {
			add("plansim", style.name, m, customers,
				self, "-style", style.name, "-customers", strconv.Itoa(customers), "-seed")
		}
		if m == models[0] {
			add("plansim run", "maintenance file", m, replications*customers,
				plansim, "run", file, "--json", "--workers=1", "--seed").mean = meanResponse
		}
	}
	return all, nil
}

func peer(name, program string, m *model) *simulator {
	return &simulator{
		name: name, style: m.name, model: m, isPeer: true, customers: peersCustomers, mean: firstNumber,
		command: func(string) []string { return []string{program} },
	}
}

// findSimPy also tries the system's Python, since Debian's packages serve only that one.
func findSimPy(ctx context.Context, chosen string) (python, version string, err error) {
	candidates := []string{"python3", "/usr/bin/python3", "python"}
	if chosen != "" {
		candidates = []string{chosen}
	}
	const ask = `import platform, simpy; print("SimPy", simpy.__version__, "on Python", platform.python_version())`
	for _, python := range candidates {
		if output, err := exec.CommandContext(ctx, python, "-c", ask).Output(); err == nil {
			return python, strings.TrimSpace(string(output)), nil
		}
	}
	return "", "", fmt.Errorf("no SimPy in %s; install Debian's python3-simpy3 or pip's simpy, "+
		"or name a Python with -python", strings.Join(candidates, ", "))
}

func firstNumber(output []byte) (float64, error) {
	for word := range strings.FieldsSeq(string(output)) {
		if number, err := strconv.ParseFloat(word, 64); err == nil {
			return number, nil
		}
	}
	return 0, errors.New("it printed no number")
}

func meanResponse(output []byte) (float64, error) {
	var results struct {
		Scenarios [1]struct {
			Policies [1]struct {
				Metrics struct{ Response struct{ Mean float64 } }
			}
		}
	}
	err := json.Unmarshal(output, &results)
	return results.Scenarios[0].Policies[0].Metrics.Response.Mean, err
}
