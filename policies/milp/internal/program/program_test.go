package program

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func withEachSolver(t *testing.T, test func(*testing.T, Solver)) {
	for name, solver := range Solvers {
		t.Run(name, func(t *testing.T) {
			if _, err := solver.Find(); err != nil && os.Getenv("CI") != "" {
				t.Fatal(err)
			} else if err != nil {
				t.Skip(err)
			}
			test(t, solver)
		})
	}
}

// pair asks for 2x + 2y + z to be some total, where x and y are binary.
func pair(total float64) *Program {
	p := &Program{
		Notes:     []string{"two\nlines\r\x00 é" + strings.Repeat("long ", 999)},
		Variables: []Variable{{"x", 3, true}, {"z", 0, false}, {"y", 2, true}},
	}
	p.Require("total", []Term{{0, 2}, {1, 1}, {2, 2}}, Equal, total)
	return p
}

func TestAnswersAreRead(t *testing.T) {
	withEachSolver(t, func(t *testing.T, solver Solver) {
		answer, err := solver.Solve(t.Context(), pair(2.5), Limits{Seconds: 60})
		if err != nil || !answer.Optimal || answer.Cost != 2 || answer.Bound != 2 ||
			!slices.Equal(answer.Values, []float64{0, 0.5, 1}) {
			t.Errorf("%+v, %v", answer, err)
		}
		for _, total := range []float64{1.5, 6} { // the first is possible in fractions
			if _, err := solver.Solve(t.Context(), pair(total), Limits{Seconds: 60}); !errors.Is(err, ErrInfeasible) {
				t.Errorf("a total of %v gave %v", total, err)
			}
		}
	})
}

// A Program is always bounded, so this hands the solver a file of its own.
func TestAnUnboundedAnswerIsRead(t *testing.T) {
	withEachSolver(t, func(t *testing.T, solver Solver) {
		command := exec.CommandContext(t.Context(), solver.Name, solver.arguments(Limits{Seconds: 60})...)
		command.Dir = t.TempDir()
		const problem = "Minimize\n cost: - x - z\nSubject To\n a: x + z >= 1\nBinaries\n x\nEnd\n"
		writeError := solver.writeFiles(command.Dir, []byte(problem), Limits{})
		log, runError := command.Output()
		solution, readError := os.ReadFile(filepath.Join(command.Dir, solutionFile))
		if err := errors.Join(writeError, runError, readError); err != nil {
			t.Fatal(err)
		}
		if _, err := solver.read(pair(0), string(solution), string(log), Limits{}); !errors.Is(err, ErrUnbounded) {
			t.Errorf("got %v", err)
		}
	})
}

// marketSplit is a small problem that no solver finishes. With slack, solutions are easy to find.
func marketSplit(slack bool) *Program {
	p, r := &Program{}, rand.New(rand.NewPCG(1, 1))
	for i := range 60 {
		p.Add(Variable{"x" + strconv.Itoa(i), 0.0001, true})
	}
	for row := range 7 {
		var terms []Term
		for i := range 60 {
			terms = append(terms, Term{i, float64(r.IntN(100))})
		}
		if slack {
			terms = append(terms, Term{p.Add(Variable{"s" + strconv.Itoa(row), 1500, false}), 1500})
		}
		p.Require("r"+strconv.Itoa(row), terms, Equal, 1500)
	}
	return p
}

func TestTimeLimitsGiveNoFalseProof(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	withEachSolver(t, func(t *testing.T, solver Solver) {
		answer, err := solver.Solve(t.Context(), marketSplit(false), Limits{Seconds: 0.2})
		if err != nil || answer.Optimal || answer.Values != nil {
			t.Errorf("without slack: %+v, %v", answer, err)
		}
		answer, err = solver.Solve(t.Context(), marketSplit(true), Limits{Seconds: 0.2})
		if err != nil || answer.Optimal ||
			(answer.Values != nil && (answer.Bound >= answer.Cost || math.IsInf(answer.Bound, 0))) {
			t.Errorf("with slack: %+v, %v", answer, err)
		}
	})
}

func TestGarbledSolutionsAreRefused(t *testing.T) {
	for _, solution := range []string{
		"", "Optimal - objective value 2\n 7 x 1 0\n", "Optimal - objective value 2\n 0 y 1 0\n",
		"s mip 1 3 o 2\nj 1 0\n",
		"Model status\nOptimal\n\nFeasible\nObjective 2\n# Columns 3\nx 0\ny 1\nz 0\n",
	} {
		for name, solver := range Solvers {
			if answer, err := solver.read(pair(0), solution, "", Limits{}); err == nil {
				t.Errorf("%s read %q as %+v", name, solution, answer)
			}
		}
	}
}
