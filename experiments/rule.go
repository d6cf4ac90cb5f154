package experiments

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/decision"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/formula"
	"github.com/plansim/plansim/internal/wording"
	"github.com/plansim/plansim/processes/input"
)

type ruleKeys struct {
	Expression string
	Constants  map[string]float64 `key:"constants,optional" doc:"more variables, which a sweep or a search can vary"`
}

// ruleKeys returns a type like the struct of that name, in which the expression has the model's key.
func (d *described[P, D, S, O]) ruleKeys() reflect.Type {
	doc := d.Doc + "; its variables are the parameters, the constants, " + strings.Join(d.shape.Names(), ", ")
	if d.Optimal != nil {
		doc += ", and optimal: " + d.OptimalDoc
	}
	fields := slices.Collect(reflect.TypeFor[ruleKeys]().Fields())
	fields[0].Tag = reflect.StructTag(fmt.Sprintf("key:%q doc:%q", d.Key, doc))
	return reflect.StructOf(fields)
}

// solvedAgain completes a boundPolicy that keeps nothing in a folder and exports nothing.
type solvedAgain[P, D any] struct{}

func (solvedAgain[P, D]) canRestore() bool { return false }

func (solvedAgain[P, D]) restore(Problem[P, struct{}], Stored) (rule D, err error) {
	return rule, errors.ErrUnsupported
}

func (solvedAgain[P, D]) export(string, *P) func(context.Context, io.Writer) error { return nil }

// A rulePolicy is the policy "rule" with its keys.
type rulePolicy[P, D, S, O any] struct {
	solvedAgain[P, D]
	*described[P, D, S, O]
	keys    ruleKeys
	options *O
}

func (d *described[P, D, S, O]) newRule(keys any, options *O) boundPolicy[P, D] {
	own := reflect.ValueOf(keys).Convert(reflect.TypeFor[ruleKeys]()).Interface().(ruleKeys)
	return rulePolicy[P, D, S, O]{described: d, keys: own, options: options}
}

func (r rulePolicy[P, D, S, O]) check(params *P, report *input.Report) { r.compile(params, report) }

func (r rulePolicy[P, D, S, O]) compile(params *P, report *input.Report) *decision.Rule {
	source := decision.Source{
		Key: r.Key, Expression: r.keys.Expression, Answer: r.Answer, Shape: r.shape, Constants: r.keys.Constants,
		Parameters: func() map[string]any { return bind.Values(params) }, HasOptimal: r.Optimal != nil,
	}
	if r.Names != nil {
		source.Choices = r.Names(params)
	}
	return decision.Compile(source, report)
}

func (r rulePolicy[P, D, S, O]) solve(ctx context.Context, problem Problem[P, struct{}]) (Solution[D], error) {
	var report input.Report
	compiled := &compiledRule[S]{rule: r.compile(problem.Params, &report), key: r.Key, shape: r.shape}
	if compiled.rule == nil {
		return Solution[D]{}, report.Errors[0]
	}
	if compiled.rule.UsesOptimal {
		var err error
		compiled.optimal, err = r.Optimal(ctx, problem)
		if refusal, ok := errors.AsType[*input.Error](err); ok {
			return Solution[D]{}, input.Errorf(r.Key, "cannot use optimal: %v", refusal)
		} else if err != nil {
			return Solution[D]{}, err
		}
	}
	plan := map[string]any{r.Key: r.keys.Expression}
	if len(r.keys.Constants) > 0 {
		plan["constants"] = r.keys.Constants
	}
	advice := r.Key + ": " + strings.Join(strings.Fields(r.keys.Expression), " ")
	return Solution[D]{
		Rule: r.Rule(problem.Params, r.options, Decider[S]{answerer: compiled}),
		Plan: plan, Advice: wording.Printable(advice + withConstants(r.keys.Constants)),
	}, nil
}

func withConstants(constants map[string]float64) string {
	if len(constants) == 0 {
		return ""
	}
	var values []string
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		values = append(values, fmt.Sprintf("%s = %.6g", name, constants[name]))
	}
	return ", with " + strings.Join(values, ", ")
}

// A compiledRule answers by an expression. Replications share it.
type compiledRule[S any] struct {
	rule    *decision.Rule
	key     string
	shape   *decision.Shape
	optimal Advisor[S] // nil unless it is used
	frames  sync.Pool
}

// A frame holds a status while it is judged, so that a decision leaves no garbage.
type frame[S any] struct {
	status           S
	env              formula.Env
	optimal, answers []float64
}

func (e *compiledRule[S]) one(status S) float64 {
	f := e.evaluate(status)
	answer := f.answers[0]
	e.frames.Put(f)
	return answer
}

func (e *compiledRule[S]) each(status S) []float64 {
	f := e.evaluate(status)
	answers := slices.Clone(f.answers)
	e.frames.Put(f)
	return answers
}

func (e *compiledRule[S]) evaluate(status S) *frame[S] {
	f, ok := e.frames.Get().(*frame[S])
	if !ok {
		f = &frame[S]{}
		f.env.Status = reflect.ValueOf(&f.status).Elem()
	}
	f.status, f.answers = status, f.answers[:0]
	count := e.shape.Count(f.env.Status)
	if e.optimal != nil {
		f.optimal = append(f.optimal[:0], make([]float64, count)...)
		e.optimal(&f.status, f.optimal)
	}
	for i := range count {
		item, asked := e.shape.Item(f.env.Status, i)
		if !asked {
			f.answers = append(f.answers, math.Inf(-1))
			continue
		}
		f.env.Item = item
		if e.optimal != nil {
			f.env.Optimal = f.optimal[i]
		}
		answer, err := e.rule.Evaluate(&f.env)
		if err != nil {
			fault.Abort(err)
		}
		f.answers = append(f.answers, answer)
	}
	return f
}

func (e *compiledRule[S]) blame(reason string) error {
	return fmt.Errorf("%s made a decision that is not allowed: %s", e.key, reason)
}
