package milp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp/internal/program"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

const (
	builtin = "builtin"
	// defaultWork bounds the builtin solver, and defaultSeconds an outside one, if the user sets no limit.
	defaultWork    = 20e6
	defaultSeconds = 600
)

// Options are the keys of [Optimal].
type Options struct {
	// Solver is "builtin", which is the default, or the name of an outside one.
	Solver      string       `key:"solver" oneof:"builtin,cbc,glpsol,highs" default:"builtin" doc:"the others are run from the PATH"`
	TimeLimit   *float64     `key:"time_limit" above:"0" max:"1e6" unit:"seconds" doc:"by default builtin stops after a fixed amount of work, and the others after 600 seconds"`
	Gap         float64      `key:"gap" min:"0" max:"1" default:"0" doc:"stop once the bound is within this share of the NPV"`
	Sensitivity *DemandRange `key:"sensitivity" doc:"asks for both demand sensitivity analyses; {} will do"`
	WorkAhead   bool         `key:"work_ahead" default:"false" doc:"a team that is done early starts on the later releases"`
}

// Check reports what is wrong with the options.
func (o *Options) Check(p *releases.Params, report *input.Report) {
	if _, ok := program.Solvers[o.Solver]; !ok && cmp.Or(o.Solver, builtin) != builtin {
		known := append(names.Sorted(program.Solvers), builtin)
		report.Errorf("solver", "unknown solver %q; %s", o.Solver, spelling.Suggest(o.Solver, known))
	}
	if o.TimeLimit != nil && !(*o.TimeLimit > 0 && *o.TimeLimit <= 1e6) {
		report.Errorf("time_limit", "must be above 0 and at most 1,000,000 seconds, not %v", *o.TimeLimit)
	}
	if !(o.Gap >= 0 && o.Gap <= 1) {
		report.Errorf("gap", "must be from 0 to 1, not %v", o.Gap)
	}
	if o.Sensitivity != nil {
		o.Sensitivity.check(p, report)
	}
}

// Optimal finds the plan with the highest NPV, or the best that it can within its limits.
// Its rule is a *[Rule].
func Optimal(
	ctx context.Context, problem policies.Problem[releases.Params, Options],
) (policies.Solution[releases.Policy], error) {
	options := *cmp.Or(problem.Options, &Options{})
	options.Solver = cmp.Or(options.Solver, builtin)
	problem.Options = &options
	pr, err := prepare(problem.Params, options.Check)
	if err != nil {
		return solution{}, err
	}
	solve := pr.solveOutside
	if options.Solver == builtin {
		solve = pr.solveBuiltin
	}
	found, err := solve(ctx, problem)
	if err != nil {
		return solution{}, err
	}
	plan, err := pr.plan(ctx, found.decisions, options.WorkAhead)
	if err != nil {
		return solution{}, err
	}
	plan.Solver, plan.Bound = options.Solver, new(max(found.bound, plan.NPV))
	if found.proved {
		plan.Status, *plan.Bound = Proved, plan.NPV
	}
	if plan.gap() > options.Gap+1e-6 && !found.rounded {
		found.warnings = append(found.warnings, unprovedWarning(&plan))
	}
	if options.Sensitivity != nil {
		problem.Say("varying the demand")
		plan.Sensitivity = pr.analyse(ctx, found.decisions, options.Sensitivity)
	}
	s, err := pr.solution(found.decisions, plan)
	s.Warnings = append(s.Warnings, found.warnings...)
	return s, cmp.Or(ctx.Err(), err)
}

// A solverResult is what a solver found.
type solverResult struct {
	decisions
	bound    float64 // on the NPV
	proved   bool
	rounded  bool // the solver finished, but rounding spoils its proof
	warnings []string
}

func (f *solverResult) warn(format string, args ...any) {
	f.warnings = append(f.warnings, english.Sprintf(format, args...))
}

func unprovedWarning(plan *Plan) string {
	cure := "allow more time with time_limit, or accept this with gap"
	if plan.Solver == builtin {
		cure += `, or try solver = "highs", "cbc" or "glpsol"`
	}
	return fmt.Sprintf("the plan is not proved optimal: another may be up to %.2g%% better; %s", 100*plan.gap(), cure)
}

// gap is the distance to the bound as a share of the NPV.
func (p *Plan) gap() float64 {
	return gapBetween(p.NPV, *p.Bound)
}

func gapBetween(npv, bound float64) float64 {
	if bound <= npv {
		return 0
	}
	return (bound - npv) / math.Abs(cmp.Or(npv, bound))
}

func (pr *project) solveBuiltin(
	ctx context.Context, asked policies.Problem[releases.Params, Options],
) (solverResult, error) {
	options := asked.Options
	limits := search.Limits{Work: defaultWork, Gap: options.Gap, Seed: asked.Seed, Progress: func(cost, bound float64) {
		npv := pr.base.Offset - cost
		asked.Say("%s", english.Sprintf("NPV %.0f, gap %.2f%%", npv, 100*gapBetween(npv, pr.base.Offset-bound)))
	}}
	if options.TimeLimit != nil {
		limits.Work = math.MaxFloat64
		limits.Deadline = time.Now().Add(time.Duration(*options.TimeLimit * float64(time.Second)))
	}
	problem, err := pr.problem(ctx)
	if err != nil {
		return solverResult{}, err
	}
	result := search.Solve(ctx, problem, limits, nil)
	found := solverResult{bound: problem.Offset - result.Bound, proved: result.Proved}
	if !result.Incomplete {
		found.decisions = pr.configure(ctx, result.Plan, pr.demands, nil)
	}
	if ctx.Err() == nil && (result.Incomplete || found.incomplete) {
		return solverResult{},
			errTooTangled("this model is beyond the builtin solver", `set solver = "highs", "cbc" or "glpsol"`)
	}
	return found, ctx.Err()
}

func (pr *project) solveOutside(
	ctx context.Context, asked policies.Problem[releases.Params, Options],
) (solverResult, error) {
	options := asked.Options
	solver := program.Solvers[options.Solver]
	if _, err := solver.Find(); err != nil {
		return solverResult{}, input.Errorf("solver", `%v, or set solver = "builtin"`, err)
	}
	f, err := pr.formulate(ctx)
	if err != nil {
		return solverResult{}, err
	}
	limits := program.Limits{Seconds: defaultSeconds, Gap: options.Gap}
	if options.TimeLimit != nil {
		limits.Seconds = *options.TimeLimit
	}
	asked.Say("%s, for up to %g s", solver.Name, limits.Seconds)
	answer, err := solver.Solve(ctx, &f.Program, limits)
	if errors.Is(err, program.ErrInfeasible) || errors.Is(err, program.ErrUnbounded) {
		// To build nothing is always a plan, and every variable is bounded.
		return solverResult{},
			fmt.Errorf(`%w, but only by its rounding; choose units that bring the ratios closer to 1, `+
				`or set solver = "builtin"`, err)
	} else if err != nil {
		return solverResult{}, err
	}
	return pr.verify(ctx, solver.Name, f, answer)
}

// solverTolerance is the share of the cost by which an outside solver's figure may be off.
const solverTolerance = 1e-6

// verify prices an outside solver's plan again and sets it against the greedy one. It believes
// the solver's proof and bound only if neither contradicts them.
func (pr *project) verify(
	ctx context.Context, solver string, f *formulation, answer program.Answer,
) (solverResult, error) {
	problem, err := pr.problem(ctx)
	if err != nil {
		return solverResult{}, err
	}
	greedy := search.Greedy(ctx, problem, defaultWork/10)
	found := solverResult{
		decisions: pr.configure(ctx, greedy.Plan, pr.demands, nil), bound: problem.Offset - greedy.Bound,
	}
	if greedy.Incomplete || found.incomplete {
		found.bound = problem.Offset - pr.softwareCost()
	}
	npv := pr.npv(found.decisions, pr.demands)
	slack := solverTolerance * max(math.Abs(npv), f.unit)
	if answer.Values == nil {
		found.warn("%s found no plan within its time limit, so this one is the greedy plan", solver)
	} else {
		theirs, err := pr.checkAndTidy(ctx, problem, f.read(answer.Values))
		if err != nil {
			return solverResult{}, fmt.Errorf(
				"%s returned a plan that breaks a rule, probably by rounding; try another solver: %w", solver, err)
		}
		value := pr.npv(theirs, pr.demands)
		if value >= npv-slack/1e3 {
			found.decisions, npv = theirs, value
		} else {
			found.warn("the greedy plan is better than that of %s, and takes its place", solver)
		}
	}
	bound := -answer.Bound * f.unit
	if npv > bound+slack {
		found.warn("%s claims that no NPV exceeds %.2f, but this plan's is %.2f; its bound is ignored", solver, bound,
			npv)
		return found, nil
	}
	found.bound, found.proved = min(found.bound, bound), answer.Optimal && npv >= bound-slack
	found.rounded = answer.Optimal && !found.proved
	if found.rounded {
		found.warn("%s calls its plan optimal at an NPV of %.2f, but it is worth %.2f; "+
			`its rounding is at fault, so more time will not help, but solver = "builtin" may`, solver, bound, npv)
	}
	return found, nil
}

// checkAndTidy checks another solver's decisions, and drops the features that it does not need.
func (pr *project) checkAndTidy(ctx context.Context, problem *search.Problem, theirs decisions) (decisions, error) {
	var given GivenOptions
	for _, features := range theirs.features {
		given.Releases = append(given.Releases, pr.featureNames(features))
	}
	var report input.Report
	given.Check(pr.Params, &report)
	if len(report.Errors) > 0 {
		return decisions{},
			fmt.Errorf("%s", report.Errors[0].Error()) // as text, since the user's input is not at fault
	}
	tidied := search.Tidy(ctx, problem, theirs.features)
	if !tidied.Incomplete {
		c := pr.configure(ctx, tidied.Plan, pr.demands, nil)
		if !c.incomplete {
			return c, nil
		}
	}
	return pr.configure(ctx, theirs.features, pr.demands, theirs.configurations), nil
}
