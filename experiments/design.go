package experiments

import (
	"cmp"
	"context"

	"github.com/plansim/plansim/experiments/internal/design"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/workdir"
)

// Sampling is the stage in which the points of a [design] table are solved and simulated.
const Sampling Stage = "sampling"

// mostRefusalsNamed bounds those in the JSON. All are in design.csv.
const mostRefusalsNamed = 20

type (
	// A DesignResult is what the points of a [design] table gave, in every scenario.
	DesignResult = result.Design
	// A DesignOutput is one metric of one policy in one scenario.
	DesignOutput = result.Output
	// A Sensitivity says how much one factor moves an output.
	Sensitivity = result.Sensitivity
	// A Pooled is an output over all draws of the inputs.
	Pooled = result.Pooled
	// A FactorCurve is an output's mean in bins of one factor, while the others vary.
	FactorCurve = result.FactorCurve
	// A FactorBin is the points at which a factor has about one value.
	FactorBin = result.FactorBin
	// A DesignRefusal names a point that could not be run.
	DesignRefusal = result.DesignRefusal
)

// analyseDesign works through the design's points, if there are any, and keeps what they gave for
// the results. Without simulating, it goes by their predictions.
func (j *job) analyseDesign(ctx context.Context, plans *runner.Plans, simulate bool) (err error) {
	d := j.spec.Design
	if d == nil || j.options.NoDesign {
		return nil
	}
	j.design = &DesignResult{Method: string(d.Method), Groups: d.Groups, Points: d.Points(), Pooled: []Pooled{}}
	if simulate {
		j.design.Replications = d.Replications
	}
	for _, factor := range d.Factors {
		j.design.Factors = append(j.design.Factors, factor.Path)
	}
	var file *workdir.DesignFile
	if j.folder != nil {
		file, err = j.folder.NewDesignFile()
		if err != nil {
			return err
		}
		defer file.Discard()
	}
	err = j.eachSampler(plans, simulate, func(s *sampler) error { return j.analyseScenario(ctx, s, file) })
	if err != nil || file == nil {
		return err
	}
	return file.Commit()
}

func (j *job) analyseScenario(ctx context.Context, s *sampler, file *workdir.DesignFile) error {
	analysis, refused := design.NewAnalysis(s.layout, s.subject), 0
	var first DesignRefusal
	err := s.eachGroup(ctx, func(group int, outcomes []design.Outcome) error {
		summaries, err := analysis.Add(outcomes)
		if err != nil {
			return err
		}
		for i, shares := range s.layout.Group(group) {
			outcome, number := outcomes[i], group*len(outcomes)+i+1
			if file == nil && outcome.Refusal == "" {
				continue
			}
			values := j.spec.Design.Values(shares)
			if file != nil {
				file.Add(s.subject, workdir.DesignRow{
					Point: number, Group: group + 1, Values: values, Outcome: outcome, Summaries: summaries[i],
				})
			}
			if outcome.Refusal != "" {
				refusal := DesignRefusal{
					Scenario: s.subject.Scenario, Point: number, Values: values.JSON(), Reason: outcome.Refusal,
				}
				if refused == 0 {
					first = refusal
				}
				refused++
				j.noteRefusal(refusal)
			}
		}
		return nil
	})
	if err == nil && refused == j.design.Points {
		return fault.BadInput(j.spec.File, "in scenario %q, all %d points of the design are refused; change its "+
			"factors. The first: %s", s.subject.Scenario, refused, first.Reason)
	}
	analysis.Conclude(j.design)
	return err
}

func (j *job) noteRefusal(refusal DesignRefusal) {
	j.design.Refused++
	if len(j.design.Refusals) < mostRefusalsNamed {
		j.design.Refusals = append(j.design.Refusals, refusal)
	}
}

// sampleShard stores the groups of the design that the folder's shard lacks.
func (j *job) sampleShard(ctx context.Context, plans *runner.Plans) error {
	if j.spec.Design == nil || j.options.NoDesign {
		return nil
	}
	return j.eachSampler(plans, true, func(s *sampler) error { return s.eachGroup(ctx, nil) })
}

// eachSampler visits the scenarios, whose own solved points say what the design measures and what counts as best.
func (j *job) eachSampler(plans *runner.Plans, simulate bool, visit func(*sampler) error) (err error) {
	r := j.options.newQuietRunner()
	defer func() { err = cmp.Or(err, r.Close()) }()
	d := j.spec.Design
	layout, err := design.NewLayout(d.Method, len(d.Factors), d.Groups, j.spec.Seed)
	if err != nil {
		return err
	}
	var factors []design.Factor
	for _, factor := range d.Factors {
		factors = append(factors, design.Factor{Path: factor.Path, At: factor.At})
	}
	for point, err := range plans.Stored() {
		if err != nil {
			return err
		}
		subject := design.Subject{
			Scenario: point.Name, Policies: point.PolicyNames(), Metrics: point.Metrics, Factors: factors,
			Objective: Objective{Metric: point.Metrics[0].Name, Better: point.Metrics[0].Better},
		}
		if objective := point.Predicted().Objective; objective != nil {
			subject.Objective = *objective
		}
		s := &sampler{
			spec: j.spec, runner: r, progress: j.options.Progress, layout: layout, subject: subject,
			scenario: j.spec.Scenario(point.Index), simulate: simulate,
		}
		if simulate {
			s.folder = j.folder
		}
		if err := visit(s); err != nil {
			return err
		}
	}
	return nil
}
