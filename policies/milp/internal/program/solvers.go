package program

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// What a solver may answer in place of a solution.
var (
	ErrInfeasible = errors.New("the problem has no solution")
	ErrUnbounded  = errors.New("the problem's cost has no lower limit")
)

// Limits say when a solver may stop without a proof.
type Limits struct {
	Seconds float64
	Gap     float64 // a share of the cost
}

// An Answer is what a solver found.
type Answer struct {
	Values  []float64 // by variable; nil if the time ran out before any solution
	Cost    float64
	Bound   float64 // -Inf if the solver gave none
	Optimal bool
}

// A Solver is an outside program. It runs in a folder of its own, on files with fixed names.
type Solver struct {
	Name    string
	install string // the commands that install it

	arguments func(Limits) []string
	options   func(Limits) string // the text of optionsFile, if it takes one
	read      func(p *Program, solution, log string, limits Limits) (Answer, error)
}

const problemFile, solutionFile, optionsFile = "plan.lp", "plan.sol", "options.txt"

// Solvers holds the outside solvers by name.
var Solvers = map[string]Solver{
	"cbc": {
		Name: "cbc", install: `"apt-get install coinor-cbc" or "brew install cbc"`, read: readCBC,
		arguments: func(l Limits) []string {
			// With its preprocessing, cbc 2.10 can call a wrong answer optimal.
			return []string{
				problemFile, "preprocess", "off", "timeMode", "elapsed", "seconds", number(l.Seconds),
				"ratioGap", number(l.Gap), "increment", "1e-7", "solve", "solution", solutionFile,
			}
		},
	},
	"glpsol": {
		Name: "glpsol", install: `"apt-get install glpk-utils" or "brew install glpk"`, read: readGLPK,
		arguments: func(l Limits) []string {
			return []string{
				"--lp", problemFile, "--tmlim", strconv.Itoa(int(math.Ceil(l.Seconds))),
				"--mipgap", number(l.Gap), "--pcost", "--write", solutionFile,
			}
		},
	},
	"highs": {
		Name: "highs", install: `"conda install -c conda-forge highs" or "brew install highs"`, read: readHiGHS,
		arguments: func(l Limits) []string {
			return []string{
				"--options_file", optionsFile, "--time_limit", number(l.Seconds), "--solution_file", solutionFile,
				problemFile,
			}
		},
		// By default it calls a plan optimal that is within 0.01%, and takes the threads that the runner uses.
		options: func(l Limits) string {
			return "mip_rel_gap = " + number(l.Gap) + "\nmip_abs_gap = 1e-7\nthreads = 1\n"
		},
	},
}

// Find returns the solver's path, or says how to install it.
func (s Solver) Find() (string, error) {
	path, err := exec.LookPath(s.Name)
	if err != nil {
		return "", fmt.Errorf("%s is not on the PATH; install it with %s", s.Name, s.install)
	}
	return path, nil
}

// Solve runs the solver. One that overstays its time limit by far is ended, with no solution.
func (s Solver) Solve(ctx context.Context, p *Program, limits Limits) (Answer, error) {
	path, err := s.Find()
	if err != nil {
		return Answer{}, err
	}
	dir, err := os.MkdirTemp("", "plansim-")
	if err != nil {
		return Answer{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	var problem bytes.Buffer
	if err := p.WriteLP(&problem); err != nil {
		return Answer{}, err
	}
	if err := s.writeFiles(dir, problem.Bytes(), limits); err != nil {
		return Answer{}, err
	}
	deadline, cancel := context.WithTimeout(ctx, time.Duration((2*limits.Seconds+10)*float64(time.Second)))
	defer cancel()
	command := exec.CommandContext(deadline, path, s.arguments(limits)...)
	command.Dir, command.WaitDelay = dir, time.Second
	log, runError := command.CombinedOutput()
	if deadline.Err() != nil {
		return Answer{Bound: math.Inf(-1)}, ctx.Err()
	}
	solution, readError := os.ReadFile(filepath.Join(dir, solutionFile))
	if runError != nil && (readError != nil || !s.warned(runError)) {
		return Answer{}, fmt.Errorf("%s failed (%w); its last words were %q", s.Name, runError, lastLines(log))
	}
	if readError != nil {
		return Answer{}, fmt.Errorf("%s wrote no solution; its last words were %q", s.Name, lastLines(log))
	}
	answer, err := s.read(p, string(solution), string(log), limits)
	if err != nil {
		return Answer{}, fmt.Errorf("%s: %w", s.Name, err)
	}
	return answer, nil
}

// warned reports whether a solver's exit status only means that it warned, as highs may at its time limit.
func (s Solver) warned(runError error) bool {
	exit, ok := errors.AsType[*exec.ExitError](runError)
	return ok && s.Name == "highs" && exit.ExitCode() == 1
}

func (s Solver) writeFiles(dir string, problem []byte, limits Limits) error {
	if s.options != nil {
		if err := os.WriteFile(filepath.Join(dir, optionsFile), []byte(s.options(limits)), 0o600); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, problemFile), problem, 0o600)
}

func lastLines(log []byte) string {
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	return strings.Join(lines[max(0, len(lines)-3):], " / ")
}
