"""Problems with a `Sum`, a `Step` or a `Require`, and what a user would write by hand for each."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from benchmarks.problems.catalogue import Array


class Ruled(NamedTuple):
    low: Array
    high: Array
    function: Callable[[Array], Any]
    sums: tuple[tuple[list[int], float], ...] = ()
    steps: Mapping[int, float] = {}
    excess: Callable[[Array], float] | None = None
    """A design is allowed if this is not positive."""
    retreat: Callable[[Array], None] | None = None
    """It makes a forbidden design an allowed one, in place."""

    def keeps_rules(self, x: Array) -> bool:
        counts = np.array([(x[i] - self.low[i]) / size for i, size in self.steps.items()])
        return (
            np.allclose(counts, counts.round(), rtol=0, atol=1e-6)
            and all(abs(x[parts].sum() - total) < 1e-6 for parts, total in self.sums)
            and (self.excess is None or self.excess(x) <= 0)
            and bool(((self.low - 1e-9 <= x) & (x <= self.high + 1e-9)).all())
        )

    def repair(self, x: Array) -> None:
        for parts, total in self.sums:
            low, high = self.low[parts], self.high[parts]
            for _ in range(200):
                above = x[parts] - low + 1e-12
                x[parts] = np.minimum(low + above * (total - low.sum()) / above.sum(), high)
                if abs(x[parts].sum() - total) < 1e-9:
                    break
        for i, size in self.steps.items():
            x[i] = min(self.low[i] + round((x[i] - self.low[i]) / size) * size, self.high[i])
        for parts, total in self.sums:
            if parts[0] in self.steps:
                x[parts[x[parts].argmax()]] += total - x[parts].sum()
        if self.excess is not None and self.excess(x) > 0:
            self.retreat(x)


def _box(n: int, low: Any = 0.0, high: Any = 1.0) -> tuple[Array, Array]:
    return np.full(n, low, dtype=float), np.full(n, high, dtype=float)


def _portfolio(n: int, cap: float, seed: int) -> Ruled:
    """Risk against return. Most weights are 0, or at their cap."""
    rng = np.random.default_rng(seed)
    returns, loads = np.sort(rng.uniform(0.02, 0.15, n)), rng.normal(size=(n, 3))
    scales = returns + rng.uniform(0, 0.08, n)
    covariance = (loads @ loads.T / 3 + np.eye(n)) * np.outer(scales, scales)
    function = lambda x: (np.sqrt(x @ covariance @ x), -x @ returns)  # noqa: E731
    return Ruled(*_box(n, 0, cap), function, ((list(range(n)), 1.0),))


def _blend(n: int, others: int, seed: int, step: float | None = None, groups: int = 1) -> Ruled:
    """Cost against the distance from a recipe. Some process variables follow the parts."""
    rng = np.random.default_rng(seed)
    parts = np.array_split(np.arange(n), groups)
    recipe = np.concatenate([rng.dirichlet(np.full(len(one), 2.0)) for one in parts])
    prices, settings = rng.uniform(1, 5, n), rng.uniform(0.2, 0.8, others)

    def function(x: Array) -> Any:
        off = np.sum((x[n:] - settings - 0.3 * x[0]) ** 2)
        return x[:n] @ prices, np.sqrt(np.sum((x[:n] - recipe) ** 2) + off + 0.01)

    steps = {} if step is None else dict.fromkeys(range(n), step)
    return Ruled(*_box(n + others), function, tuple((one.tolist(), 1.0) for one in parts), steps)


def _alloy() -> Ruled:
    """Each part has bounds of its own, and pairs of parts act together."""
    low, high = np.array([50, 5, 0, 0, 1, 0, 0.0]), np.array([85, 25, 20, 5, 8, 3, 10.0])
    pairs = np.triu(np.random.default_rng(5).normal(size=(7, 7)), 1)

    def function(x: Array) -> Any:
        u = (x - low) / (high - low)
        return x @ [1, 9, 14, 30, 2, 22, 5], -np.sqrt(u[1:] + 0.05).sum() - 0.4 * u @ pairs @ u

    return Ruled(low, high, function, ((list(range(7)), 100.0),))


def _allocation(n: int, seed: int) -> Ruled:
    """Two goals share one effort. Returns diminish, so every task is worth some."""
    worths = np.random.default_rng(seed).lognormal(size=(2, n))
    return Ruled(*_box(n), lambda x: -worths @ np.sqrt(x), ((list(range(n)), 1.0),))


def _queues(n: int, seed: int) -> Ruled:
    """Stations share a capacity. Two kinds of job wait at each, and longer as it nears its load."""
    rng = np.random.default_rng(seed)
    loads, visits = rng.uniform(2, 8, n), rng.dirichlet(np.ones(n), 2)
    function = lambda x: np.log(visits @ (1 / (x - loads)))  # noqa: E731
    return Ruled(loads + 0.2, np.full(n, 40.0), function, ((list(range(n)), 100.0),))


def _coating(n: int, seed: int) -> Ruled:
    """Two properties follow quadratic mixture models, and each part has a least and a most."""
    rng = np.random.default_rng(seed)
    alone, pairs = rng.normal(size=(2, n)), np.triu(3 * rng.normal(size=(2, n, n)), 1)
    function = lambda x: alone @ x + pairs @ x @ x  # noqa: E731
    low, high = rng.uniform(0, 0.05, n), rng.uniform(0.3, 0.7, n)
    return Ruled(low, high, function, ((list(range(n)), 1.0),))


def _feed(n: int, seed: int) -> Ruled:
    """The cost of a feed, against how far its six nutrients lie from what is needed."""
    rng = np.random.default_rng(seed)
    contents, prices = rng.lognormal(size=(6, n)), rng.uniform(1, 4, n)
    needs = contents.mean(axis=1)
    function = lambda x: (x @ prices, np.sum(np.log(contents @ x / needs) ** 2))  # noqa: E731
    return Ruled(*_box(n), function, ((list(range(n)), 1.0),))


def _curve(x: Array, best: Any, power: float = 2.0) -> Any:
    """The first variable is the place along the front, and the others have a best value each."""
    behind = np.sum(np.abs(x[1:] - best) ** power)
    return x[0] + behind, (1 - x[0]) ** 2 + behind


def _tubes(x: Array) -> Any:
    """The mass and the deflection of a cantilever of tubes, each with a diameter and a wall."""
    outer, wall = x[0::2], x[1::2]
    inertia = outer**4 - (outer - 2 * wall) ** 4
    arms = np.arange(len(outer), 0, -1.0)
    return np.sum(wall * (outer - wall)), np.log(np.sum((arms**3 - (arms - 1) ** 3) / inertia))


def _stepped_tubes(n: int) -> Ruled:
    steps = dict(enumerate([5.0, 0.5] * n))
    return Ruled(np.tile([40.0, 2], n), np.tile([200.0, 12], n), _tubes, steps=steps)


def _stepped_curve(n: int, sizes: list[float], seed: int, power: float = 2.0) -> Ruled:
    best = np.random.default_rng(seed).uniform(0, 1.1, n - 1).clip(0, 1)
    steps = {i: size for i, size in enumerate(np.resize(sizes, n).tolist()) if size}
    return Ruled(*_box(n), lambda x: _curve(x, best, power), steps=steps)


def _slender_tubes(n: int) -> Ruled:
    """A wall that is too thin for its diameter buckles. The best tubes are just thick enough."""

    def retreat(x: Array) -> None:
        x[1::2] = np.maximum(x[1::2], x[0::2] / 25 + 1e-9)

    excess = lambda x: np.max(x[0::2] / 25 - x[1::2])  # noqa: E731
    return Ruled(np.tile([40.0, 1], n), np.tile([200.0, 12], n), _tubes, (), {}, excess, retreat)


def _ball(n: int, radius: float, best: float, centre: float = 0.5) -> Ruled:
    """All variables but the first must lie in a ball. Their best values may lie outside."""

    def retreat(x: Array) -> None:
        x[1:] = centre + (x[1:] - centre) * (radius - 1e-9) / np.linalg.norm(x[1:] - centre)

    excess = lambda x: np.linalg.norm(x[1:] - centre) - radius  # noqa: E731
    wanted = np.linspace(best, 1 - best, n - 1)
    return Ruled(*_box(n), lambda x: _curve(x, wanted), (), {}, excess, retreat)


def _budget(n: int, limit: float) -> Ruled:
    """More of each variable is better, but together they may not pass a limit."""
    prices = np.linspace(0.5, 1.5, n - 1)

    def retreat(x: Array) -> None:
        x[1:] *= (limit - 1e-9) / (x[1:] @ prices)

    excess = lambda x: x[1:] @ prices - limit  # noqa: E731
    return Ruled(*_box(n), lambda x: _curve(x, 0.6), (), {}, excess, retreat)


def _ordered(n: int) -> Ruled:
    """All variables but the first must rise. Two pairs would rather not."""
    best = np.linspace(0.15, 0.85, n - 1)
    best[[0, 1, -2, -1]] = best[[1, 0, -1, -2]]
    excess = lambda x: np.max(-np.diff(x[1:]))  # noqa: E731
    return Ruled(*_box(n), lambda x: _curve(x, best), (), {}, excess, lambda x: x[1:].sort())


def _resonance(n: int) -> Ruled:
    """A band of the first two variables is forbidden, and cuts the front."""

    def retreat(x: Array) -> None:
        x[0] = (0.75 + 1e-9 if x[0] + 0.3 * x[1] > 0.65 else 0.55 - 1e-9) - 0.3 * x[1]

    excess = lambda x: 0.1 - abs(x[0] + 0.3 * x[1] - 0.65)  # noqa: E731
    return Ruled(*_box(n), lambda x: _curve(x, 0.35), (), {}, excess, retreat)


def _volume(n: int, limit: float) -> Ruled:
    """All variables but the first are the sides of a box. The best box would be too large."""

    def retreat(x: Array) -> None:
        x[1:] *= ((limit - 1e-9) / x[1:].prod()) ** (1 / (n - 1))

    wanted = np.linspace(0.5, 0.95, n - 1)
    excess = lambda x: x[1:].prod() - limit  # noqa: E731
    return Ruled(*_box(n), lambda x: _curve(x, wanted), (), {}, excess, retreat)


def _spaced(n: int, gap: float) -> Ruled:
    """All variables but the first are places on a rail. They must keep `gap` apart."""

    def retreat(x: Array) -> None:
        order, offsets = 1 + x[1:].argsort(), (gap + 1e-9) * np.arange(n - 1)
        x[order] = np.maximum.accumulate(x[order] - offsets).clip(0, 1 - offsets[-1]) + offsets

    # The best places lie closer together than that.
    wanted = np.linspace(0.35, 0.65, n - 1)
    excess = lambda x: gap - np.diff(np.sort(x[1:])).min()  # noqa: E731
    return Ruled(*_box(n), lambda x: _curve(x, wanted), (), {}, excess, retreat)


PROBLEMS = {
    ("Sum", "tuned on"): {
        "portfolio of 8": _portfolio(8, 1.0, 1),
        "blend of 5": _blend(5, 2, 2),
        "blend in steps": _blend(6, 0, 3, step=0.02),
        "alloy": _alloy(),
        "capped portfolio of 15": _portfolio(15, 0.25, 4),
        "two blends": _blend(8, 1, 5, groups=2),
        "9 tasks": _allocation(9, 7),
        "7 queues": _queues(7, 8),
    },
    ("Sum", "held out"): {
        "coating": _coating(6, 9),
        "feed": _feed(10, 10),
        "blend of 12": _blend(12, 3, 6),
    },
    ("Step", "tuned on"): {
        "3 tubes in steps": _stepped_tubes(3),
        "coarse steps": _stepped_curve(8, [0.02, 0.25, 0.1, 0.2], 1),
        "fine steps": _stepped_curve(6, [0.01], 2, power=1),
        "some steps": _stepped_curve(10, [0, 0.125], 3),
    },
    ("Step", "held out"): {
        "5 tubes in steps": _stepped_tubes(5),
        "many steps": _stepped_curve(16, [0.025, 0.2, 0.1], 4),
        "three levels": _stepped_curve(9, [0, 0.5, 0.5], 5, power=1),
    },
    ("Require", "tuned on"): {
        "2 slender tubes": _slender_tubes(2),
        "edge of a ball": _ball(6, 0.35, 0.15),
        "budget": _budget(7, 2.0),
        "resonance": _resonance(6),
        "6 in order": _ordered(7),
        "4 slender tubes": _slender_tubes(4),
        "tight budget": _budget(10, 2.0),
    },
    ("Require", "held out"): {
        "inside a small ball": _ball(7, 0.24, 0.42),
        "volume": _volume(7, 0.03),
        "5 on a rail": _spaced(6, 0.12),
    },
}
BY_NAME = {name: problem for group in PROBLEMS.values() for name, problem in group.items()}
