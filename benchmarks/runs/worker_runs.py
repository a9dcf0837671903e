"""One seeded run on eight workers, whose evaluations really sleep."""

import contextlib
import io
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from pymoo.optimize import minimize

from benchmarks.problems.catalogue import Array, make_problem
from benchmarks.problems.sleeping import Sleeping
from benchmarks.runs import deap_runs, optuna_runs
from pf_archive_deap import eaKCenter
from pf_archive_pymoo import KCenterNSGA2, minimize_async

WORKERS, POPULATION = 8, 24
"""The first population is a whole number of batches, so that batches lose nothing there."""
BATCHES, AT_ONCE, TPE = "batches", "at once", "TPE"


def run_pymoo(way: str, problem: Sleeping, budget: int, seed: int) -> None:
    algorithm = KCenterNSGA2(POPULATION, n_offsprings=WORKERS, screen=True)
    if way == AT_ONCE:
        termination = "n_eval", budget
        minimize_async(problem, algorithm, termination, workers=WORKERS, progress=False, seed=seed)
        return
    with ThreadPoolExecutor(WORKERS) as threads:
        problem.elementwise_runner = lambda function, X: list(threads.map(function, X))
        minimize(problem, algorithm, ("n_eval", budget), seed=seed)


def run_deap(way: str, problem: Sleeping, budget: int, seed: int) -> None:
    random.seed(seed)
    toolbox = deap_runs.make_toolbox(problem)
    toolbox.register("evaluate", problem.compute_values)
    population = [toolbox.new() for _ in range(POPULATION)]
    generations = (budget - POPULATION) // WORKERS
    settings = POPULATION, WORKERS, deap_runs.CXPB, deap_runs.MUTPB, generations
    # The progress bar would spoil the benchmark's tables.
    with ThreadPoolExecutor(WORKERS) as threads, contextlib.redirect_stderr(io.StringIO()):
        toolbox.register("map", threads.map)
        workers = WORKERS if way == AT_ONCE else None
        eaKCenter(population, toolbox, *settings, verbose=False, screen=True, workers=workers)


def run(framework: str, way: str, name: str, budget: int, seed: int) -> tuple[Array, float]:
    """Return the log of `Sleeping`, with times since the call began, and the call's seconds.

    Batches and TPE run on threads. Ours starts its own processes, and their start counts.
    """
    with tempfile.TemporaryDirectory() as folder:
        problem = Sleeping(make_problem(name), Path(folder, "log"))
        began = time.time()
        if way == TPE:
            optuna_runs.run(problem, budget, seed, workers=WORKERS)
        else:
            (run_pymoo if framework == "pymoo" else run_deap)(way, problem, budget, seed)
        seconds, log = time.time() - began, np.loadtxt(problem.log)
    log[:, -2:] -= began
    return log, seconds
