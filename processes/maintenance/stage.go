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

	sums                  usage   // see usageToDate
	joined                float64 // the sum of the times at which those in the line joined it
	warmedUp, lastArrival usage
	visits                int // of requests after the warm-up
	wait                  float64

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

func (s *stage) setTeams(teams int) {
	s.pay()
	s.teams, s.inService = teams, slices.Grow(s.inService, min(teams, 32))
	for len(s.inService) < s.teams && s.line.length > 0 {
		s.start(s.line.next())
	}
}

func (s *stage) receive(r *request, draws *random.Stream) {
	pr := s.project
	// Even a request that is lost draws its effort, or the next one would get it.
	if pr.recording == nil || !s.recallEffort(r) {
		r.effort = s.Effort.Sample(draws)
	}
	if len(s.inService)+s.line.length >= s.room {
		s.turnAway(r)
		return
	}
	r.stage, r.since = s, pr.sim.Now()
	s.joined += r.since
	if len(s.inService) < s.teams {
		s.start(r)
		return
	}
	if pr.sim.Tracing() {
		pr.sim.Notef("request %d waits at %s, with %d others", r.number+1, s.Name, s.line.length)
	}
	s.line.join(r)
}

// recallEffort gives a request its recorded effort on its first visit, and reports whether there is one.
func (s *stage) recallEffort(r *request) bool {
	efforts, again := s.project.recording.efforts[s.index], r.visited[s.index]
	if r.visited[s.index] = true; again || efforts == nil {
		return false
	}
	r.effort = efforts[r.number]
	return r.effort > 0
}

func (s *stage) turnAway(r *request) {
	pr := s.project
	if r.counted {
		pr.lost++
	}
	if pr.sim.Tracing() {
		pr.sim.Notef("request %d is lost: %s is full", r.number+1, s.Name)
	}
	pr.retire(r)
}

func (s *stage) start(r *request) {
	sim := s.project.sim
	wait, hours := sim.Now()-r.since, r.effort*s.pace
	if r.wait += wait; r.counted {
		s.visits++
		s.wait += wait
	}
	s.joined -= r.since
	s.sums.waiting += wait
	s.sums.busy += hours
	r.since, r.serving, s.inService = sim.Now(), len(s.inService), append(s.inService, r)
	sim.After(hours, r.finish)
	if sim.Tracing() {
		sim.Notef("request %d starts %s: %.2f person-hours", r.number+1, s.Name, r.effort)
	}
}

// finish frees the team before it sends the request on, so rework goes behind those who wait.
func (s *stage) finish(r *request) {
	others := len(s.inService) - 1
	if others >= s.teams { // a team that was let go leaves now
		s.pay()
	}
	last := s.inService[others]
	s.inService[r.serving], last.serving = last, r.serving
	s.inService = s.inService[:others]
	s.done++
	s.effortDone += r.effort
	if others < s.teams && s.line.length > 0 {
		s.start(s.line.next())
	}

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
