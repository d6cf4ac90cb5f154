package cli_test

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rivo/uniseg"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/plansim/plansim/cmd/cli"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
)

// The faulty model does wrong what the built-in ones do right.
type faulty struct {
	Does string `key:"does" oneof:"mispredict,panic,hang"`
}

func init() {
	model := &experiments.Model[faulty, struct{}]{
		Name:    "faulty",
		Metrics: func(*faulty) []experiments.Metric { return []experiments.Metric{{Name: "luck"}} },
		Simulate: func(ctx context.Context, run *experiments.Replication, f *faulty, _ struct{}) error {
			luck := run.Source.Stream("luck").Float64()
			run.Record("luck", luck)
			run.Sim.Spawn("gambler", func(p *engine.Process) {
				p.Sleep(7)
				if f.Does == "panic" && luck > 0.99 {
					panic("too lucky")
				} else if f.Does == "hang" {
					_ = os.WriteFile("started", nil, 0o600)
					time.Sleep(time.Hour)
				}
			})
			return run.Sim.Run(ctx)
		},
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[faulty, struct{}, struct{}]{
		Kind: "hope",
		Solve: func(context.Context, experiments.Problem[faulty, struct{}]) (experiments.Solution[struct{}], error) {
			return experiments.Solution[struct{}]{
				Predictions: map[string]experiments.Prediction{"luck": {Value: 0.75, Basis: experiments.Exact}},
			}, nil
		},
	})
}

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"plansim": cli.Main}) }

func TestScripts(t *testing.T) {
	setup := func(env *testscript.Env) error {
		standIns, err := filepath.Abs("testdata/slurm")
		env.Setenv("STAND_INS", standIns)
		env.Setenv("EXAMPLES", filepath.Join(standIns, "../../../../examples"))
		return err
	}
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: setup,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// status N COMMAND… runs a command that must exit with that status.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				status := 0
				if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); ok {
					status = exit.ExitCode()
				}
				if strconv.Itoa(status) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
					ts.Fatalf("exit status %d, want %s and no stack trace", status, args[0])
				}
			},
			// fits holds the last output to 100 columns.
			"fits": func(ts *testscript.TestScript, _ bool, _ []string) {
				for line := range strings.Lines(ts.ReadFile("stdout")) {
					if uniseg.StringWidth(strings.TrimSuffix(line, "\n")) > 100 {
						ts.Fatalf("too wide: %s", line)
					}
				}
			},
			// results FILE stores the last output less its provenance.
			"results": func(ts *testscript.TestScript, _ bool, args []string) {
				results, _, _ := strings.Cut(ts.ReadFile("stdout"), `"provenance"`)
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(results), 0o600))
			},
			// await PATH waits until something is there.
			"await": func(ts *testscript.TestScript, _ bool, args []string) {
				for range 3000 {
					if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
						return
					}
					time.Sleep(10 * time.Millisecond)
				}
				ts.Fatalf("%s never appeared", args[0])
			},
		}})
}

func TestAnInterruptedRunExitsWith130(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	status := cli.Run(ctx, []string{"run", "../../configs/coordination.toml"}, io.Discard, io.Discard)
	if status != 130 {
		t.Errorf("exit status %d", status)
	}
}
