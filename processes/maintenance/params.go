// Package maintenance simulates the process of Antoniol, Cimitile, Di Lucca and Di Penta
// (2004): requests flow through stages, each with one queue and some teams. It serves for
// any open network of queues, with shifts, pools, classes, pre-emption, blocking and delays.
//
// Fill in [Params], call its Check, and pass it to [Simulate] with a [Policy]. [Start] begins a
// project on a simulation that has other things to do.
package maintenance

import (
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
)

// AutoWarmup is the Warmup that a run of an experiment chooses for each policy. [Simulate] alone takes it for 0.
const AutoWarmup = -1

// A Discipline says which requests the teams work on.
type Discipline string

// The disciplines.
const (
	FIFO          Discipline = "fifo"
	LIFO          Discipline = "lifo"
	RandomOrder   Discipline = "random"
	ShortestFirst Discipline = "shortest-first"
	ByPriority    Discipline = "priority"   // by class, and then first in, first out
	Preemptive    Discipline = "preemptive" // likewise, and a more urgent class interrupts the least urgent
	Sharing       Discipline = "sharing"    // all requests advance at once, none faster than one team works
)

// WhenFull says what becomes of a request that is sent from another stage to a full one.
type WhenFull string

// What a full stage can do.
const (
	Lose  WhenFull = "lose"
	Block WhenFull = "block" // the request stays where it is, and keeps its team, until there is room
)

// Params describes a project. Times are in hours and efforts in person-hours.
//
// A short comment on a field is its symbol in the paper. The defaults in the tags are those of an
// experiment file; a Go program must set such fields itself.
type Params struct {
	// Requests may be nil even after Check. See [Params.ExpectedRequests].
	Requests *int `key:"requests" min:"0" max:"1000000000" doc:"how many arrive, backlog aside; required unless there is a trace, or a demand that ends"`
	// 1/λ
	Arrivals random.Distribution `key:"arrivals,optional" min:"0" unit:"hours" doc:"time between arrivals; required if any are to be drawn, unless there is a demand"`
	Demand   []Period            `key:"demand,optional" doc:"in place of arrivals: periods of Poisson arrivals, one after another from time 0"`
	Repeat   bool                `key:"repeat" default:"false" doc:"the demand starts again when it is over"`
	Batch    random.Distribution `key:"batch,optional" min:"0" doc:"requests in each arrival, rounded up to at least 1"`
	Backlog  int                 `key:"backlog" min:"0" max:"1000000" default:"0" doc:"further requests that wait at time 0"`
	// Real backlogs are the slow leftovers, which need more than a fresh request does.
	BacklogEffort random.Distribution `key:"backlog_effort,optional" min:"0" unit:"person-hours" doc:"what each of those still needs at its first visit, in place of the stage's effort"`

	Deadline *float64 `key:"deadline" above:"0" unit:"hours" doc:"when the last request should have left"`
	Target   *float64 `key:"target" above:"0" unit:"hours" doc:"within which each request should have left"`
	Warmup   int      `key:"warmup" min:"0" auto:"-1" default:"0" doc:"the first arrivals, which are left out of the averages along with the backlog"`
	// §V-D.4
	Trace   input.DataFile `key:"trace,optional" doc:"requests to replay: a column arrival, of hours or dates, and one of efforts named after each stage"`
	Stages  []Stage        `key:"stage" doc:"the steps of the process"`
	Pools   []Pool         `key:"pool,optional" doc:"teams that serve several stages from one queue"`
	Classes []Class        `key:"class,optional" doc:"kinds of request, the most urgent first"`

	// Open lets [Run.Submit] add requests, so that the project goes on until [Run.Close].
	// Requests may then be nil, for arrivals without end, or for none.
	Open bool

	// Entry is each stage's share of the arrivals. Check fills it in.
	Entry []float64

	// Check fills these in too.
	recording   *recording
	demand      *engine.Schedule[float64]
	classRoutes []classRoute
	ties        ties
	clockLimit  float64 // past it, rounding would swallow the efforts
}

// A Period is a stretch of time with a constant rate of arrivals.
type Period struct {
	Hours float64 `key:"hours" above:"0" unit:"hours" doc:"how long it lasts"`
	Rate  float64 `key:"rate" min:"0" unit:"per hour" doc:"arrivals in an hour, on average"`
}

// A Stage is a step of the process. It has a queue and teams of its own, unless it uses those of a
// pool or is a delay. Teams is ignored if it has Shifts, a Pool or a Delay.
type Stage struct {
	Name string `key:"name,optional" doc:"by default stage1, stage2 and so on"`
	// m
	Teams    int     `key:"teams" min:"0" max:"1000000" default:"1" doc:"each serves one request at a time"`
	Shifts   []Shift `key:"shifts,optional" doc:"in place of teams: who is on duty when"`
	Pool     string  `key:"pool,optional" doc:"in place of teams: the pool that serves the stage"`
	TeamSize int     `key:"team_size" min:"1" max:"100000" default:"1" unit:"people" doc:"people in a team"`
	// eq. 6
	TeamExponent float64             `key:"team_exponent" min:"-2" max:"2" default:"1" doc:"a request takes effort / team_size^team_exponent; below 1 is Brooks's law"`
	Wage         *float64            `key:"wage" min:"0" unit:"per person-hour" doc:"paid on duty, busy or idle"`
	Effort       random.Distribution `key:"effort,optional" min:"0" unit:"person-hours" doc:"of each visit; required unless the trace or the classes have it"`
	Delay        random.Distribution `key:"delay,optional" min:"0" unit:"hours" doc:"in place of effort: time that needs nobody"`
	// p_kj, eq. 4
	Next       map[string]float64  `key:"next,optional" min:"0" max:"1" doc:"the share that goes on to each stage; the rest leave"`
	Entry      *float64            `key:"entry" min:"0" max:"1" doc:"its share of the arrivals; by default all go to the first stage"`
	Capacity   *int                `key:"capacity" min:"1" doc:"the most requests that it holds, waiting or in service"`
	WhenFull   WhenFull            `key:"when_full" oneof:"lose,block" default:"lose" doc:"whether a request from another stage is lost, or blocks its team until there is room"`
	Patience   random.Distribution `key:"patience,optional" min:"0" unit:"hours" doc:"a request leaves if work on its visit has not begun by then"`
	Discipline Discipline          `key:"discipline" oneof:"fifo,lifo,random,shortest-first,priority,preemptive,sharing" default:"fifo" doc:"which requests the teams work on"`

	// Onward is Next by index of stage. Check fills it in.
	Onward []float64

	poolTeamSize int // 0 without a pool
}

// A Pool is teams that serve several stages from one queue. Teams is ignored if it has Shifts.
type Pool struct {
	Name       string     `key:"name"`
	Teams      int        `key:"teams" min:"0" max:"1000000" default:"1" doc:"each serves one request at a time"`
	Shifts     []Shift    `key:"shifts,optional" doc:"in place of teams: who is on duty when"`
	TeamSize   int        `key:"team_size" min:"1" max:"100000" default:"1" unit:"people" doc:"people in a team"`
	Wage       *float64   `key:"wage" min:"0" unit:"per person-hour" doc:"paid on duty, busy or idle"`
	Discipline Discipline `key:"discipline" oneof:"fifo,lifo,random,shortest-first,priority,preemptive,sharing" default:"fifo" doc:"which requests the teams work on"`
}

// A Shift is teams that are on duty for some hours of some days. Time 0 is Monday 00:00.
type Shift struct {
	Name  string   `key:"name,optional" doc:"for plans and sweeps; by default its position"`
	From  float64  `key:"from" min:"0" max:"24" unit:"hour of the day" doc:"when it starts"`
	To    float64  `key:"to" min:"0" max:"24" unit:"hour of the day" doc:"when it ends; on the next day, unless it is later than from"`
	Teams int      `key:"teams" min:"0" max:"1000000" default:"1" doc:"on top of those of any other shift"`
	Days  []string `key:"days,optional,single" oneof:"mon,tue,wed,thu,fri,sat,sun" doc:"on which it starts; by default all"`
}

// A Class is a kind of request. Whatever it gives replaces the stage's or the project's, for that class.
// The tables are pointers so that classes stay comparable; [Params.EffortOf] and its like read them.
type Class struct {
	Name  string  `key:"name"`
	Share float64 `key:"share" above:"0" max:"1" doc:"of all requests"`

	Effort   *map[string]random.Distribution `key:"effort" min:"0" unit:"person-hours" doc:"of each visit, by stage; at a delay stage, the delay"`
	Next     *map[string]map[string]float64  `key:"next" min:"0" max:"1" doc:"by stage, the share that goes on to each stage; the rest leave"`
	Entry    *map[string]float64             `key:"entry" min:"0" max:"1" doc:"each stage's share of the class's arrivals"`
	Patience random.Distribution             `key:"patience,optional" min:"0" unit:"hours" doc:"at every stage that has a queue"`
	Target   *float64                        `key:"target" above:"0" unit:"hours" doc:"within which each request should have left"`
}

// Speed is the effort that one of the teams that serve the stage does in an hour. It is 1 for a delay.
func (s *Stage) Speed() float64 {
	if s.Delay != nil {
		return 1
	}
	return math.Pow(float64(max(s.TeamSize, s.poolTeamSize)), s.TeamExponent)
}

// Room is the most requests that the stage can hold.
func (s *Stage) Room() int {
	if s.Capacity == nil {
		return math.MaxInt
	}
	return *s.Capacity
}

// Total is the number of requests, backlog included. Without Requests it is the expected number, rounded up.
func (p *Params) Total() int {
	return int(math.Ceil(min(p.ExpectedRequests(), maxRequests))) + p.Backlog
}

// ExpectedRequests is Requests, or without it the mean number that arrive until the demand ends.
// It is +Inf for an open project whose arrivals never end. The backlog is not counted.
func (p *Params) ExpectedRequests() float64 {
	switch {
	case p.Requests != nil:
		return float64(*p.Requests)
	case p.Arrivals != nil || p.Repeat:
		return math.Inf(1)
	}
	return p.arrivalsInDemand() * p.meanBatch()
}

// arrivalsInDemand is the mean number of arrivals in one round of the demand.
func (p *Params) arrivalsInDemand() (arrivals float64) {
	for _, period := range p.Demand {
		arrivals += period.Hours * period.Rate
	}
	return arrivals
}

func (p *Params) hoursOfDemand() (hours float64) {
	for _, period := range p.Demand {
		hours += period.Hours
	}
	return hours
}

// meanBatch is the mean of a draw of Batch, rounded up to at least 1.
func (p *Params) meanBatch() float64 {
	const longestSum = 1000
	if p.Batch == nil {
		return 1
	}
	if p.Batch.CDF(longestSum) < 1-shareSlack {
		return p.Batch.Mean() + 0.5 // what rounding up adds to large draws
	}
	mean := 1.0
	for size := 1.0; size < longestSum && p.Batch.CDF(size) < 1; size++ {
		mean += 1 - p.Batch.CDF(size)
	}
	return mean
}
