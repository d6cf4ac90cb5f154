package experiments

import (
	"context"

	"github.com/plansim/plansim/experiments/internal/workdir"
)

// Compare returns the differences between the finished runs in two folders, the second minus the first,
// paired by scenario, policy and replication. Where each has only one scenario, or one policy, those
// are paired whatever their names. A folder without results gives an [*InputError].
func Compare(ctx context.Context, first, second string) (*Differences, error) {
	return workdir.Compare(ctx, first, second)
}
