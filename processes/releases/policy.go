package releases

import "context"

// Status is what the manager knows when a period begins. The true sizes of the features,
// and the team's productivity in the release to come, are not part of it.
type Status struct {
	// Project is the business as it really is, with the estimated sizes and the mean demand.
	Project *Params
	// Period counts from 0. Each release is a period, and so is the time after the last.
	Period    int
	Delivered []bool    // by feature, those built beforehand included
	Spent     []float64 // points of work on each feature so far
	Bought    map[string]bool
	Demand    []float64 // in this period, for each of Project.Demanded
	// PastDemand has the Demand of each earlier period.
	PastDemand [][]float64
}

// An Operation is what an atomic service does in a period.
type Operation struct {
	Running bool
	// Throughput is per day, for each key of its OutputsPerInput or InputsPerOutput, in the
	// order of their names.
	Throughput []float64
}

// A Policy decides what the team builds and how the business runs. Replications share it,
// so it must not change when asked, nor keep its arguments, nor change the status.
type Policy interface {
	// Promise lists the features first planned for each release. It is nil if there is no
	// software project at all, and so no team and no software to pay for.
	Promise() [][]string
	// Scope lists the features to work on in the release that begins, most urgent first.
	// Those already delivered are passed over.
	Scope(context.Context, *Status) ([]string, error)
	// Operate chooses the services that run in the period that begins. It is given an
	// operation for each of Project.Services, all idle and with throughputs of 0.
	Operate(ctx context.Context, status *Status, operations []Operation) error
}

// A RankingPolicy is a Policy that gives its scope and the features to work ahead on in one answer.
type RankingPolicy interface {
	Policy
	// ScopeAndAhead is asked in place of Scope. Its second list is that of [AheadPolicy.Ahead].
	ScopeAndAhead(context.Context, *Status) (scope, ahead []string, err error)
}

// An AheadPolicy is a Policy whose team may work ahead.
type AheadPolicy interface {
	Policy
	// Ahead is asked after Scope. It lists the features to turn to, most urgent first, when none of
	// the scope is left to work on. Their resources are bought only as work on them starts.
	Ahead(context.Context, *Status) ([]string, error)
}
