// Package maintenance simulates the process of Antoniol, Cimitile, Di Lucca and Di Penta
// (2004): requests flow through stages, each with one queue and some teams. It serves for
// any open network of queues.
//
// Fill in [Params], call its Check, and pass it to [Simulate] with a [Policy]. A [Restaffer]
// can try out staffings with [Continue].
package maintenance

import (
	"math"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/input"
)

// AutoWarmup is the Warmup that a run of an experiment chooses for each policy. [Simulate] alone takes it for 0.
const AutoWarmup = -1

// A Discipline says which waiting request a free team takes. Nobody is ever interrupted.
type Discipline string

// The disciplines.
const (
	FIFO          Discipline = "fifo"
	LIFO          Discipline = "lifo"
	RandomOrder   Discipline = "random"
	ShortestFirst Discipline = "shortest-first"
	ByPriority    Discipline = "priority" // by class, and then first in, first out
)

// Params describes a project. Times are in hours and efforts in person-hours.
//
// A short comment on a field is its symbol in the paper. The defaults in the tags are those of an
// experiment file; a Go program must set such fields itself.
type Params struct {
	Requests *int `key:"requests" min:"0" max:"1000000000" doc:"how many arrive, backlog aside; required unless there is a trace"`
	// 1/λ
	Arrivals random.Distribution `key:"arrivals,optional" min:"0" unit:"hours" doc:"time between arrivals; required if any are to be drawn"`
	Batch    random.Distribution `key:"batch,optional" min:"0" doc:"requests in each arrival, rounded up to at least 1"`
	Backlog  int                 `key:"backlog" min:"0" max:"1000000" default:"0" doc:"further requests that wait at time 0"`
	Deadline *float64            `key:"deadline" above:"0" unit:"hours" doc:"when the last request should have left"`
	Warmup   int                 `key:"warmup" min:"0" auto:"-1" default:"0" doc:"the first arrivals, which are left out of the averages along with the backlog"`
	// §V-D.4
	Trace   input.DataFile `key:"trace,optional" doc:"requests to replay: a column arrival, of hours or dates, and one of efforts named after each stage"`
	Stages  []Stage        `key:"stage" doc:"the steps of the process"`
	Classes []Class        `key:"class,optional" doc:"kinds of request, the most urgent first"`

	// Entry is each stage's share of the arrivals. Check fills it in.
	Entry     []float64
	recording *recording
}

// A Stage is a queue and the teams that serve it.
type Stage struct {
	Name string `key:"name,optional" doc:"by default stage1, stage2 and so on"`
	// m
	Teams    int `key:"teams" min:"0" max:"1000000" default:"1" doc:"each serves one request at a time"`
	TeamSize int `key:"team_size" min:"1" max:"100000" default:"1" unit:"people" doc:"people in a team"`
	// eq. 6
	TeamExponent float64             `key:"team_exponent" min:"-2" max:"2" default:"1" doc:"a request takes effort / team_size^team_exponent; below 1 is Brooks's law"`
	Effort       random.Distribution `key:"effort,optional" min:"0" unit:"person-hours" doc:"of each visit; required unless the trace has it"`
	// p_kj, eq. 4
	Next       map[string]float64 `key:"next,optional" min:"0" max:"1" doc:"the share that goes on to each stage; the rest leave"`
	Entry      *float64           `key:"entry" min:"0" max:"1" doc:"its share of the arrivals; by default all go to the first stage"`
	Capacity   *int               `key:"capacity" min:"1" doc:"waiting plus in service; requests that find it full are lost"`
	Discipline Discipline         `key:"discipline" oneof:"fifo,lifo,random,shortest-first,priority" default:"fifo" doc:"which waiting request goes next"`

	// Onward is Next by index of stage. Check fills it in.
	Onward []float64
}

// A Class is a kind of request. Classes differ only in their priority.
type Class struct {
	Name  string  `key:"name"`
	Share float64 `key:"share" above:"0" max:"1" doc:"of all requests"`
}

// Speed is the effort that one of the stage's teams does in an hour.
func (s *Stage) Speed() float64 { return math.Pow(float64(s.TeamSize), s.TeamExponent) }

// Room is the most requests that the stage can hold.
func (s *Stage) Room() int {
	if s.Capacity == nil {
		return math.MaxInt
	}
	return *s.Capacity
}

// Total is the number of requests, backlog included.
func (p *Params) Total() int { return *p.Requests + p.Backlog }

// Teams lists each stage's teams.
func (p *Params) Teams() []int {
	teams := make([]int, len(p.Stages))
	for i := range p.Stages {
		teams[i] = p.Stages[i].Teams
	}
	return teams
}

func (p *Params) reached(start []float64) []bool {
	return queues.Reached(start, func(stage int) []float64 { return p.Stages[stage].Onward })
}
