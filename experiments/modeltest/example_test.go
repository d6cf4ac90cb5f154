package modeltest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/modeltest"
)

// This model breaks a rule: it draws from a seed of its own, and not from run.Source.
func init() {
	model := &experiments.Model[struct{}, float64]{
		Name:    "wager",
		Metrics: func(*struct{}) []experiments.Metric { return []experiments.Metric{{Name: "gain"}} },
		Simulate: func(_ context.Context, run *experiments.Replication, _ *struct{}, stake float64) error {
			run.Record("gain", stake*random.NewSource(42, 1).Stream("luck").Float64())
			return nil
		},
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[struct{}, float64, struct{}]{
		Kind: "ten",
		Solve: func(context.Context, experiments.Problem[struct{}, struct{}]) (experiments.Solution[float64], error) {
			return experiments.Solution[float64]{Rule: 10}, nil
		},
	})
}

// In a test, modeltest.Run(t, file) makes the same checks.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	file := filepath.Join(dir, "wager.toml")
	err = os.WriteFile(file, []byte(`model = "wager"`), 0o600)
	if err == nil {
		err = modeltest.Check(context.Background(), file)
	}
	_ = os.RemoveAll(dir)
	broken, cure, _ := strings.Cut(fmt.Sprint(err), "; ")
	fmt.Printf("%s\n%s\n", broken, cure)
	// Output:
	// another seed gives another result: two seeds gave the same replications
	// draw from Replication.Source, and test with a file that has something random
}
