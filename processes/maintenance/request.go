package maintenance

import (
	"fmt"

	"github.com/plansim/plansim/engine/random"
)

// maxPresent bounds the memory that an overloaded project can take.
const maxPresent = 5_000_000

// A request meets the same draws whenever it is served. Its class, first stage and first
// effort are drawn in order of arrival, and the rest from a stream of its own.
type request struct {
	number  int
	class   int
	counted bool
	arrival float64
	wait    float64
	visited []bool // with a trace: the stages whose recorded effort it has had

	stage   *stage
	effort  float64
	rank    float64
	behind  *request
	since   float64 // when it began to wait, or to be served
	finish  func()  // made once, so that serving allocates nothing
	serving int     // its index among those in service

	forked bool
	own    random.Stream
}

// ownDraws starts the request's stream when it is first needed, which with one stage is never.
func (pr *project) ownDraws(r *request) *random.Stream {
	if !r.forked {
		r.forked, r.own = true, pr.later.Fork(r.number)
	}
	return &r.own
}

func (pr *project) newRequest() (r *request) {
	if pr.present == maxPresent {
		pr.sim.Fail(fmt.Errorf("more than %d requests are in the system at once, which is the limit; add teams, or simulate fewer requests", maxPresent))
	}
	if r = pr.spare; r != nil {
		pr.spare = r.behind
	} else {
		r = allocateRequest()
	}
	r.number, r.counted, r.arrival, r.wait, r.forked = pr.admitted, pr.counting, pr.sim.Now(), 0, false
	pr.admitted++
	pr.present++
	if pr.byClass != nil {
		r.class = pr.classes.pick(&pr.classDraws)
	}
	if recorded := pr.recording; recorded != nil {
		if r.visited = append(r.visited[:0], make([]bool, len(pr.stages))...); recorded.classes != nil && recorded.classes[r.number] > 0 {
			r.class = recorded.classes[r.number] - 1
		}
	}
	return r
}

func allocateRequest() *request {
	r := &request{}
	r.finish = func() { r.stage.finish(r) }
	return r
}
