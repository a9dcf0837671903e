"""Timing that is fair on a noisy machine, and the front that is timed."""

import math
import time
from collections.abc import Callable, Mapping

import numpy as np

from benchmarks.problems.catalogue import Array


def race(calls: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """The least seconds that each call takes. They take turns; quick ones repeat within a turn."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            turn = time.perf_counter()
            while (start := time.perf_counter()) < turn + 0.05:
                call()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def wavy_front(n: int, seed: int = 1) -> Array:
    """n sorted points at uneven steps along a curve that bends both ways, on the unit square."""
    angle = np.pi / 4 + 0.6 * np.sin(np.linspace(0, 10 * np.pi, n))
    steps = np.random.default_rng(seed).uniform(0.2, 1, n)
    F = np.column_stack([np.cumsum(steps * np.cos(angle)), -np.cumsum(steps * np.sin(angle))])
    return (F - F.min(axis=0)) / np.ptp(F, axis=0)


def holed_front() -> Array:
    """200 points, of which one lies alone in a wide hole."""
    return np.delete(wavy_front(260), np.r_[50:80, 81:111], axis=0)
