"""A knapsack, a tour and a choice of features, from seeded data."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem


class Knapsack(Problem):
    """Two profits of the items packed, which may weigh half of what all do."""

    def __init__(self, size: int = 100, seed: int = 1) -> None:
        super().__init__(n_var=size, n_obj=2, n_ieq_constr=1, xl=0, xu=1, vtype=bool)
        table = np.random.default_rng(seed).integers(10, 101, (size, 3)).astype(float)
        self.profits, self.weights = table[:, :2], table[:, 2]

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], out["G"] = -(X @ self.profits), X @ self.weights - self.weights.sum() / 2


class Tour(Problem):
    """The length of one round trip on two maps of the same cities."""

    def __init__(self, size: int = 30, seed: int = 1) -> None:
        super().__init__(n_var=size, n_obj=2, xl=0, xu=size - 1, vtype=int)
        maps = np.random.default_rng(seed).random((size, 2, 2))
        self.costs = np.linalg.norm(maps[:, None] - maps, axis=3)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        # Rounded, so that the start and the direction of a tour cannot change its length.
        out["F"] = self.costs[X, np.roll(X, 1, axis=1)].sum(axis=1).round(9)


class Features(Problem):
    """The number of features in a ridge regression, and its error on held-out rows."""

    def __init__(self, size: int = 100, seed: int = 1) -> None:
        super().__init__(n_var=size, n_obj=2, xl=0, xu=1, vtype=bool)
        rng = np.random.default_rng(seed)
        shared = rng.normal(size=(600, 10)) @ rng.normal(size=(10, size)) / 3
        data = shared + rng.normal(size=(600, size))
        effects = rng.normal(size=size) * (rng.random(size) < 0.3)
        response = data @ effects + 2 * rng.normal(size=600)
        self.gram = data[:300].T @ data[:300] + np.eye(size)
        self.moments = data[:300].T @ response[:300]
        self.data, self.response = data[300:], response[300:]

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        fits = np.zeros(X.shape)
        for fit, used in zip(fits, X.astype(bool), strict=True):
            fit[used] = np.linalg.solve(self.gram[used][:, used], self.moments[used])
        error = np.sqrt(((fits @ self.data.T - self.response) ** 2).mean(axis=1))
        out["F"] = np.column_stack([X.sum(axis=1), error.round(9)])


PROBLEMS = {"knapsack": Knapsack, "tour": Tour, "features": Features}
