package maintenance

import (
	"slices"

	"github.com/plansim/plansim/engine/random"
)

type stage struct {
	*Stage
	project *project
	index   int
	room    int
	pace    float64 // hours for a unit of effort
	onward  choice

	teams     int
	line      line
	inService []*request

	usage, warmedUp, lastArrival usage
	visits                       int // of requests after the warm-up
	wait                         float64

	// What a review gets to see.
	entered, done int
	effortDone    float64
	sentTo        []int
}

func (s *stage) open(pr *project, index int, source random.Source) {
	given := &pr.Stages[index]
	*s = stage{
		Stage: given, project: pr, index: index, room: given.Room(), pace: 1 / given.Speed(), onward: newChoice(given.Onward),
		line: newLine(pr.sim, source, given), inService: s.inService[:0],
	}
}

// usageToDate brings the sums up to now. It must come before any change of state.
func (s *stage) usageToDate() usage {
	s.account()
	return s.usage
}

func (s *stage) account() {
	now, busy := s.project.sim.Now(), len(s.inService)
	span := now - s.usage.hours
	s.usage.hours = now
	s.usage.waiting += span * float64(s.line.length)
	s.usage.busy += span * float64(busy)
	s.usage.paid += span * float64(max(busy, s.teams))
}

func (s *stage) setTeams(teams int) {
	s.account()
	s.teams, s.inService = teams, slices.Grow(s.inService, min(teams, 32))
	s.serveWaiting()
}

func (s *stage) receive(r *request, draws *random.Stream) {
	pr := s.project
	r.effort = s.effortOf(r, draws) // even if it is lost, or the next one would get its effort
	if len(s.inService)+s.line.length >= s.room {
		if r.counted {
			pr.lost++
		}
		if pr.sim.Tracing() {
			pr.sim.Notef("request %d is lost: %s is full", r.number+1, s.Name)
		}
		pr.retire(r)
		return
	}
	s.account()
	r.stage, r.since = s, pr.sim.Now()
	if len(s.inService) < s.teams {
		s.start(r)
		return
	}
	if pr.sim.Tracing() {
		pr.sim.Notef("request %d waits at %s, with %d others", r.number+1, s.Name, s.line.length)
	}
	s.line.join(r)
}

// effortOf returns the recorded effort on a request's first visit, if there is one, and else a fresh one.
func (s *stage) effortOf(r *request, draws *random.Stream) float64 {
	if recorded := s.project.recording; recorded != nil && !r.visited[s.index] {
		if r.visited[s.index] = true; recorded.efforts[s.index] != nil && recorded.efforts[s.index][r.number] > 0 {
			return recorded.efforts[s.index][r.number]
		}
	}
	return s.Effort.Sample(draws)
}

func (s *stage) serveWaiting() {
	for len(s.inService) < s.teams && s.line.length > 0 {
		s.start(s.line.next())
	}
}

func (s *stage) start(r *request) {
	sim := s.project.sim
	wait := sim.Now() - r.since
	if r.wait += wait; r.counted {
		s.visits++
		s.wait += wait
	}
	r.since, r.serving, s.inService = sim.Now(), len(s.inService), append(s.inService, r)
	sim.After(r.effort*s.pace, r.finish)
	if sim.Tracing() {
		sim.Notef("request %d starts %s: %.2f person-hours", r.number+1, s.Name, r.effort)
	}
}

// finish frees the team before it sends the request on, so rework goes behind those who wait.
func (s *stage) finish(r *request) {
	s.account()
	last := s.inService[len(s.inService)-1]
	s.inService[r.serving], last.serving = last, r.serving
	s.inService = s.inService[:len(s.inService)-1]
	s.done++
	s.effortDone += r.effort
	s.serveWaiting()

	pr, next := s.project, -1
	if pr.recording.hasRoutes() {
		next = pr.recording.stageAfter(r.number, s.index)
	} else if !s.onward.certain || s.onward.last >= 0 {
		next = s.onward.pick(pr.ownDraws(r))
	}
	if next < 0 {
		pr.leave(r)
		return
	}
	if s.sentTo != nil {
		s.sentTo[next]++
	}
	pr.stages[next].receive(r, pr.ownDraws(r))
}

// takeOver starts with work that is already there. What is underway keeps its team.
func (s *stage) takeOver(work Pending) {
	for _, spent := range work.Underway {
		r := s.project.newRequest()
		r.stage, r.since, r.effort = s, 0, s.effortLeft(r, spent)
		s.start(r)
	}
	for range work.Waiting {
		r := s.project.newRequest()
		s.receive(r, s.project.ownDraws(r))
	}
}

// effortLeft draws what remains of an effort that has outlasted what was spent. If the
// distribution can hardly account for that, the request is taken to start afresh.
func (s *stage) effortLeft(r *request, spent float64) (effort float64) {
	const tries = 50
	for range tries {
		if effort = s.Effort.Sample(s.project.ownDraws(r)); effort >= spent {
			return effort - spent
		}
	}
	return effort
}
