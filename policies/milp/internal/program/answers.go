package program

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	cbcBound   = regexp.MustCompile(`(?m)^Lower bound: +(\S+)`)
	glpkBound  = regexp.MustCompile(`(?m)^\+ *\d+: .* >= +(-?\d\S*) `)
	highsBound = regexp.MustCompile(`(?m)^ +Dual bound +(-?\d\S*)`)
	highsHead  = regexp.MustCompile(`\nObjective (\S+)\r?\n# Columns \d+\r?\n`)
	glpkHead   = regexp.MustCompile(`(?m)^s mip \d+ \d+ (\w) (\S+)`)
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

// readHiGHS reads the lines "Model status" and STATUS, later "Objective COST" and "# Columns COUNT",
// and then "NAME VALUE" for each variable.
func readHiGHS(p *Program, solution, log string, limits Limits) (Answer, error) {
	answer := Answer{Bound: lastNumber(highsBound, log)}
	answer.Bound -= 1e-11 * math.Abs(answer.Bound) // it prints twelve digits
	lines := strings.SplitN(solution, "\n", 3)
	if len(lines) < 3 || strings.TrimSpace(lines[0]) != "Model status" {
		return answer, unreadable(solution)
	}
	status, head := strings.TrimSpace(lines[1]), highsHead.FindStringSubmatchIndex(solution)
	switch {
	case status == "Infeasible":
		return answer, ErrInfeasible
	case strings.HasSuffix(strings.ToLower(status), "unbounded"):
		return answer, ErrUnbounded
	case status != "Optimal" && status != "Time limit reached":
		return answer, fmt.Errorf("it gave up with the status %q", status)
	case status != "Optimal" && !strings.Contains(solution, "\nFeasible"):
		return answer, nil
	case head == nil:
		return answer, unreadable(solution)
	}
	var err error
	answer.Cost, err = strconv.ParseFloat(solution[head[2]:head[3]], 64)
	fields := strings.Fields(solution[head[1]:])
	if err != nil || len(fields) < 2*len(p.Variables) {
		return answer, unreadable(solution[head[0]:])
	}
	values := make([]float64, len(p.Variables))
	for i, v := range p.Variables {
		values[i], err = strconv.ParseFloat(fields[2*i+1], 64)
		if err != nil || fields[2*i] != v.Name {
			return answer, unreadable(fields[2*i] + " " + fields[2*i+1])
		}
	}
	answer.Values = values
	if status == "Optimal" && limits.Gap == 0 {
		answer.Optimal, answer.Bound = true, answer.Cost
	}
	return answer, nil
}
