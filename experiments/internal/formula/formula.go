// Package formula compiles the expression of a rule.
//
// The syntax is that of expr-lang/expr, whose parser it uses. Only arithmetic, comparisons and
// choices are compiled, each to a closure of a known type. So a formula has no loop and no way out
// of the process, and it allocates nothing.
package formula

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/plansim/plansim/internal/spelling"
)

// maxNodes also bounds the work of one evaluation.
const maxNodes = 10_000

// Env is what the variables of a formula read.
type Env struct {
	Status, Item reflect.Value // structs
	Optimal      float64
	// Undefined is set when a formula compares something that is not a number, such as 0/0.
	Undefined bool
}

// A Term is a compiled expression. One of Number, Bool, Text and List is set.
type Term struct {
	Number func(*Env) float64
	Bool   func(*Env) bool
	Text   func(*Env) string
	List   []float64
	// Choices, if set, are all the values that Text can have.
	Choices []string

	isLiteral bool
}

// Constant returns the term of a number, a bool, a string or a list of numbers, and reports
// whether the value is one of those.
func Constant(value any) (Term, bool) {
	switch v := value.(type) {
	case float64:
		return Term{Number: func(*Env) float64 { return v }}, true
	case bool:
		return Term{Bool: func(*Env) bool { return v }}, true
	case string:
		return Term{Text: func(*Env) string { return v }}, true
	case []float64:
		return Term{List: v}, true
	default:
		return Term{}, false
	}
}

// Type names the term's type for a message.
func (t Term) Type() string {
	switch {
	case t.Number != nil:
		return "a number"
	case t.Bool != nil:
		return "true or false"
	case t.Text != nil:
		return "text"
	default:
		return "a list"
	}
}

// A Scope has the variables.
type Scope interface {
	// Lookup finds a variable, whose name may have dots.
	Lookup(name string) (Term, bool)
	// Names lists all variables, the most useful first.
	Names() []string
}

// Words are the values that every formula knows.
var Words = map[string]float64{"never": math.Inf(-1), "inf": math.Inf(1)}

// Compile checks an expression and returns its term.
func Compile(text string, scope Scope) (Term, error) {
	if strings.TrimSpace(text) == "" {
		return Term{}, errors.New("is empty; give an expression")
	}
	tree, err := parser.Parse(text)
	if syntax, ok := errors.AsType[*file.Error](err); ok {
		return Term{}, syntaxError(text, syntax)
	} else if err != nil {
		return Term{}, err
	}
	c := compiler{scope: scope}
	return c.compile(tree.Node)
}

func syntaxError(text string, syntax *file.Error) error {
	rest := string([]rune(text)[min(max(syntax.From, 0), len([]rune(text))):])
	switch {
	case strings.Contains(syntax.Message, "EOF"):
		return errors.New("ends too soon; a value or a closing bracket is missing")
	case strings.HasPrefix(rest, "="):
		return fmt.Errorf("cannot be read at %.20q; to compare, write ==, >= or <=", rest)
	default:
		return fmt.Errorf("cannot be read at %.20q: %s", rest, syntax.Message)
	}
}

type compiler struct {
	scope Scope
	nodes int
}

func (c *compiler) compile(node ast.Node) (Term, error) {
	c.nodes++
	if c.nodes > maxNodes {
		return Term{}, fmt.Errorf("has more than %d parts; use a program for so large a policy", maxNodes)
	}
	switch n := node.(type) {
	case *ast.IntegerNode:
		return literal(float64(n.Value)), nil
	case *ast.FloatNode:
		return literal(n.Value), nil
	case *ast.BoolNode:
		return literal(n.Value), nil
	case *ast.StringNode:
		return literal(n.Value), nil
	case *ast.IdentifierNode:
		return c.variable(n.Value)
	case *ast.MemberNode:
		if name, ok := dottedName(n); ok {
			return c.variable(name)
		}
		return c.item(n)
	case *ast.UnaryNode:
		return c.unary(n)
	case *ast.BinaryNode:
		return c.binary(n)
	case *ast.ConditionalNode:
		return c.conditional(n)
	case *ast.BuiltinNode:
		return c.call(n.Name, n.Arguments)
	case *ast.CallNode:
		return c.call(n.Callee.String(), n.Arguments)
	default:
		return Term{}, unsupported(node.String())
	}
}

func unsupported(what string) error {
	return fmt.Errorf("cannot use %.40q; a rule has arithmetic, comparisons, and, or, not, in, and a ? b : c", what)
}

func literal(value any) Term {
	term, _ := Constant(value)
	term.isLiteral = true
	return term
}

func dottedName(node ast.Node) (name string, ok bool) {
	switch n := node.(type) {
	case *ast.IdentifierNode:
		return n.Value, true
	case *ast.MemberNode:
		key, isKey := n.Property.(*ast.StringNode)
		head, isName := dottedName(n.Node)
		if isKey && isName {
			return head + "." + key.Value, true
		}
	}
	return "", false
}

func (c *compiler) variable(name string) (Term, error) {
	if term, ok := c.scope.Lookup(name); ok {
		return term, nil
	}
	if value, ok := Words[name]; ok {
		return literal(value), nil
	}
	const mostListed = 14
	known := c.scope.Names()
	if nearest, ok := spelling.Nearest(name, slices.Concat(known, []string{"true", "false", "never"})); ok {
		return Term{}, fmt.Errorf("there is no variable %.40q; did you mean %q?", name, nearest)
	}
	if i := slices.IndexFunc(known, func(other string) bool { return strings.HasPrefix(other, name+".") }); i >= 0 {
		return Term{}, fmt.Errorf("%.40q is a table; name one of its values, such as %s", name, known[i])
	}
	return Term{}, fmt.Errorf("there is no variable %.40q; add it to constants, or use a parameter or one of %s",
		name, strings.Join(known[:min(len(known), mostListed)], ", "))
}

// typed compiles a node that must have the type of a model term, for the use that is named.
func (c *compiler) typed(node ast.Node, model Term, use string) (Term, error) {
	term, err := c.compile(node)
	if err != nil || term.Type() == model.Type() {
		return term, err
	}
	cure := ""
	switch {
	case term.Bool != nil && model.Number != nil:
		cure = "; write (it ? 1 : 0)"
	case term.List != nil:
		cure = "; pick an item, as in [1]"
	}
	return Term{}, fmt.Errorf("%s needs %s, but %.40q is %s%s", use, model.Type(), node.String(), term.Type(), cure)
}

func (c *compiler) number(node ast.Node, use string) (func(*Env) float64, error) {
	term, err := c.typed(node, literal(0.0), use)
	return term.Number, err
}

func (c *compiler) condition(node ast.Node, use string) (func(*Env) bool, error) {
	term, err := c.typed(node, literal(false), use)
	return term.Bool, err
}

// item picks from a list, counting from 1. There is no number outside the list.
func (c *compiler) item(n *ast.MemberNode) (Term, error) {
	list, err := c.typed(n.Node, Term{}, "[ ]")
	if err != nil {
		return Term{}, err
	}
	position, err := c.number(n.Property, "[ ]")
	return Term{Number: func(e *Env) float64 {
		i := position(e)
		if i >= 1 && i <= float64(len(list.List)) && i == math.Trunc(i) {
			return list.List[int(i)-1]
		}
		return math.NaN()
	}}, err
}

func (c *compiler) conditional(n *ast.ConditionalNode) (Term, error) {
	holds, err := c.condition(n.Cond, "a choice")
	if err != nil {
		return Term{}, err
	}
	yes, err := c.compile(n.Exp1)
	if err != nil {
		return Term{}, err
	}
	no, err := c.typed(n.Exp2, yes, "the second value of a choice")
	switch {
	case err != nil:
		return Term{}, err
	case yes.Number != nil:
		return Term{Number: choose(holds, yes.Number, no.Number)}, nil
	case yes.Bool != nil:
		return Term{Bool: choose(holds, yes.Bool, no.Bool)}, nil
	case yes.Text != nil:
		return Term{Text: choose(holds, yes.Text, no.Text)}, nil
	default:
		return Term{}, errors.New("a choice cannot give a list; pick an item, as in [1]")
	}
}

func choose[T any](holds func(*Env) bool, yes, no func(*Env) T) func(*Env) T {
	return func(e *Env) T {
		if holds(e) {
			return yes(e)
		}
		return no(e)
	}
}
