package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/expr-lang/expr/ast"

	"github.com/plansim/plansim/internal/spelling"
)

var arithmetic = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	"*":  multiply,
	"/":  func(a, b float64) float64 { return a / b },
	"%":  math.Mod,
	"^":  math.Pow,
	"**": math.Pow,
}

// multiply takes 0 × ∞ for 0, so that a factor of 0 switches off a threshold that is infinite.
func multiply(a, b float64) float64 {
	if (a == 0 && math.IsInf(b, 0)) || (b == 0 && math.IsInf(a, 0)) {
		return 0
	}
	return a * b
}

var comparisons = map[string]func(a, b float64) bool{
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
	"==": func(a, b float64) bool { return a == b },
}

var functions = map[string]func(float64) float64{
	"abs": math.Abs, "ceil": math.Ceil, "floor": math.Floor, "round": math.Round,
	"sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log,
}

var extremes = map[string]func(a, b float64) float64{"min": math.Min, "max": math.Max}

const functionNames = "min, max, abs, ceil, floor, round, sqrt, exp and log"

func (c *compiler) unary(n *ast.UnaryNode) (Term, error) {
	if n.Operator == "not" || n.Operator == "!" {
		holds, err := c.condition(n.Node, n.Operator)
		return negation(holds), err
	}
	value, err := c.number(n.Node, n.Operator)
	if n.Operator == "+" {
		return Term{Number: value}, err
	}
	return Term{Number: func(e *Env) float64 { return -value(e) }}, err
}

func negation(holds func(*Env) bool) Term { return Term{Bool: func(e *Env) bool { return !holds(e) }} }

func (c *compiler) binary(n *ast.BinaryNode) (Term, error) {
	switch n.Operator {
	case "and", "&&", "or", "||":
		return c.logic(n)
	case "==":
		return c.equal(n.Left, n.Right)
	case "!=":
		same, err := c.equal(n.Left, n.Right)
		return negation(same.Bool), err
	case "in":
		return c.among(n)
	}
	calculate, compare := arithmetic[n.Operator], comparisons[n.Operator]
	if calculate == nil && compare == nil {
		return Term{}, unsupported(n.Operator)
	}
	left, err := c.number(n.Left, n.Operator)
	if err != nil {
		return Term{}, err
	}
	right, err := c.number(n.Right, n.Operator)
	if compare != nil {
		return comparison(compare, left, right), err
	}
	return Term{Number: func(e *Env) float64 { return calculate(left(e), right(e)) }}, err
}

func comparison(compare func(a, b float64) bool, left, right func(*Env) float64) Term {
	return Term{Bool: func(e *Env) bool {
		a, b := left(e), right(e)
		if math.IsNaN(a) || math.IsNaN(b) {
			e.Undefined = true
		}
		return compare(a, b)
	}}
}

func (c *compiler) logic(n *ast.BinaryNode) (Term, error) {
	left, err := c.condition(n.Left, n.Operator)
	if err != nil {
		return Term{}, err
	}
	right, err := c.condition(n.Right, n.Operator)
	if n.Operator == "and" || n.Operator == "&&" {
		return Term{Bool: func(e *Env) bool { return left(e) && right(e) }}, err
	}
	return Term{Bool: func(e *Env) bool { return left(e) || right(e) }}, err
}

func (c *compiler) equal(first, second ast.Node) (Term, error) {
	a, err := c.compile(first)
	if err != nil {
		return Term{}, err
	}
	b, err := c.typed(second, a, fmt.Sprintf("a comparison with %.40q", first.String()))
	switch {
	case err != nil:
		return Term{}, err
	case a.Number != nil:
		return comparison(comparisons["=="], a.Number, b.Number), nil
	case a.Bool != nil:
		return Term{Bool: func(e *Env) bool { return a.Bool(e) == b.Bool(e) }}, nil
	case a.Text != nil:
		same := func(e *Env) bool { return a.Text(e) == b.Text(e) }
		return Term{Bool: same}, errors.Join(checkChoice(first, a, b), checkChoice(second, b, a))
	default:
		return Term{}, errors.New("lists cannot be compared; pick an item, as in [1]")
	}
}

// checkChoice refuses a comparison with a name that the variable can never have.
func checkChoice(node ast.Node, variable, value Term) error {
	if variable.Choices == nil || !value.isLiteral || slices.Contains(variable.Choices, value.Text(nil)) {
		return nil
	}
	name := value.Text(nil)
	return fmt.Errorf("%s is never %.40q; %s", node, name, spelling.Suggest(name, variable.Choices))
}

func (c *compiler) among(n *ast.BinaryNode) (Term, error) {
	list, ok := n.Right.(*ast.ArrayNode)
	if !ok || len(list.Nodes) == 0 {
		return Term{}, errors.New("in needs some values in brackets, as in [5, 10, 15]")
	}
	var tests []func(*Env) bool
	for _, value := range list.Nodes {
		same, err := c.equal(n.Left, value)
		if err != nil {
			return Term{}, err
		}
		tests = append(tests, same.Bool)
	}
	return Term{Bool: func(e *Env) bool {
		return slices.ContainsFunc(tests, func(holds func(*Env) bool) bool { return holds(e) })
	}}, nil
}

func (c *compiler) call(name string, arguments []ast.Node) (Term, error) {
	function, extreme := functions[name], extremes[name]
	switch {
	case function == nil && extreme == nil:
		return Term{}, fmt.Errorf("there is no function %.40q; a rule has %s", name, functionNames)
	case function != nil && len(arguments) != 1:
		return Term{}, fmt.Errorf("%s takes one number, but got %d", name, len(arguments))
	case extreme != nil && len(arguments) < 2:
		return Term{}, fmt.Errorf("%s takes two numbers or more, but got %d", name, len(arguments))
	}
	values := make([]func(*Env) float64, len(arguments))
	for i, argument := range arguments {
		var err error
		values[i], err = c.number(argument, name)
		if err != nil {
			return Term{}, err
		}
	}
	if function != nil {
		return Term{Number: func(e *Env) float64 { return function(values[0](e)) }}, nil
	}
	return Term{Number: func(e *Env) float64 {
		found := values[0](e)
		for _, value := range values[1:] {
			found = extreme(found, value(e))
		}
		return found
	}}, nil
}
