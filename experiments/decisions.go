package experiments

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/plansim/plansim/experiments/internal/bind"
	"github.com/plansim/plansim/experiments/internal/decision"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/jsonschema"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
)

// Decisions describe what a model's policy sees and decides, so that users can write one without Go.
// [AddDecisions] makes the policies "rule" and "external" of them.
//
// S is the struct of the status. Each field with a tag such as key:"faults" is a variable of a rule, and
// is sent to a program. It is a bool, int, float64 or string. One field may be a slice of such structs:
// there is then an answer for each item, and a rule also sees the item's fields. If one of those is a
// bool that is tagged key:"name,asked", the items in which it is false get the answer −∞.
//
// O is the struct of any keys that both policies have besides their own, tagged as for a [Policy].
type Decisions[P, D, S, O any] struct {
	// Key is that of a rule's expression, such as "when", and Doc says what it decides.
	Key, Doc string
	Answer   Answer
	// Rule returns the model's kind of policy, which asks the decider. The parameters are as the policy
	// believes them to be. For a program it is called in each replication.
	Rule func(params *P, options *O, decider Decider[S]) D

	// Optimal, if set, solves for the variable "optimal". It is called only for a rule that uses that.
	// OptimalDoc says what it is.
	Optimal    func(ctx context.Context, problem Problem[P, struct{}]) (Advisor[S], error)
	OptimalDoc string
	// Names, if set, lists the values of the variables that are strings, so that a slip in one is found.
	Names func(params *P) map[string][]string
	// Growth, if set, says by how much a metric grew between two decisions, and so gives a program its
	// rewards early. What it leaves out, or gets wrong, is made up at the end. The parameters are the true ones.
	Growth func(params *P, metric string, before *S, answers []float64, after *S) float64
	// StandIn, if set, answers for a program in the trials that a model's Adjust or a solver makes.
	// By default each answer there is 0.
	StandIn Advisor[S]
}

// An Advisor fills in a number for each answer to a status. Replications share it.
type Advisor[S any] func(status *S, values []float64)

// An Answer is the type of a decision.
type Answer = decision.Answer

// The answers.
const (
	// YesNoAnswer is true or false, which as a number is 1 or 0.
	YesNoAnswer = decision.YesNo
	// NumberAnswer is any finite number.
	NumberAnswer = decision.Number
	// CountAnswer is a whole number from 0 to 100,000. A rule's is rounded up.
	CountAnswer = decision.Count
	// ScoreAnswer ranks the items. It is −∞ for one that is not to be chosen.
	ScoreAnswer = decision.Score
)

// A Decider is a user's rule or program. If that fails, its methods fail the replication and do not return.
type Decider[S any] struct {
	answerer[S]
	// during is set for a program, and returns the policy that asks it in one replication.
	during func(*Replication) any
}

type answerer[S any] interface {
	one(status S) float64
	each(status S) []float64
	blame(reason string) error
}

// Yes asks for a [YesNoAnswer].
func (d Decider[S]) Yes(status S) bool { return d.one(status) == 1 }

// Number asks for the answer to a status without items.
func (d Decider[S]) Number(status S) float64 { return d.one(status) }

// Each asks for the answer for each item.
func (d Decider[S]) Each(status S) []float64 { return d.each(status) }

// Refuse fails the replication, since the last decision is not allowed for this reason.
func (d Decider[S]) Refuse(format string, args ...any) {
	fault.Abort(d.blame(fmt.Sprintf(format, args...)))
}

func (d Decider[S]) inReplication(run *Replication) any {
	if d.during == nil {
		return nil
	}
	return d.during(run)
}

// During returns the policy to use in a replication, for one that [Model.SolvePolicy] gave as a part of
// another. That is the policy itself, unless it embeds the [Decider] of a program.
func During[D any](run *Replication, part D) D {
	if decider, ok := any(part).(interface{ inReplication(*Replication) any }); ok {
		if bound, ok := decider.inReplication(run).(D); ok {
			return bound
		}
	}
	return part
}

// described is Decisions that have been given to a model.
type described[P, D, S, O any] struct {
	Decisions[P, D, S, O]
	model string
	shape *decision.Shape
}

// AddDecisions gives a model the policies "rule" and "external". Call it from an init function, after
// adding the policy that a file without any is to get. It panics if the decisions are incomplete.
func AddDecisions[P, D, S, O any](model *Model[P, D], decisions Decisions[P, D, S, O]) {
	answers := []Answer{YesNoAnswer, NumberAnswer, CountAnswer, ScoreAnswer}
	if decisions.Key == "" || decisions.Rule == nil || !slices.Contains(answers, decisions.Answer) {
		panic(fmt.Sprintf("plansim: the decisions of model %q need a Key, an Answer and a Rule", model.Name))
	}
	d := &described[P, D, S, O]{decisions, model.Name, decision.ShapeOf(reflect.TypeFor[S]())}
	addDecider(model, "rule", "your own expression: "+d.Doc, d.ruleKeys(), d.newRule)
	addDecider(model, "external", "your own program, in any language: "+d.Doc,
		reflect.TypeFor[programKeys](), d.newProgram)
}

// addDecider adds a policy that has the keys of two structs: its own, whose type is known only
// now, and the model's.
func addDecider[P, D, O any](model *Model[P, D], kind, summary string, own reflect.Type,
	bound func(own any, options *O) boundPolicy[P, D]) {
	keys := reflect.StructOf([]reflect.StructField{
		{Name: "Own", Type: own, Tag: `key:",embed"`},
		{Name: "Options", Type: reflect.TypeFor[O](), Tag: `key:",embed"`},
	})
	addKind(model, PolicyInfo{Kind: kind, Summary: summary, Keys: spec.KeysOfType(keys)}, policyKind[P, D]{
		yields: true,
		place: func(d jsonschema.Definitions, name string) *jsonschema.Place {
			return bind.PlaceOfType(d, name, keys)
		},
		bind: func(binder *bind.Binder, table *tree.Node, path string) (boundPolicy[P, D], bool) {
			values := reflect.New(keys).Elem()
			good := bind.FillValue(binder, table, path, values, spec.PolicyKeys...)
			return bound(values.Field(0).Interface(), values.Field(1).Addr().Interface().(*O)), good
		},
	})
}
