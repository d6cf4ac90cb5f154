"""Policies and learners for plansim, on the standard library alone. Copy this file beside your script.

serve(decide) makes a function an external policy. Env(file) lets a learner drive a model by reset and step.
"""

import json
import math
import random
import subprocess
import sys

PROTOCOL = 1


def serve(decide, on_start=None, on_end=None):
    """Answer each status with decide(status), until plansim has finished.

    on_start and on_end get the messages that begin and end a replication. Each start seeds the
    module random, so that results repeat. Whatever the functions print goes to standard error.
    """
    answers, sys.stdout = sys.stdout, sys.stderr
    try:
        for line in sys.stdin.buffer:
            message = json.loads(line)
            if message["type"] == "decide":
                answers.write(_encode(decide(message["status"])))
                answers.flush()
            elif message["type"] == "start":
                _check_protocol(message)
                random.seed(message["seed"])
                if on_start:
                    on_start(message)
            elif message["type"] == "end" and on_end:
                on_end(message)
    finally:
        sys.stdout = answers


def _check_protocol(start):
    if start["protocol"] != PROTOCOL:
        raise RuntimeError(f"plansim speaks protocol {start['protocol']}; take the plansim.py that came with it")


def _encode(decision):
    return '{"decision": %s}\n' % json.dumps(_plain(decision))


def _plain(value):
    """Turn NumPy's values into Python's, and infinite scores into what JSON has."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, float) and math.isinf(value):
        return None if value < 0 else sys.float_info.max
    return value


def _numbers(status):
    """Yield a status's numbers and truths in order, those of its items too."""
    for value in status.values():
        if isinstance(value, list):
            for item in value:
                yield from _numbers(item)
        elif not isinstance(value, str):
            yield math.nan if value is None else float(value)


class PlainEnv:
    """An experiment file as an environment, in which an episode is a replication.

    An observation lists the numbers of the status, and info["status"] has them by name. The last step
    repeats them, and adds info["metrics"]. The attribute start is the message that began the episode.
    The options are flags of plansim env, such as "--set", "team_size=5".
    """

    def __init__(self, file, *options, plansim="plansim"):
        command = [plansim, "env", str(file), "--replications", "1000000000", *options]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
        self._ended = False
        self._read_first_status()

    def reset(self, *, seed=None, options=None):
        """Begin the next replication, or with a seed the first one of that seed."""
        if self._ended:
            self._read_first_status()
        if seed is not None or self._stepped:
            self._write(json.dumps({"type": "reset", "seed": None if seed is None else int(seed) % 2**63}) + "\n")
            self._read_first_status()
        self._stepped = True
        return self._observe(), {"status": self._status}

    def step(self, action):
        """Decide, and return the observation, the reward, whether the project is over, False and the info."""
        if self._ended:
            raise RuntimeError("the episode is over; call reset")
        self._stepped = True
        self._write(_encode(action))
        message = self._read()
        self._ended = message["type"] == "end"
        self._status = message.get("status", self._status)
        info = {"status": self._status}
        if self._ended:
            info["metrics"] = message["metrics"]
        return self._observe(), float(message["reward"]), self._ended, False, info

    def close(self):
        if not self._process.stdin.closed:
            self._process.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _observe(self):
        return list(_numbers(self._status))

    def _read_first_status(self):
        """Pass over the replications in which there is nothing to decide."""
        for _ in range(1000):
            self.start = self._read()
            _check_protocol(self.start)
            message = self._read()
            if message["type"] == "decide":
                self._status, self._ended, self._stepped = message["status"], False, False
                return
        self.close()
        raise RuntimeError("this experiment asks for no decisions")

    def _write(self, line):
        self._process.stdin.write(line)
        self._process.stdin.flush()

    def _read(self):
        line = self._process.stdout.readline()
        if not line:
            self.close()
            raise RuntimeError(f"plansim env ended with status {self._process.returncode}; it says why above")
        return json.loads(line)


def _gymnasium_env(gymnasium, numpy):
    spaces, bound = gymnasium.spaces, 1e30

    class Env(PlainEnv, gymnasium.Env):
        """PlainEnv with Gymnasium's spaces. Where an answer is a count, an action runs from least to most."""

        def __init__(self, file, *options, plansim="plansim", least=1, most=20):
            super().__init__(file, *options, plansim=plansim)
            self.observation_space = spaces.Box(-bound, bound, self._observe().shape, numpy.float64)
            answer, each = self.start["answer"], self.start.get("each")
            shape = (len(self._status[each]),) if each else ()
            if answer == "yes-no":
                self.action_space = spaces.MultiBinary(shape[0]) if each else spaces.Discrete(2)
            elif answer == "count" and each:
                self.action_space = spaces.MultiDiscrete([most - least + 1] * shape[0], start=[least] * shape[0])
            elif answer == "count":
                self.action_space = spaces.Discrete(most - least + 1, start=least)
            else:
                self.action_space = spaces.Box(-1, 1, shape, numpy.float64)

        def reset(self, *, seed=None, options=None):
            gymnasium.Env.reset(self, seed=seed)
            return super().reset(seed=seed, options=options)

        def _observe(self):
            return numpy.clip(numpy.nan_to_num(super()._observe()), -bound, bound)

    return Env


def __getattr__(name):
    """Make Env when it is first used, so that a policy does not wait for Gymnasium to load."""
    if name != "Env":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        import gymnasium
        import numpy
    except ImportError:
        globals()["Env"] = PlainEnv
    else:
        globals()["Env"] = _gymnasium_env(gymnasium, numpy)
        globals()["Env"].__qualname__ = "Env"
    return globals()["Env"]
