package queueing

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// ErrNoExit means that some customers would never leave the network.
var ErrNoExit = errors.New("the network has a loop that customers cannot leave")

// Traffic solves the traffic equations of an open network: each node's rate is its external
// one plus what the others send it. routing[i][j] is the share of node i's customers that go
// on to node j, and the rest leave. A node that no customer reaches has the rate 0 exactly.
func Traffic(external []float64, routing [][]float64) ([]float64, error) {
	if err := checkNetwork(external, routing); err != nil {
		return nil, err
	}
	rates, used := make([]float64, len(external)), reached(external, routing)
	if len(used) == 0 {
		return rates, nil
	}
	balance, inflow := mat.NewDense(len(used), len(used), nil), mat.NewVecDense(len(used), nil)
	for row, to := range used {
		inflow.SetVec(row, external[to])
		for column, from := range used {
			balance.Set(row, column, -routing[from][to])
		}
		balance.Set(row, row, 1-routing[to][to])
	}
	var solution mat.VecDense
	// Rounding can leave a closed loop a sliver of an exit, and so a vast rate.
	if err := solution.SolveVec(balance, inflow); err != nil || !(mat.Norm(&solution, 1) < 1e13*mat.Sum(inflow)) {
		return nil, ErrNoExit
	}
	for row, node := range used {
		rates[node] = max(solution.AtVec(row), 0)
	}
	return rates, nil
}

func checkNetwork(external []float64, routing [][]float64) error {
	if len(routing) != len(external) {
		return fmt.Errorf("%d nodes have %d rows of routing", len(external), len(routing))
	}
	for i, shares := range routing {
		total, valid := 0.0, len(shares) == len(external) && external[i] >= 0
		for _, share := range shares {
			total, valid = total+share, valid && share >= 0
		}
		if !valid || total > 1+1e-9 {
			return fmt.Errorf("node %d needs a rate of 0 or more, and a share for each node that sum to 1 at most; "+
				"got %v and %v", i, external[i], shares)
		}
	}
	return nil
}

func reached(external []float64, routing [][]float64) (nodes []int) {
	seen := make([]bool, len(external))
	var visit func(weights []float64)
	visit = func(weights []float64) {
		for node, weight := range weights {
			if weight > 0 && !seen[node] {
				seen[node], nodes = true, append(nodes, node)
				visit(routing[node])
			}
		}
	}
	visit(external)
	return nodes
}
