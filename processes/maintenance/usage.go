package maintenance

// usage is a stage's state summed over time.
type usage struct {
	hours      float64
	waiting    float64 // request-hours
	busy, paid float64 // team-hours
}

func (u usage) since(start usage) usage {
	return usage{u.hours - start.hours, u.waiting - start.waiting, u.busy - start.busy, u.paid - start.paid}
}

// usageToDate completes the stage's sums. So that an event costs little, they have the waits
// that are over, the whole of each service that has begun, and the pay up to its last change.
func (s *stage) usageToDate() usage {
	s.pay()
	u := s.sums
	if s.line.length > 0 {
		u.waiting += float64(s.line.length)*u.hours - s.joined
	}
	for _, r := range s.inService {
		u.busy -= r.effort*s.pace - (u.hours - r.since)
	}
	return u
}

// pay must come before any change in the number of teams that are paid.
func (s *stage) pay() {
	now := s.project.sim.Now()
	s.sums.paid += (now - s.sums.hours) * float64(max(len(s.inService), s.teams))
	s.sums.hours = now
}
