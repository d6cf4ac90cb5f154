"""Learn when to coordinate from rewards alone, and set the result beside the optimal thresholds.

The learner is fitted Q-iteration. It plays at random, and then works back from the last release. At each
it fits the value of either decision as a straight line in the faults, and finds the threshold between them.
It needs plansim on the PATH, and Python 3.10.
"""

import collections
import json
import math
import pathlib
import random
import statistics
import subprocess

import plansim

FILE = pathlib.Path(__file__).with_name("coordination.toml")
EPISODES = 2000

Step = collections.namedtuple("Step", "release faults action reward next_faults")


def play(env, decide, episodes, seed):
    """Yield each step of some episodes. After the last step of one, next_faults is None."""
    for episode in range(episodes):
        _, info = env.reset(seed=seed if episode == 0 else None)
        over = False
        while not over:
            status = info["status"]
            action = decide(status)
            _, reward, over, _, info = env.step(action)
            next_faults = None if over else info["status"]["faults"]
            yield Step(status["release"], status["faults"], action, reward, next_faults)


def fit(samples):
    """Return the straight line through some pairs of faults and value."""
    slope, intercept = statistics.linear_regression(*zip(*samples))
    return lambda faults: intercept + slope * faults


def learn_release(steps, value_of_next):
    """Return a release's threshold, and its value as a function of the faults."""
    samples = {True: [], False: []}
    for step in steps:
        future = 0 if step.next_faults is None else value_of_next(step.next_faults)
        samples[step.action].append((step.faults, step.reward + future))
    value_of_stopping, going_on = fit(samples[True]), sorted(samples[False])

    # Go on up to the faults at which that has gained the most over stopping.
    gain, best_gain, count = 0, -math.inf, 0
    for i, (faults, value) in enumerate(going_on, 1):
        gain += value - value_of_stopping(faults)
        if gain > best_gain and i > 1:
            best_gain, count = gain, i
    threshold = going_on[count][0] if count < len(going_on) else math.inf
    value_of_going_on = fit(going_on[:count])
    return threshold, lambda faults: value_of_stopping(faults) if faults >= threshold else value_of_going_on(faults)


def learn(env):
    draws, steps = random.Random(1), collections.defaultdict(list)
    for step in play(env, lambda _: draws.random() < 0.05, EPISODES, seed=1000):
        steps[step.release].append(step)
    thresholds, value = {}, None
    for release in sorted(steps, reverse=True):
        thresholds[release], value = learn_release(steps[release], value)
    return thresholds


command = ["plansim", "run", FILE, "--json", "--set", 'policy=[{ kind = "threshold" }]']
results = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
optimal, projects = results["scenarios"][0]["policies"][0], results["replications"]

with plansim.Env(FILE) as env:
    learnt = learn(env)
    # The file's seed gives the projects of that run, which the learner has not seen.
    steps = play(env, lambda status: status["faults"] >= learnt[status["release"]], projects, results["seed"])
    cost = -sum(step.reward for step in steps) / projects

print("release  learnt  optimal")
for release in range(5, len(learnt), 5):
    print("%7d  %6.1f  %7.1f" % (release, learnt[release], optimal["plan"]["thresholds"][release - 1]))
least = optimal["metrics"]["cost"]["mean"]
print("   cost  %6.0f  %7.0f" % (cost, least))
print("The learnt policy costs %.2f%% more than the optimal one." % (100 * (cost / least - 1)))
