package milp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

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

// Options are the keys of the policies that solve the MILP.
type Options struct {
	Solver      string       `key:"solver" oneof:"builtin,cbc,glpsol" default:"builtin" doc:"cbc and glpsol are run from the PATH"`
	TimeLimit   *float64     `key:"time_limit" above:"0" max:"1e6" unit:"seconds" doc:"by default builtin stops after a fixed amount of work, and the others after 600 seconds"`
	Gap         float64      `key:"gap" min:"0" max:"1" default:"0" doc:"stop once the bound is within this share of the NPV"`
	Sensitivity *DemandRange `key:"sensitivity" doc:"asks for both demand sensitivity analyses; {} will do"`
}

// Check reports what is wrong with the options.
func (o *Options) Check(p *releases.Params, report *input.Report) {
	if o.Sensitivity != nil {
		o.Sensitivity.check(p, report)
	}
}

// Optimal finds the plan with the highest NPV, or the best that it can within its limits.
func Optimal(ctx context.Context, p *releases.Params, options *Options, s policies.Setting) (Solution, error) {
	return newProject(p).optimise(ctx, options, s)
}

// A finding is a solver's answer.
type finding struct {
	course
	bound    float64 // on the NPV
	proved   bool
	rounded  bool // the solver finished, but rounding spoils its proof
	warnings []string
}

func (pr *project) optimise(ctx context.Context, options *Options, s policies.Setting) (Solution, error) {
	solve := pr.solveOutside
	if options.Solver == builtin {
		solve = pr.solveBuiltin
	}
	found, err := solve(ctx, options, s)
	if err != nil {
		return Solution{}, err
	}
	solution, err := pr.solution(ctx, found.course)
	if err != nil {
		return Solution{}, err
	}
	plan := &solution.Plan
	plan.Solver, plan.Bound = options.Solver, new(max(found.bound, plan.NPV))
	solution.Warnings = append(solution.Warnings, found.warnings...)
	if found.proved {
		plan.Status, *plan.Bound = Proved, plan.NPV
	} else if gap := plan.gap(); gap > options.Gap+1e-6 && !found.rounded {
		cure := "allow more time with time_limit, or accept this with gap"
		if options.Solver == builtin {
			cure += `, or try solver = "cbc" or "glpsol"`
		}
		solution.Warnings = append(solution.Warnings, fmt.Sprintf("the plan is not proved optimal: another may be up to %.2g%% better; %s", 100*gap, cure))
	}
	if options.Sensitivity != nil {
		s.Say("varying the demand")
		plan.Sensitivity = pr.analyse(ctx, found.course, options.Sensitivity)
	}
	return solution, ctx.Err()
}

// gap is the distance to the bound as a share of the NPV.
func (p *Plan) gap() float64 {
	if p.NPV == 0 {
		return 0
	}
	return (*p.Bound - p.NPV) / -p.NPV
}

func (pr *project) solveBuiltin(ctx context.Context, options *Options, s policies.Setting) (finding, error) {
	limits := search.Limits{Work: defaultWork, Gap: options.Gap, Seed: s.Seed, Progress: func(cost, bound float64) {
		s.Say("%s", english.Sprintf("NPV %.0f, gap %.2f%%", -cost, 100*(cost-bound)/max(cost, 1e-300)))
	}}
	if options.TimeLimit != nil {
		limits.Work, limits.Deadline = math.MaxFloat64, time.Now().Add(time.Duration(*options.TimeLimit*float64(time.Second)))
	}
	problem, err := pr.problem(ctx)
	if err != nil {
		return finding{}, err
	}
	result := search.Solve(ctx, problem, limits, nil)
	found := finding{bound: -result.Bound, proved: result.Proved}
	if !result.Doubtful {
		found.course = pr.configure(ctx, result.Plan, pr.demand, nil)
	}
	if ctx.Err() == nil && (result.Doubtful || found.doubtful) {
		return finding{}, errTooTangled("this model is beyond the builtin solver", `set solver = "cbc" or "glpsol"`)
	}
	return found, ctx.Err()
}

func (pr *project) solveOutside(ctx context.Context, options *Options, s policies.Setting) (finding, error) {
	solver := program.Solvers[options.Solver]
	if _, err := solver.Find(); err != nil {
		return finding{}, input.Errorf("solver", `%v, or set solver = "builtin"`, err)
	}
	f, err := pr.formulate(ctx)
	if err != nil {
		return finding{}, err
	}
	limits := program.Limits{Seconds: defaultSeconds, Gap: options.Gap}
	if options.TimeLimit != nil {
		limits.Seconds = *options.TimeLimit
	}
	s.Say("%s, for up to %g s", solver.Name, limits.Seconds)
	answer, err := solver.Solve(ctx, &f.Program, limits)
	if errors.Is(err, program.ErrInfeasible) || errors.Is(err, program.ErrUnbounded) {
		// To build nothing is always a plan, and no cost is negative.
		return finding{}, fmt.Errorf(`%w, but only by its rounding; choose units that bring the ratios closer to 1, or set solver = "builtin"`, err)
	} else if err != nil {
		return finding{}, err
	}
	return pr.audit(ctx, solver.Name, f, answer)
}

// solverTolerance is the share of the cost by which an outside solver's figure may be off.
const solverTolerance = 1e-6

// audit prices an outside solver's plan again and sets it against the greedy one. It believes
// the solver's proof and bound only if neither contradicts them.
func (pr *project) audit(ctx context.Context, solver string, f *formulation, answer program.Answer) (finding, error) {
	problem, err := pr.problem(ctx)
	if err != nil {
		return finding{}, err
	}
	greedy := search.Greedy(ctx, problem, defaultWork/10)
	found := finding{course: pr.configure(ctx, greedy.Plan, pr.demand, nil), bound: -greedy.Bound}
	if greedy.Doubtful || found.doubtful {
		found.bound = -pr.softwareCost()
	}
	npv := pr.npv(found.course, pr.demand)
	slack := solverTolerance * max(-npv, f.unit)
	if answer.Values == nil {
		found.warnings = append(found.warnings, solver+" found no plan within its time limit, so this one is the greedy plan")
	} else if theirs, err := pr.adopt(ctx, problem, f.read(answer.Values)); err != nil {
		return finding{}, fmt.Errorf("%s returned a plan that breaks a rule, probably by rounding; try another solver: %w", solver, err)
	} else if value := pr.npv(theirs, pr.demand); value >= npv-slack/1e3 {
		found.course, npv = theirs, value
	} else {
		found.warnings = append(found.warnings, "the greedy plan is better than that of "+solver+", and takes its place")
	}
	bound := -answer.Bound * f.unit
	if npv > bound+slack {
		found.warnings = append(found.warnings, english.Sprintf("%s claims that no NPV exceeds %.2f, but this plan's is %.2f; its bound is ignored", solver, bound, npv))
		return found, nil
	}
	found.bound, found.proved = min(found.bound, bound), answer.Optimal && npv >= bound-slack
	if found.rounded = answer.Optimal && !found.proved; found.rounded {
		found.warnings = append(found.warnings, english.Sprintf("%s calls its plan optimal at an NPV of %.2f, but it is worth %.2f; "+
			`its rounding is at fault, so more time will not help, but solver = "builtin" may`, solver, bound, npv))
	}
	return found, nil
}

// adopt checks another solver's course, and drops the features that it does not need.
func (pr *project) adopt(ctx context.Context, problem *search.Problem, theirs course) (course, error) {
	var names [][]string
	for _, features := range theirs.features {
		names = append(names, pr.featureNames(features))
	}
	var report input.Report
	if CheckReleases(pr.Params, names, &report); len(report.Errors) > 0 {
		return course{}, fmt.Errorf("%s", report.Errors[0].Error()) // as text, since the user's input is not at fault
	}
	if tidied := search.Tidy(ctx, problem, theirs.features); !tidied.Doubtful {
		if c := pr.configure(ctx, tidied.Plan, pr.demand, nil); !c.doubtful {
			return c, nil
		}
	}
	return pr.configure(ctx, theirs.features, pr.demand, theirs.configurations), nil
}
