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
	"regexp"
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
	Package string // on Debian
	Formula string // in Homebrew

	arguments func(Limits) []string
	read      func(p *Program, solution, log string, limits Limits) (Answer, error)
}

const problemFile, solutionFile = "plan.lp", "plan.sol"

// Solvers holds the outside solvers by name.
var Solvers = map[string]Solver{
	"cbc": {
		Name: "cbc", Package: "coinor-cbc", Formula: "cbc", read: readCBC,
		arguments: func(l Limits) []string {
			// With its preprocessing, cbc 2.10 can call a wrong answer optimal.
			return []string{problemFile, "preprocess", "off", "timeMode", "elapsed", "seconds", number(l.Seconds),
				"ratioGap", number(l.Gap),
				"increment", "1e-7", "solve", "solution", solutionFile}
		},
	},
	"glpsol": {
		Name: "glpsol", Package: "glpk-utils", Formula: "glpk", read: readGLPK,
		arguments: func(l Limits) []string {
			return []string{"--lp", problemFile, "--tmlim", strconv.Itoa(int(math.Ceil(l.Seconds))), "--mipgap",
				number(l.Gap),
				"--pcost", "--write", solutionFile}
		},
	},
}

// Find returns the solver's path, or says how to install it.
func (s Solver) Find() (string, error) {
	path, err := exec.LookPath(s.Name)
	if err != nil {
		return "", fmt.Errorf("%s is not on the PATH; install it with \"apt-get install %s\" or \"brew install %s\"",
			s.Name, s.Package, s.Formula)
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
	if err := os.WriteFile(filepath.Join(dir, problemFile), problem.Bytes(), 0o600); err != nil {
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
	if runError != nil {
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

func lastLines(log []byte) string {
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	return strings.Join(lines[max(0, len(lines)-3):], " / ")
}

var (
	cbcBound  = regexp.MustCompile(`(?m)^Lower bound: +(\S+)`)
	glpkBound = regexp.MustCompile(`(?m)^\+ *\d+: .* >= +(\d\S*) `)
	glpkHead  = regexp.MustCompile(`(?m)^s mip \d+ \d+ (\w) (\S+)`)
)

// lastNumber returns the number in a pattern's last match, or -Inf.
func lastNumber(pattern *regexp.Regexp, log string) float64 {
	if matches := pattern.FindAllStringSubmatch(log, -1); matches != nil {
		if x, err := strconv.ParseFloat(matches[len(matches)-1][1], 64); err == nil {
			return x
		}
	}
	return math.Inf(-1)
}

func unreadable(line string) error { return fmt.Errorf("its solution cannot be read at %.80q", line) }

// readCBC reads a line "STATUS - objective value COST", and then "NUMBER NAME VALUE DUAL" for some variables.
func readCBC(p *Program, solution, log string, limits Limits) (Answer, error) {
	head, rest, _ := strings.Cut(solution, "\n")
	status, cost, _ := strings.Cut(head, " - objective value ")
	answer := Answer{Bound: lastNumber(cbcBound, log) - 0.001} // it prints three decimals
	var err error
	answer.Cost, err = strconv.ParseFloat(strings.TrimSpace(cost), 64)
	switch {
	case strings.Contains(strings.ToLower(status), "infeasible"):
		return answer, ErrInfeasible
	case status == "Unbounded":
		return answer, ErrUnbounded
	case err != nil || (!strings.HasPrefix(status, "Optimal") && !strings.HasPrefix(status, "Stopped")):
		return answer, unreadable(head)
	case strings.Contains(status, "no integer solution"):
		return answer, nil
	case status == "Optimal": // which it also says when it has only ruled out gains above the gap
		answer.Optimal, answer.Bound = limits.Gap == 0, answer.Cost-limits.Gap*math.Abs(answer.Cost)
	}
	answer.Values = make([]float64, len(p.Variables))
	for line := range strings.Lines(rest) {
		var i int
		var name string
		var value float64
		_, err := fmt.Sscan(strings.TrimPrefix(line, "**"), &i, &name, &value)
		if err != nil || i < 0 || i >= len(p.Variables) || name != p.Variables[i].Name {
			return answer, unreadable(line)
		}
		answer.Values[i] = value
	}
	return answer, nil
}

// readGLPK reads a line "s mip ROWS COLUMNS STATUS COST", and then "j NUMBER VALUE" for each variable.
func readGLPK(p *Program, solution, log string, _ Limits) (Answer, error) {
	answer := Answer{Bound: lastNumber(glpkBound, log)}
	answer.Bound -= 1e-9 * math.Abs(answer.Bound) // it prints ten digits
	head := glpkHead.FindStringSubmatch(solution)
	if head == nil {
		return answer, unreadable(solution)
	}
	var err error
	answer.Cost, err = strconv.ParseFloat(head[2], 64)
	switch {
	case err != nil:
		return answer, unreadable(head[0])
	case head[1] == "n" || strings.Contains(log, "NO PRIMAL FEASIBLE"):
		return answer, ErrInfeasible
	case strings.Contains(log, "NO DUAL FEASIBLE") || strings.Contains(log, "UNBOUNDED"):
		return answer, ErrUnbounded
	case head[1] == "u" && strings.Contains(log, "TIME LIMIT"):
		return answer, nil
	case head[1] == "u":
		return answer, fmt.Errorf("it gave up; its last words were %q", lastLines([]byte(log)))
	case head[1] == "o":
		answer.Optimal, answer.Bound = true, answer.Cost
	}
	for line := range strings.Lines(solution) {
		var column int
		var value float64
		if _, err := fmt.Sscanf(line, "j %d %g", &column, &value); err == nil {
			answer.Values = append(answer.Values, value)
		}
	}
	if len(answer.Values) != len(p.Variables) {
		return answer, fmt.Errorf("its solution has %d values for %d variables", len(answer.Values), len(p.Variables))
	}
	return answer, nil
}
