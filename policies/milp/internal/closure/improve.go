package closure

import "slices"

// solveLayers solves for each release by itself what is best done by then, which lowers its ceiling.
// It returns a wish that has each item in the first release that wants it.
func (s *solver) solveLayers(work float64) Schedule {
	p := s.original
	wish, room := p.nothing(), 0.0
	for t := 0; t < len(p.Rooms) && !s.budget.isOver(s.limits.Work); t++ {
		room += p.Rooms[t]
		alone := &Problem{Items: slices.Clone(p.Items), Rooms: []float64{room}}
		start := alone.nothing()
		for i, item := range p.Items {
			alone.Items[i].Gains = item.Gains[t : t+1]
			if s.best[i] <= t {
				start[i] = 0
			}
		}
		limits := Limits{Work: s.budget.spent + work/float64(len(p.Rooms)), Seed: s.limits.Seed}
		found := solve(alone, limits, s.budget, start)
		s.ceilings[t] = min(s.ceilings[t], found.Bound)
		for i, release := range found.Schedule {
			if release == 0 {
				wish[i] = min(wish[i], t)
			}
		}
	}
	return wish
}

// improve chooses again, for each release, which of its items and those of the next one it holds.
// That is a problem of one release, and changes the gain of no other. It does so for a wish and
// for the best schedule.
func (s *solver) improve(wish Schedule, work float64) {
	p := s.original
	each := work / float64(4*len(p.Rooms))
	for _, schedule := range []Schedule{wish, slices.Clone(s.best)} {
		for range 2 {
			for t := range p.Rooms {
				if !s.budget.isOver(s.limits.Work) {
					s.divide(schedule, t, each)
				}
			}
			schedule = p.fit(schedule)
			s.offer(schedule)
		}
	}
}

// divide shares out the items of release t and the next between the two. The next may be left overfull.
func (s *solver) divide(schedule Schedule, t int, work float64) {
	p := s.original
	room := p.newSpace()
	part, number := &Problem{}, make([]int, len(p.Items))
	var members []int
	var start Schedule
	for i, item := range p.Items {
		schedule[i] = max(schedule[i], p.earliest(schedule, i))
		if schedule[i] < t {
			room.take(schedule[i], item.Size)
		}
		if schedule[i] != t && schedule[i] != t+1 {
			continue
		}
		own := Item{Size: item.Size, Gains: item.Gains[t : t+1]}
		for _, need := range item.Needs {
			if schedule[need] >= t {
				own.Needs = append(own.Needs, number[need])
			}
		}
		number[i] = len(members)
		members = append(members, i)
		part.Items = append(part.Items, own)
		start = append(start, schedule[i]-t)
	}
	part.Rooms = []float64{max(0, room.left[t])}
	limits := Limits{Work: s.budget.spent + work, Seed: s.limits.Seed}
	found := solve(part, limits, s.budget, start).Schedule
	part.fill(found)
	for k, i := range members {
		schedule[i] = t + found[k]
	}
}

// fill adds to the schedule of one release what fits and costs nothing, which relieves the next release.
func (p *Problem) fill(s Schedule) {
	room := p.Rooms[0]
	for i, item := range p.Items {
		if s[i] == 0 {
			room -= item.Size
		}
	}
	for i, item := range p.Items {
		if s[i] > 0 && p.earliest(s, i) == 0 && item.Size <= room && item.Gains[0] >= 0 {
			s[i] = 0
			room -= item.Size
		}
	}
}
