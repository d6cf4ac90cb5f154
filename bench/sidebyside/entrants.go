package main

import (
	"context"
	_ "embed" // for the SimPy model
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

//go:embed simpy_mm1.py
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

// An entrant is a program that simulates the queue.
type entrant struct {
	name, style string
	against     string // the style of SimPy that it is compared with
	isSimPy     bool
	command     func(seed string) []string
	queues      int // simulated by one command
	mean        func(output []byte) (float64, error)

	speeds, means []float64
}

func entrants(ctx context.Context, dir, python string, customers int) ([]*entrant, error) {
	python, version, err := findSimPy(ctx, python)
	if err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	plansim, file := filepath.Join(dir, "plansim.exe"), filepath.Join(dir, "mm1.toml")
	output, err := exec.CommandContext(ctx, "go", "build", "-o", plansim,
		"github.com/plansim/plansim/cmd/plansim").CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("building plansim: %w\n%s", err, output)
	}
	if err := os.WriteFile(file, fmt.Appendf(nil, maintenanceFile, replications, customers), 0o600); err != nil {
		return nil, err
	}
	count := strconv.Itoa(customers)
	simpy := func(style string) *entrant {
		return &entrant{name: version, style: style, against: style, isSimPy: true, queues: 1, mean: firstNumber,
			command: func(seed string) []string { return []string{python, "-c", simpyModel, style, seed, count} }}
	}
	engine := func(name, style, against string) *entrant {
		return &entrant{name: name, style: style, against: against, queues: 1, mean: firstNumber,
			command: func(seed string) []string {
				return []string{self, "-style", style, "-seed", seed, "-customers", count}
			}}
	}
	return []*entrant{
		simpy("store"), engine("plansim", "store", "store"), engine("plansim", "callbacks", "store"),
		{name: "plansim run", style: "maintenance file", against: "store", queues: replications, mean: meanResponse,
			command: func(seed string) []string {
				return []string{plansim, "run", file, "--json", "--workers=1", "--seed", seed}
			}},
		engine("no simulator", "lindley", "store"),
		simpy("process-per-customer"), engine("plansim", "process-per-customer", "process-per-customer"),
	}, nil
}

func peer(name, program, style string) *entrant {
	return &entrant{
		name: name, style: style, against: style, queues: 1, mean: firstNumber,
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
	return "", "", fmt.Errorf("no SimPy in %s; install Debian's python3-simpy3 or pip's simpy, or name a Python with -python", strings.Join(candidates, ", "))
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
