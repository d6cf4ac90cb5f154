package runner

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/protocol"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

const (
	// UsualTimes is about how many times a series has if no step is given.
	UsualTimes = 100
	// MostUsualTimes is the most that it can then have.
	MostUsualTimes = 160
	// The number of replications whose ends decide how far a series runs, if that is not given.
	pilotReplications = 5
)

// A Recording says which of a point's series to sample.
type Recording struct {
	Series   []result.Series
	TimeUnit string
	// Every and Until are chosen for each policy where they are 0.
	Every, Until float64
	// MostTimes bounds the times of a series, if Until is chosen and Every is not.
	MostTimes int
	// Place is where the file gives Every, for that refusal.
	Place string
	// Replications is how many of the first are sampled.
	Replications int
	// Preview says that the user did not ask for it. It is then made only under [Options.Previews], is no
	// part of the results' JSON, and is dropped rather than fail.
	Preview bool
}

// A Sampling is a Recording as it was settled for one policy. It is stored with the solution, so that
// all who simulate use the same times, and so that a merge has theory's curves.
type Sampling struct {
	Times        []float64       `json:"times"`
	TimeUnit     string          `json:"time_unit,omitempty"`
	Series       []SampledSeries `json:"series"`
	Replications int             `json:"replications"`
	Preview      bool            `json:"preview,omitempty"`
}

// A SampledSeries is one series of a Sampling, with theory's mean at each time if there is one.
type SampledSeries struct {
	Name     string         `json:"name"`
	Unit     string         `json:"unit,omitempty"`
	Analytic []float64      `json:"analytic,omitempty"`
	Error    float64        `json:"error,omitempty"`
	Basis    policies.Basis `json:"basis,omitempty"`
}

// Width is the number of values that a replication gives. They are laid out by series, and then by time.
func (s *Sampling) Width() int {
	if s == nil {
		return 0
	}
	return len(s.Series) * len(s.Times)
}

// sampledRounds is how many of the point's first rounds have samples.
func (p *SolvedPoint) sampledRounds() (rounds int) {
	for _, solved := range p.Solutions {
		if solved.Sampling != nil {
			rounds = max(rounds, solved.Sampling.Replications)
		}
	}
	return rounds
}

// samplesWidth is the number of samples in such a round.
func (p *SolvedPoint) samplesWidth() (width int) {
	for _, solved := range p.Solutions {
		width += solved.Sampling.Width()
	}
	return width
}

// planSampling settles the point's Recording for a policy that has just been solved.
func (r *Runner) planSampling(ctx context.Context, point *Point, policy int, solved *Solved) error {
	defer func() { solved.curves = nil }()
	wanted := point.Recording
	if wanted == nil || (wanted.Preview && !r.options.Previews) {
		return nil
	}
	until := wanted.Until
	if until == 0 {
		until = r.usualEnd(ctx, point, policy, solved)
	}
	if err := ctx.Err(); err != nil || (until == 0 && wanted.Preview) {
		return err
	}
	times, err := wanted.times(until)
	if err != nil {
		return err
	}
	solved.Sampling = &Sampling{
		Times: times, TimeUnit: wanted.TimeUnit, Replications: wanted.Replications, Preview: wanted.Preview,
	}
	for _, series := range wanted.Series {
		sampled := SampledSeries{Name: series.Name, Unit: series.Unit}
		if prediction, ok := solved.curves[series.Name]; ok {
			if err := sampled.predict(prediction, times); err != nil && !wanted.Preview {
				return err
			}
		}
		solved.Sampling.Series = append(solved.Sampling.Series, sampled)
	}
	return nil
}

// usualEnd is a time by which most replications are over, judged by the first few. It overlooks those
// that fail, which the run itself will tell of.
func (r *Runner) usualEnd(ctx context.Context, point *Point, policy int, solved *Solved) float64 {
	count := pilotReplications
	if point.Recording.Preview { // which may take only a small share of the run
		count = min(count, 1+point.Length.Replications/50)
	}
	alone := &SolvedPoint{Point: point, Solutions: make([]*Solved, len(point.Policies))}
	alone.Solutions[policy] = solved
	sim := engine.New()
	defer sim.Close()
	var ends []float64
	for number := 1; number <= count && ctx.Err() == nil; number++ {
		sim.Reset()
		if _, err := r.Replicate(ctx, sim, alone, policy, number); err == nil {
			ends = append(ends, sim.Now())
		} else if errors.As(err, new(*protocol.Error)) {
			break // a program that hangs would be waited for each time
		}
	}
	if ends == nil {
		return 0
	}
	latest := slices.Max(ends)
	return min(latest+(latest-slices.Min(ends))/2, math.MaxFloat64/4)
}

// Steps is the number of whole steps up to a time, allowing for rounding.
func Steps(every, until float64) float64 { return math.Floor(until / every * (1 + 1e-12)) }

// times returns the multiples of the step up to the given end, or just past one that was chosen.
func (wanted *Recording) times(until float64) ([]float64, error) {
	if until == 0 {
		return []float64{0}, nil
	}
	every := wanted.Every
	if every == 0 {
		every = roundStep(until / UsualTimes)
	}
	steps := Steps(every, until)
	if wanted.Until == 0 {
		steps = math.Ceil(until / every * (1 - 1e-12))
	}
	if wanted.Every > 0 && wanted.Until == 0 && steps >= float64(wanted.MostTimes) {
		message := fmt.Sprintf("gives %.0f times up to %.4g, when most replications are over; "+
			"the limit for this experiment is %d, so raise it, or set record.until", steps+1, until, wanted.MostTimes)
		return nil, &fault.InputError{
			Faults: []fault.Fault{{Place: wanted.Place, Key: "record.every", Message: message}},
		}
	}
	times := make([]float64, int(steps)+1)
	for i := range times {
		times[i] = tidy(float64(i) * every)
	}
	return times, nil
}

// roundStep returns the nearest of 1, 2 and 5 times a power of ten.
func roundStep(step float64) float64 {
	step = max(step, 1e-300)
	power := math.Pow(10, math.Floor(math.Log10(step)))
	for _, pair := range [][2]float64{{1, 2}, {2, 5}, {5, 10}} {
		if step/power < math.Sqrt(pair[0]*pair[1]) {
			return tidy(pair[0] * power)
		}
	}
	return tidy(10 * power)
}

// tidy drops the rounding error of a product, so that 3 × 0.1 is 0.3.
func tidy(x float64) float64 {
	tidied, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64)
	return tidied
}

func (s *SampledSeries) predict(prediction policies.SeriesPrediction, times []float64) error {
	if prediction.Mean == nil || !slices.Contains(bases, prediction.Basis) || !isFinite(prediction.Error) {
		return fmt.Errorf("its prediction of the series %s needs a Mean, a Basis and a finite Error", s.Name)
	}
	if math.IsNaN(prediction.Mean(0)) {
		return nil
	}
	means := make([]float64, len(times))
	for i, time := range times {
		means[i] = prediction.Mean(time)
		if !isFinite(means[i]) {
			return fmt.Errorf("its prediction of the series %s is %v at time %v", s.Name, means[i], time)
		}
	}
	s.Analytic, s.Error, s.Basis = means, prediction.Error, prediction.Basis
	return nil
}

// A roundSampler takes the samples of rounds. Its memory is reused while they are of one point.
type roundSampler struct {
	point    *SolvedPoint
	samplers []*engine.Sampler // by policy; nil where none is sampled
	samples  []float64         // by policy; empty if the round is not sampled
	active   bool
}

func (r *roundSampler) beginRound(point *SolvedPoint, number int) {
	r.samples, r.active = r.samples[:0], number-point.Skip <= point.sampledRounds()
	if !r.active || r.point == point {
		return
	}
	r.point, r.samplers = point, make([]*engine.Sampler, len(point.Solutions))
	for j, solved := range point.Solutions {
		if solved.Sampling == nil {
			continue
		}
		var names []string
		for _, series := range solved.Sampling.Series {
			names = append(names, series.Name)
		}
		r.samplers[j] = engine.NewSampler(solved.Sampling.Times, names...)
	}
}

// watch must be called for each policy in turn, before its replication.
func (r *roundSampler) watch(sim *engine.Simulation, policy int) {
	if r.active {
		sim.SetSampler(r.samplers[policy])
	}
}

// collect adds a policy's samples to the round's. They are NaN if it was not simulated.
func (r *roundSampler) collect(policy, number int) error {
	if !r.active || r.samplers[policy] == nil {
		return nil
	}
	sampling := r.point.Solutions[policy].Sampling
	var failure error
	for _, series := range sampling.Series {
		values := r.samplers[policy].Values(series.Name)
		r.samples = append(r.samples, values...)
		if i := slices.IndexFunc(values, func(x float64) bool { return !isFinite(x) }); i >= 0 {
			failure = fmt.Errorf("the series %s is %v at time %v; the model must publish a finite number "+
				"from time 0 on, and run the simulation", series.Name, values[i], sampling.Times[i])
		}
	}
	if failure == nil || sampling.Preview {
		return nil
	}
	name := r.point.Policies[policy].Name
	return &ReplicationError{Scenario: r.point.Name, Policy: name, Replication: number, Err: failure}
}
