package mdp

import (
	"math"
	"slices"

	"github.com/plansim/plansim/processes/scheduling"
)

// addTimes works out the times to completion of the next component, c.
func (m *model) addTimes(c int) {
	part := &m.parts[c]
	longest := 0
	var expected [][]float64
	for team, pace := range part.Paces {
		longest, expected = max(longest, len(pace)), append(expected, expectedTimes(part, team))
	}
	usual := make([]float64, longest+1)
	for _, own := range expected {
		for t := range usual {
			usual[t] += own[min(t, len(own)-1)] / float64(len(expected))
		}
	}
	m.expected, m.usual = append(m.expected, expected), append(m.usual, usual)

	if m.Handover == scheduling.Scaled && slices.Min(part.MeanTimes) != slices.Max(part.MeanTimes) {
		m.rescaled, m.fewest = m.rescaled.With(c), append(m.fewest, fewestIfRescaled(part))
	} else {
		m.fewest = append(m.fewest, slices.Repeat([][]int{fewestIfKept(part, longest)}, len(part.Paces)))
	}
	if m.rescaled.Has(c) || (m.HandoverTime > 0 && len(m.Teams) > 1) {
		m.handoverMatters = m.handoverMatters.With(c)
	}
}

func expectedTimes(part *scheduling.Part, team int) []float64 {
	times, mean := make([]float64, len(part.Paces[team])+1), 0.0
	for t := len(times) - 1; t >= 0; t-- {
		mean = 1 + (1-part.Odds(team, t).Done)*mean
		times[t] = mean
	}
	return times
}

// fewestIfKept counts the slices to the next one in which any team may complete the component.
func fewestIfKept(part *scheduling.Part, longest int) []int {
	fewest, least := make([]int, longest+1), 0
	for t := longest; t >= 0; t-- {
		least++
		for team := range part.Paces {
			if part.Odds(team, t).Done > 0 {
				least = 1
			}
		}
		fewest[t] = least
	}
	return fewest
}

// fewestIfRescaled goes by progress as a share of the team's mean time. No handover raises that
// share, no slice raises it by more than one of the quickest team's, and no team completes the
// component below some share.
func fewestIfRescaled(part *scheduling.Part) [][]int {
	const rounding = 1e-4 // errs toward fewer slices
	needed, quickest := math.Inf(1), slices.Min(part.MeanTimes)
	for team, mean := range part.MeanTimes {
		first := 0
		for part.Odds(team, first).Done == 0 {
			first++
		}
		needed = min(needed, float64(first)/mean)
	}
	fewest := make([][]int, len(part.Paces))
	for team, mean := range part.MeanTimes {
		for t, least := 0, math.MaxInt; least > 1; t++ {
			least = 1 + int(math.Ceil(max(0, (needed-float64(t)/mean)*quickest-rounding)))
			fewest[team] = append(fewest[team], least)
		}
	}
	return fewest
}

// fewestAfter returns a component's fewest slices by progress, given its last team or Idle.
func (m *model) fewestAfter(c, last int) []int { return m.fewest[c][max(last, 0)] }

// netLeft looks up a component's time to completion.
func netLeft[T int | float64](byProgress []T, work scheduling.Work) T {
	if work.Progress == scheduling.Complete {
		return 0
	}
	return byProgress[min(work.Progress, len(byProgress)-1)]
}

// lastTeam also serves a status that was made without a LastTeam.
func lastTeam(status *scheduling.Status, c int) int {
	if c < len(status.LastTeam) {
		return status.LastTeam[c]
	}
	return slices.Index(status.Previous, c)
}

// usualLeft is the net time that a component is expected to need, as a mean over the teams.
func (m *model) usualLeft(status *scheduling.Status, c int) float64 {
	if !m.rescaled.Has(c) {
		return netLeft(m.usual[c], status.Work[c])
	}
	total := 0.0
	for team, times := range m.expected[c] {
		total += netLeft(times, m.TakeOver(c, status.Work[c], lastTeam(status, c), team))
	}
	return total / float64(len(m.Teams))
}

// timeToClose is the time that a team is expected to need for a component, if no redesign comes.
func (m *model) timeToClose(status *scheduling.Status, c, team int) float64 {
	work := m.TakeOver(c, status.Work[c], lastTeam(status, c), team)
	return float64(work.Rework) + netLeft(m.expected[c][team], work)
}
