package engine

import (
	"cmp"
	"slices"
)

// EvictSurplus pre-empts holders until those left fit the capacity. After SetCapacity it
// turns a shift that ends once the work is done into a breakdown.
func (r *Resource) EvictSurplus() {
	if r.inUse <= r.capacity {
		return
	}
	r.serving = true
	r.preempt(r.chooseVictims(r.inUse-r.capacity, func(*request) bool { return true }), nil)
	r.serving = false
	r.serve()
}

// preemptFor evicts holders to gain the units that a waiting claim lacks, and reports whether it could.
func (r *Resource) preemptFor(claimant *request, lacking int) bool {
	victims := r.chooseVictims(lacking, func(holder *request) bool {
		isOwn := holder.owner == claimant.owner && holder.owner != Handle{}
		return holder.claim.Priority > claimant.claim.Priority && !isOwn
	})
	if victims != nil {
		r.queue.remove(claimant)
		r.preempt(victims, claimant)
	}
	return victims != nil
}

// chooseVictims picks holders that free enough units, none of whom could be spared: the
// least important first, and among equals the one granted last. It returns nil if there are too few.
func (r *Resource) chooseVictims(lacking int, mayEvict func(*request) bool) []*request {
	r.victims = r.victims[:0]
	for at := r.holders.tail; at != nil; at = at.prev {
		if mayEvict(at.value) {
			r.victims = append(r.victims, at.value)
		}
	}
	slices.SortStableFunc(r.victims, func(a, b *request) int { return cmp.Compare(b.claim.Priority, a.claim.Priority) })

	count := 0
	for ; lacking > 0; count++ {
		if count == len(r.victims) {
			return nil
		}
		lacking -= r.victims[count].claim.Units
	}
	// The last one taken may hold so much that earlier ones can stay.
	victims := r.victims[:count]
	for i := count - 2; i >= 0; i-- {
		if units := victims[i].claim.Units; lacking+units <= 0 {
			lacking += units
			victims = slices.Delete(victims, i, i+1)
		}
	}
	return victims
}

// preempt evicts the victims and grants the claimant, if there is one. The claimant must
// be out of the queue.
func (r *Resource) preempt(victims []*request, claimant *request) {
	var by Handle
	if claimant != nil {
		by = claimant.owner
	}
	// An interrupted process leaves its queues, which can cause pre-emptions elsewhere
	// and come back here. So all units change hands before anyone is interrupted.
	owners := r.evicted[:0]
	for _, victim := range victims {
		if r.sim.trace != nil {
			r.sim.emitClaim(Loses, victim)
		}
		if victim.claim.Resume && victim.user != nil {
			victim.pause()
			continue
		}
		if victim.onEviction != nil {
			r.sim.After(0, victim.onEviction)
		}
		owners = append(owners, victim.owner)
		victim.end()
	}
	r.evicted = owners
	if claimant != nil {
		r.grant(claimant)
	}
	for _, owner := range owners {
		if p := owner.live(); p != nil {
			p.interrupt(Interrupt{Cause: ErrPreempted, By: by, Resource: r})
		}
	}
}
