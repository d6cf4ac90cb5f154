package engine

import (
	"math"
	"slices"
)

// A Sampler reads the series that a model publishes at given times. It adds no events, so
// sampling changes nothing in the run. A value is the state after all events at its time.
type Sampler struct {
	times  []float64
	series []series
	taken  int // how many of the times have passed
}

type series struct {
	name   string
	read   func() float64 // nil until it is published
	values []float64
	last   float64 // the value when the latest run returned
}

// NewSampler returns a sampler of the named series. The times must not fall.
func NewSampler(times []float64, names ...string) *Sampler {
	sampler := &Sampler{times: slices.Clone(times)}
	for _, name := range names {
		sampler.series = append(sampler.series, series{name: name, values: make([]float64, len(times))})
	}
	sampler.clear()
	return sampler
}

// Values returns a series' value at each time, or nil if it is not sampled. Times that the clock
// has not passed have the value with which the run ended, and times before the series was
// published have NaN. The slice is overwritten when the sampler is used again.
func (sampler *Sampler) Values(name string) []float64 {
	one := sampler.find(name)
	if one == nil {
		return nil
	}
	for i := sampler.taken; i < len(one.values); i++ {
		one.values[i] = one.last
	}
	return one.values
}

func (sampler *Sampler) find(name string) *series {
	for i := range sampler.series {
		if sampler.series[i].name == name {
			return &sampler.series[i]
		}
	}
	return nil
}

func (sampler *Sampler) clear() {
	sampler.taken = 0
	for i := range sampler.series {
		sampler.series[i].read, sampler.series[i].last = nil, math.NaN()
	}
}

func (one *series) value() float64 {
	if one.read == nil {
		return math.NaN()
	}
	return one.read()
}

// SetSampler has the sampler forget its values and follow this simulation, until Reset or until
// it is replaced; nil turns sampling off. Call it before the model publishes.
func (s *Simulation) SetSampler(sampler *Sampler) {
	if !s.checkNotRunning("SetSampler") {
		return
	}
	s.sampler = nil
	if sampler == nil {
		return
	}
	earliest := s.now
	for _, time := range sampler.times {
		if !(time >= earliest) {
			s.failf("a sampler's times must be now or later and in order, but it has %v after %v", time, earliest)
			return
		}
		earliest = time
	}
	sampler.clear()
	s.sampler = sampler
}

// Sampling reports whether there is a sampler. Ask before Publish, since making the function that
// it takes allocates even when nobody samples.
func (s *Simulation) Sampling() bool { return s.sampler != nil }

// Publish offers a series to the sampler, if there is one and it wants that name. The function gives
// the present value and must change nothing. It is called between events, with Now at the time of
// the sample, so the value may move with the clock. It is never called outside a run.
// Publishing a name again replaces its function.
func (s *Simulation) Publish(name string, read func() float64) {
	if s.sampler == nil {
		return
	}
	if one := s.sampler.find(name); one != nil {
		one.read = read
	}
}

// NextSample returns the time of the next sample, or +Inf if there is none. A model that works
// ahead of the clock must move the clock before it makes a change that is later than this.
func (s *Simulation) NextSample() float64 {
	if s.sampler == nil || s.sampler.taken == len(s.sampler.times) {
		return math.Inf(1)
	}
	return s.sampler.times[s.sampler.taken]
}

// sampleBefore takes the samples before a time, up to which no event is pending. It moves the clock.
func (s *Simulation) sampleBefore(time float64) {
	for sampler := s.sampler; s.NextSample() < time; sampler.taken++ {
		s.now = sampler.times[sampler.taken]
		for i := range sampler.series {
			sampler.series[i].values[sampler.taken] = sampler.series[i].value()
		}
	}
}

// sampleToEnd samples up to the time at which a run ends. It keeps the values at that time too, since
// the model's memory may be reused after the run.
func (s *Simulation) sampleToEnd(end float64) {
	if s.sampler == nil || s.err != nil {
		return
	}
	defer func() {
		if cause := recover(); cause != nil {
			s.recordPanic(cause)
		}
	}()
	s.sampleBefore(end)
	s.now = end
	for i := range s.sampler.series {
		s.sampler.series[i].last = s.sampler.series[i].value()
	}
}
