package decision

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/plansim/plansim/experiments/internal/formula"
	"github.com/plansim/plansim/processes/input"
)

// A Source is a rule as the file has it, with all that it may name.
type Source struct {
	Key, Expression string
	Answer          Answer
	Shape           *Shape
	Constants       map[string]float64
	// Parameters is called only if the rule names something that is not found elsewhere.
	Parameters func() map[string]any
	// Choices has the values of those variables of the status that are text.
	Choices    map[string][]string
	HasOptimal bool
}

// A Rule is a compiled Source.
type Rule struct {
	// UsesOptimal says that the Env must have that.
	UsesOptimal bool

	source     Source
	value      func(*formula.Env) float64
	used       map[string]bool // constants
	parameters map[string]formula.Term
}

var variableName = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

// Compile returns nil if it has told the report of an error.
func Compile(source Source, report *input.Report) *Rule {
	r := &Rule{source: source, used: map[string]bool{}}
	errorsBefore, constants := len(report.Errors), slices.Sorted(maps.Keys(source.Constants))
	for _, name := range constants {
		if !variableName.MatchString(name) {
			report.Errorf("constants."+name, "cannot be a variable; use letters, digits and _, and begin with a letter")
		} else if r.isTaken(name) {
			report.Errorf("constants."+name, "is a variable or a parameter already; give the constant another name")
		}
	}
	term, err := formula.Compile(source.Expression, r)
	switch {
	case err != nil:
		report.Errorf(source.Key, "%v", err)
	case source.Answer == YesNo && term.Bool != nil:
		r.value = func(e *formula.Env) float64 { return oneIf(term.Bool(e)) }
	case source.Answer == YesNo:
		report.Errorf(source.Key, "must give true or false, but gives %s; compare it with something", term.Type())
	case term.Number == nil:
		report.Errorf(source.Key, "must give a number, but gives %s; choose one with condition ? a : b", term.Type())
	default:
		r.value = term.Number
	}
	r.parameters = nil
	if len(report.Errors) > errorsBefore {
		return nil
	}
	for _, name := range constants {
		if !r.used[name] {
			report.Warnf("constants."+name, "is not used by %s", source.Key)
		}
	}
	return r
}

func (r *Rule) isTaken(name string) bool {
	_, isStatus := r.source.Shape.lookup(name)
	_, isWord := formula.Words[name]
	_, isParameter := r.flatParameters()[name]
	return isStatus || isWord || isParameter || name == "optimal"
}

// Lookup implements [formula.Scope].
func (r *Rule) Lookup(name string) (formula.Term, bool) {
	if term, ok := r.source.Shape.lookup(name); ok {
		term.Choices = r.source.Choices[name]
		return term, true
	}
	if value, ok := r.source.Constants[name]; ok {
		r.used[name] = true
		return formula.Constant(value)
	}
	if name == "optimal" && r.source.HasOptimal {
		r.UsesOptimal = true
		return formula.Term{Number: func(e *formula.Env) float64 { return e.Optimal }}, true
	}
	term, ok := r.flatParameters()[name]
	return term, ok
}

// Names implements [formula.Scope].
func (r *Rule) Names() []string {
	names := r.source.Shape.Names()
	if r.source.HasOptimal {
		names = append(names, "optimal")
	}
	names = append(names, slices.Sorted(maps.Keys(r.source.Constants))...)
	return append(names, slices.Sorted(maps.Keys(r.flatParameters()))...)
}

func (r *Rule) flatParameters() map[string]formula.Term {
	if r.parameters == nil {
		r.parameters = map[string]formula.Term{}
		for key, value := range r.source.Parameters() {
			r.addParameter(key, value)
		}
	}
	return r.parameters
}

// addParameter names each value by its dotted path, in which an item goes by its name or its position.
func (r *Rule) addParameter(path string, value any) {
	switch v := value.(type) {
	case map[string]any:
		for key, inner := range v {
			r.addParameter(path+"."+key, inner)
		}
	case []any:
		var numbers []float64
		for i, item := range v {
			if number, ok := item.(float64); ok {
				numbers = append(numbers, number)
				continue
			}
			table, _ := item.(map[string]any)
			label, isNamed := table["name"].(string)
			if !isNamed {
				label = strconv.Itoa(i + 1)
			}
			r.addParameter(path+"."+label, item)
		}
		if numbers != nil {
			r.addParameter(path, numbers)
		}
	default:
		if term, ok := formula.Constant(value); ok {
			r.parameters[path] = term
		}
	}
}

// Evaluate returns the answer for the status and the item of an Env. A Count is rounded up.
func (r *Rule) Evaluate(env *formula.Env) (float64, error) {
	const rounding = 1e-9
	env.Undefined = false
	value, answer := r.value(env), r.source.Answer
	if answer == Count {
		value = math.Ceil(value - rounding)
	}
	switch {
	case env.Undefined || math.IsNaN(value):
		return 0, fmt.Errorf("%s meets something that is not a number, such as 0/0 or an item beyond a list, at %s",
			r.source.Key, r.source.Shape.describe(env))
	case answer != YesNo && !answer.allows(value):
		return 0, fmt.Errorf("%s gives %v at %s, but must give %s; bound it with min and max",
			r.source.Key, value, r.source.Shape.describe(env), answer.accepts())
	}
	return value, nil
}
