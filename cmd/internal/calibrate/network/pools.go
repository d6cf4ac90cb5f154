package network

import (
	"cmp"
	"maps"
	"slices"

	"github.com/plansim/plansim/cmd/internal/stagelog"
)

// The disciplines, as an experiment file names them.
const fifo, byPriority, preemptive, sharing = "fifo", "priority", "preemptive", "sharing"

// A pool is the people who serve one or more stages.
type pool struct {
	name            string
	stages          []*stage
	teams, teamSize int
	hours           workingHours
	shifts          []shift // nil if its people are always on duty
	discipline      string
	// load is the share of their hours that the work took.
	load float64
	// basis says where the number of teams comes from.
	basis string
}

// findPools joins stages that much the same people serve.
func (n *Network) findPools() {
	const leastOverlap = 0.25
	worked := slices.DeleteFunc(slices.Clone(n.stages), func(s *stage) bool { return s.evidence == noWork })
	shares := make([]map[int32]float64, len(n.stages))
	for _, s := range worked {
		shares[s.place] = s.resourceShares()
	}
	for i, s := range worked {
		s.pool = &pool{stages: []*stage{s}, teamSize: 1, discipline: fifo}
		for _, earlier := range worked[:i] {
			if n.options.People > 0 || overlap(shares[s.place], shares[earlier.place]) >= leastOverlap {
				earlier.pool.absorb(s.pool)
			}
		}
	}
	for _, s := range worked {
		if !slices.Contains(n.pools, s.pool) {
			n.pools = append(n.pools, s.pool)
			slices.SortFunc(s.pool.stages, func(a, b *stage) int { return cmp.Compare(a.place, b.place) })
		}
	}
}

func (p *pool) absorb(other *pool) {
	if other == p {
		return
	}
	p.stages = append(p.stages, other.stages...)
	for _, s := range other.stages {
		s.pool = p
	}
}

// resourceShares has each resource's share of the stage's visits.
func (s *stage) resourceShares() map[int32]float64 {
	shares := map[int32]float64{}
	for _, v := range s.visits {
		if v.Resource != stagelog.None {
			shares[v.Resource] += 1 / float64(len(s.visits))
		}
	}
	return shares
}

// overlap is 1 if the same people do the same shares of two stages, and 0 if nobody does both.
func overlap(a, b map[int32]float64) (total float64) {
	for _, resource := range slices.Sorted(maps.Keys(a)) {
		total += min(a[resource], b[resource])
	}
	return total
}
