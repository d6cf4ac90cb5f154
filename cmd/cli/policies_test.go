package cli_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
)

const policyExamples = "../../examples/policies"

// needs skips a test whose outside program does not work, and fails it in CI.
func needs(t *testing.T, program string, args ...string) {
	t.Helper()
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil && os.Getenv("CI") != "" {
		t.Fatalf("%s: %v: %s", program, err, out)
	} else if err != nil {
		t.Skipf("%s: %v", program, err)
	}
}

func runExample(t *testing.T, program string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = policyExamples
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return string(out)
}

func TestTheExamplePoliciesDecideAsTheBuiltInOne(t *testing.T) {
	for program, c := range map[string]struct{ script, flag, probe string }{
		"python3": {"agent.py", "-c", "pass"},
		"Rscript": {"agent.R", "-e", "library(jsonlite)"},
	} {
		t.Run(program, func(t *testing.T) {
			needs(t, program, c.flag, c.probe)
			out := runExample(t, "plansim", "run", "coordination.toml", "--json", "--allow-external", "--workers", "1",
				"--replications", "5", "--set", `policy.external.command=["`+program+`", "`+c.script+`"]`)
			var results struct {
				Scenarios []struct {
					Policies []struct {
						Metrics map[string]struct{ Mean float64 }
					}
				}
			}
			if err := json.Unmarshal([]byte(out), &results); err != nil {
				t.Fatal(err, out)
			}
			policies := results.Scenarios[0].Policies
			if got, want := policies[3].Metrics["cost"], policies[1].Metrics["cost"]; got != want || got.Mean == 0 {
				t.Errorf("it costs %v, and fixed-threshold %v", got, want)
			}
		})
	}
}

// TestGymnasiumAcceptsTheEnvironments needs a Python with Gymnasium, which GYMNASIUM_PYTHON may name.
func TestGymnasiumAcceptsTheEnvironments(t *testing.T) {
	python := os.Getenv("GYMNASIUM_PYTHON")
	if python == "" {
		python = "python3"
	}
	needs(t, python, "-c", "import gymnasium")
	const script = `
import subprocess, sys, warnings
import plansim
from gymnasium.utils.env_checker import check_env

warnings.simplefilter("error")
warnings.filterwarnings("ignore", message=".*not having a spec")
part = 'policy=[{ kind = "parts", integrate = { kind = "external", command = ["learner"] } }]'
for model in ["coordination", "allocation", "scheduling", "maintenance", "releases", "lifecycle"]:
    file = f"{sys.argv[1]}/{model}.toml"
    with open(file, "wb") as text:
        text.write(subprocess.check_output(["plansim", "init", model]))
    with plansim.Env(file, *(["--set", part] if model == "lifecycle" else [])) as env:
        check_env(env)
        env.action_space.seed(1)
        env.reset(seed=3)
        total, over = 0, False
        while not over:
            observation, reward, over, _, info = env.step(env.action_space.sample())
            assert observation in env.observation_space
            total += reward
        objective = info["metrics"][env.start["objective"]]
        assert abs(abs(total) - abs(objective)) <= 1e-9 * abs(objective), (model, total, objective)
        env.reset()
        assert env.start["replication"] == 2
`
	runExample(t, python, "-c", script, t.TempDir())
}

func TestTheLearnerComesCloseToTheOptimum(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("it plays 3,000 episodes")
	}
	needs(t, "python3", "-c", "pass")
	out := runExample(t, "python3", "learn.py")
	match := regexp.MustCompile(`costs (\S+)% more`).FindStringSubmatch(out)
	if match == nil {
		t.Fatal(out)
	}
	// The best single threshold is expected to cost 2,188, and the optimal ones 2,047.
	const gap = 100 * (2188.0/2047 - 1)
	if excess, err := strconv.ParseFloat(match[1], 64); err != nil || excess > gap/2 {
		t.Errorf("it should close most of the gap between one threshold and the optimum:\n%s", out)
	}
}
