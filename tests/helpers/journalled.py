"""One small job in either framework, with a journal, on workers, or both.

As a script it is the run that tests kill: journalled.py FRAMEWORK FOLDER WORKERS [DEADLY GENES]
"""

import os
import random
import signal
import sys
import threading
import time
from collections import deque
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import NamedTuple

import numpy as np
from deap import base, tools
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize

import deap_problems
from pf_archive_deap import KCenterState, eaKCenter
from pf_archive_pymoo import KCenterNSGA2, evaluations, minimize_async

FRAMEWORKS = "pymoo", "deap"
SIZE = 10


class Counted:
    """Evaluates, and remembers each design. `fault(x, call)` is called first, and may raise."""

    def __init__(self, fault=None, noise=0.0):
        self.calls, self.fault, self.noise = [], fault, noise

    def __call__(self, x):
        x = tuple(map(float, x))
        self.calls.append(x)
        if self.fault is not None:
            self.fault(x, len(self.calls))
        first, second = deap_problems.holed(x)
        return first, second + self.noise * random.Random(len(self.calls)).gauss(0, 1)

    def __deepcopy__(self, memo):
        return self


class ExitAt(NamedTuple):
    """A fault that ends its process at one design. Unlike a local function, pickle can send it."""

    design: tuple
    others_wait: bool = False
    """Whether other designs go on until their pool ends them."""

    def __call__(self, x, call):
        if x == self.design:
            os._exit(1)
        if self.others_wait:
            threading.Event().wait()


class OnDemand(Executor):
    """Its oldest task ends whenever the run waits, so nothing is a matter of timing."""

    def __init__(self, monkeypatch):
        self.waiting = deque()
        monkeypatch.setattr("pf_archive._run.pool.pool.Pool.wait", lambda pool: self.finish_one())

    def submit(self, task):
        self.waiting.append((task, future := Future()))
        return future

    def finish_one(self):
        task, future = self.waiting.popleft()
        future.set_result(task())


class Elementwise(ElementwiseProblem):
    def __init__(self, function, n_var=3, low=0.0, high=1.0, **options):
        super().__init__(n_var=n_var, n_obj=2, xl=low, xu=high, **options)
        self.function = function

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = list(self.function(x))


class Job(NamedTuple):
    front: list
    """The values of the last population, sorted."""
    X: np.ndarray
    """The designs of the last population."""
    evaluated: list
    reasons: list
    generation: int


def run(framework, function, generations=4, *, seed=1, n_var=3, low=0.0, high=1.0, **options):
    """Make a first population and so many more generations, of `SIZE` evaluations each."""
    if framework == "pymoo":
        staff = {key: options.pop(key) for key in {"workers", "executor", "timeout"} & set(options)}
        problem, budget = Elementwise(function, n_var, low, high), SIZE * (generations + 1)
        drive = minimize_async if staff else minimize
        result = drive(
            problem, KCenterNSGA2(SIZE, **options), ("n_eval", budget), seed=seed, **staff
        )
        everyone = evaluations(result.algorithm)
        assert result.algorithm.evaluator.n_eval == len(everyone)
        return Job(
            sorted(result.pop.get("F").tolist()),
            result.pop.get("X"),
            [tuple(one.X) for one in everyone],
            [one.get("failure") for one in everyone],
            result.algorithm.n_gen - 2,
        )
    (population, toolbox), state = make_deap(function, seed, n_var, low, high), KCenterState()
    eaKCenter(
        population,
        toolbox,
        SIZE,
        SIZE,
        0.6,
        0.4,
        generations,
        verbose=False,
        state=state,
        **options,
    )
    return Job(
        sorted(deap_problems.values(population).tolist()),
        np.array(population),
        list(map(tuple, state.evaluations)),
        [getattr(one.fitness, "failure", None) for one in state.evaluations],
        state.generation,
    )


def make_deap(function, seed=1, n_var=3, low=0.0, high=1.0):
    random.seed(seed)
    kind, bounds = deap_problems.creator.TestList, {"low": low, "up": high, "eta": 20}
    population = [kind(random.uniform(low, high) for _ in range(n_var)) for _ in range(SIZE)]
    toolbox = base.Toolbox()
    toolbox.register("evaluate", function)
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **bounds)
    toolbox.register("mutate", tools.mutPolynomialBounded, indpb=0.5, **bounds)
    return population, toolbox


def is_running(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


if __name__ == "__main__":
    framework, folder, workers, *deadly = sys.argv[1:]

    def simulate(x):
        def note(event):
            with open(Path(folder, "log"), "a") as log:
                log.write(f"{event} {os.getpid()} {','.join(map(repr, map(float, x)))}\n")

        note("began")
        if list(map(float, x)) == list(map(float, deadly)):
            os.kill(os.getpid(), signal.SIGKILL)
        wait_until(lambda: not Path(folder, "hold").exists())
        time.sleep(0.005 + 0.03 * x[1])
        note("ended")
        return float(x[0]), float(1 - x[0] + x[2])

    # A job in the background inherits that Ctrl-C is ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    staff = {"workers": int(workers)} if int(workers) else {}
    run(framework, simulate, 5, journal=Path(folder, "run.jsonl"), **staff)
