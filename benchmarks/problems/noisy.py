"""Problems whose every measurement is noisy, and whose expected values are known."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.problem import Problem

from benchmarks.problems import expensive, many
from benchmarks.problems.catalogue import Array, pooled_front
from benchmarks.problems.references import reference_front as find_plain_front


class Case(NamedTuple):
    problem: str
    noise: str
    has_noisy_constraints: bool = False


GROUPS = {
    "tuned on": (
        Case("zdt1_10", "normal"),
        Case("zdt2_10", "skewed"),
        Case("shifted_zdt3_10", "growing"),
        Case("dtlz2", "skewed"),
        Case("bbob1", "heavy-tailed"),
        Case("UF1", "normal"),
        Case("RE21", "one exact"),
        Case("welded_beam", "skewed"),
        Case("tnk", "normal", has_noisy_constraints=True),
        Case("grid_RE21", "skewed"),
        Case("grid_zdt1", "normal"),
        Case("queue", "simulated"),
    ),
    "studied": (
        Case("shifted_zdt1_10", "skewed"),
        Case("zdt6", "normal"),
        Case("wfg4", "growing"),
        Case("RE24", "heavy-tailed"),
        Case("truss2d", "skewed"),
        Case("osy", "one exact", has_noisy_constraints=True),
        Case("clutch", "normal"),
        Case("grid_bbob1", "skewed"),
        Case("three_dtlz2", "normal"),
    ),
    "held out": (
        Case("zdt3_10", "skewed"),
        Case("shifted_zdt2_10", "normal"),
        Case("wfg7", "growing"),
        Case("bbob2", "heavy-tailed"),
        Case("RE23", "skewed"),
        Case("UF7", "normal"),
        Case("bnh", "one exact", has_noisy_constraints=True),
        Case("grid_osy", "skewed"),
        Case("three_RE34", "normal"),
    ),
}
"""All constants were tuned on the first group. The second also helped to set how many designs have
estimates, and how wide the errors are. The third has had no say in any."""
_CONSTRAINT_NOISE = 0.5
"""A constraint's deviation is this many times the level, in its own deviations over the box."""

Draw = Callable[[Array, np.random.Generator], Array]
"""It takes true values on the front's unit cube, and returns noise of mean 0 and about size 1."""


def _draw_skewed(unit: Array, rng: np.random.Generator) -> Array:
    """This lognormal has a skewness of 3.7."""
    variance = 0.8**2
    return (rng.lognormal(-variance / 2, 0.8, unit.shape) - 1) / np.sqrt(np.expm1(variance))


def _draw_growing(unit: Array, rng: np.random.Generator) -> Array:
    """It grows ninefold from one end of the front to the other."""
    return (0.2 + 1.6 * unit[:, :1].clip(0, 1)) * rng.normal(size=unit.shape)


DRAWS: dict[str, Draw] = {
    "normal": lambda unit, rng: rng.normal(size=unit.shape),
    "skewed": _draw_skewed,
    "heavy-tailed": lambda unit, rng: rng.standard_t(3, unit.shape) / np.sqrt(3),
    "growing": _draw_growing,
    "one exact": lambda unit, rng: rng.normal(size=unit.shape) * (np.arange(unit.shape[1]) > 0),
}


class Noisy(Problem):
    """A problem with noise added, whose deviation is `level` times the range of the true front."""

    def __init__(self, case: Case, level: float, seed: int) -> None:
        self.truth = inner = expensive.make_problem(case.problem)
        super().__init__(
            inner.n_var,
            inner.n_obj,
            inner.n_ieq_constr,
            xl=inner.xl,
            xu=inner.xu,
            vtype=inner.vtype,
        )
        self._case, self._level = case, level
        self._rng = np.random.default_rng([seed, 1])
        front = reference_front(case.problem)
        self._low, self._span = front.min(axis=0), np.ptp(front, axis=0)
        self._constraint_deviations = np.zeros(inner.n_ieq_constr)
        if case.has_noisy_constraints:
            sample = np.random.default_rng(0).uniform(inner.xl, inner.xu, (1000, inner.n_var))
            G = inner.evaluate(sample, return_values_of=["G"])
            self._constraint_deviations = _CONSTRAINT_NOISE * level * G.std(axis=0)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F, G = self.truth.evaluate(X, return_values_of=["F", "G"])
        noise = DRAWS[self._case.noise]((F - self._low) / self._span, self._rng)
        out["F"] = F + self._level * self._span * noise
        out["G"] = G + self._constraint_deviations * self._rng.normal(size=G.shape)


class Line(Problem):
    """The service rates of five stations in a row: their cost against a job's mean time in all.

    Jobs arrive at rate 1, and all times are exponential. So the mean time has a closed form.
    """

    PRICES = np.array([1.0, 2.0, 4.0, 1.5, 3.0])

    def __init__(self) -> None:
        super().__init__(len(self.PRICES), 2, xl=1.2, xu=3.0)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.column_stack([X @ self.PRICES, (1 / (X - 1)).sum(axis=1)])

    def compute_front(self) -> Array:
        """Lagrange's condition gives each spare rate as a multiple of 1 / sqrt(price)."""
        rates = 1 + np.geomspace(0.1, 5, 20_000)[:, None] / np.sqrt(self.PRICES)
        return pooled_front([self.evaluate(rates.clip(self.xl, self.xu))])


class SimulatedLine(Line):
    """The same, with the time measured on 100 jobs. Its noise is skewed and grows with the time."""

    JOBS = 100

    def __init__(self, seed: int) -> None:
        super().__init__()
        self.truth = Line()
        self._rng = np.random.default_rng([seed, 1])

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = np.column_stack([X @ self.PRICES, list(map(self._simulate, X))])

    def _simulate(self, rates: Array) -> float:
        gaps = self._rng.exponential(size=self.JOBS)
        arrivals = times = gaps.cumsum() - gaps[0]
        for rate in rates:
            # Each station starts with a queue from its steady state, so the mean has no bias.
            waiting = self._rng.geometric(1 - 1 / rate) - 1
            times = np.concatenate([np.zeros(waiting), times])
            services = self._rng.exponential(1 / rate, len(times))
            # This is Lindley's recursion, for all jobs at once.
            work = services.cumsum()
            times = work + np.maximum.accumulate(times - work + services)
        return float((times[-self.JOBS :] - arrivals).mean())


def make_problem(case: Case, level: float, seed: int) -> Noisy | SimulatedLine:
    """Return the noisy problem. Its attribute `truth` gives the expected values."""
    return SimulatedLine(seed) if case.problem == "queue" else Noisy(case, level, seed)


@cache
def reference_front(problem: str) -> Array:
    if problem.startswith("three_"):
        return many.reference_front(problem.removeprefix("three_"))
    return Line().compute_front() if problem == "queue" else find_plain_front(problem)
