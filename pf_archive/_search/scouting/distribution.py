"""A normal distribution that learns the size and the shape of its steps from ranked samples.

This is CMA-ES with negative weights and the usual constants (Hansen, arXiv 1604.00772). Libraries
for it keep their state in objects that change in place, and that their next release need not load.
A run's state has to be shared by its copies, and to open in later versions.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats

_LEAST_VARIANCE = 1e-16
"""No axis has a smaller share of the variance of the longest."""


class _Rates(NamedTuple):
    """How fast a distribution learns from so many samples."""

    weights: Floats
    """They are positive for the better half, and negative for the worse."""
    mass: float
    """How many samples the better half is worth."""
    size_path: float
    shape_path: float
    from_path: float
    from_samples: float
    damping: float

    @classmethod
    @lru_cache(maxsize=64)
    def compute(cls, count: int, width: int) -> "_Rates":
        raw = np.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
        good, bad = raw[raw > 0], raw[raw < 0]
        mass, bad_mass = (part.sum() ** 2 / (part @ part) for part in (good, bad))
        size_path = (mass + 2) / (width + mass + 5)
        shape_path = (4 + mass / width) / (width + 4 + 2 * mass / width)
        from_path = 2 / ((width + 1.3) ** 2 + mass)
        from_samples = min(1 - from_path, 2 * (mass - 1.75 + 1 / mass) / ((width + 2) ** 2 + mass))
        damping = 1 + size_path + 2 * max(0, np.sqrt((mass - 1) / (width + 1)) - 1)
        # The last of these limits keeps the covariance positive.
        bad_sum = min(
            1 + from_path / from_samples,
            1 + 2 * bad_mass / (mass + 2),
            (1 - from_path - from_samples) / (width * from_samples),
        )
        weights = np.where(raw > 0, raw / good.sum(), bad_sum * raw / -bad.sum())
        return cls(weights, mass, size_path, shape_path, from_path, from_samples, damping)


class Distribution(NamedTuple):
    mean: Floats
    size: float
    """The factor on all steps."""
    axes: Floats
    """The principal axes of the covariance, one a column."""
    lengths: Floats
    """The standard deviation along each axis, before `size` applies."""
    size_path: Floats
    shape_path: Floats
    """These two are fading sums of the mean's steps."""

    @classmethod
    def make_round(cls, mean: Floats, size: float) -> "Distribution":
        width = len(mean)
        return cls(mean, size, np.eye(width), np.ones(width), np.zeros(width), np.zeros(width))

    @property
    def reach(self) -> float:
        """The standard deviation along the longest axis."""
        return self.size * float(self.lengths.max())

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        steps = (rng.standard_normal((n, len(self.mean))) * self.lengths) @ self.axes.T
        return np.asarray(self.mean + self.size * steps)

    def learn(self, ranked: Floats) -> "Distribution":
        """Return the distribution after at least four samples, of which the best comes first."""
        count, width = ranked.shape
        rates = _Rates.compute(count, width)
        steps, round_steps = self._measure_steps(ranked)
        good_weights = rates.weights.clip(min=0)
        shift = good_weights @ steps
        round_shift = self.axes @ (good_weights @ round_steps)
        size_path = _fade(self.size_path, round_shift, rates.size_path, rates.mass)
        shape_path = _fade(self.shape_path, shift, rates.shape_path, rates.mass)

        # A bad step counts by its direction alone.
        squares = np.square(round_steps).sum(axis=1) + 1e-100
        weights = np.where(rates.weights > 0, rates.weights, rates.weights * width / squares)
        remaining = 1 - rates.from_path - rates.from_samples * rates.weights.sum()
        covariance = (
            remaining * (self.axes * self.lengths**2) @ self.axes.T
            + rates.from_path * np.outer(shape_path, shape_path)
            + rates.from_samples * (steps.T * weights) @ steps
        )
        variances, axes = np.linalg.eigh(covariance)
        lengths = np.sqrt(variances.clip(min=_LEAST_VARIANCE * variances.max() + 1e-200))

        # Steps grow if the path is longer than one of random steps would be.
        excess = np.linalg.norm(size_path) / (np.sqrt(width) * (1 - 1 / (4 * width))) - 1
        size = self.size * float(np.exp(min(excess * rates.size_path / rates.damping, 1)))
        mean = self.mean + self.size * shift
        return Distribution(mean, size, axes, lengths, size_path, shape_path)

    def _measure_steps(self, samples: Floats) -> tuple[Floats, Floats]:
        """Return the steps to the samples, and the same steps where the distribution is round.

        A sample may have been repaired, or drawn long ago. So a step that is too long to have come
        from this distribution is shortened.
        """
        width = samples.shape[1]
        steps = (samples - self.mean) / self.size
        round_steps = steps @ self.axes / self.lengths
        longest = np.sqrt(width) + 2 * width / (width + 2)
        factors = longest / np.linalg.norm(round_steps, axis=1, keepdims=True).clip(min=longest)
        return steps * factors, round_steps * factors


def _fade(path: Floats, step: Floats, rate: float, mass: float) -> Floats:
    """Add a step to a path, so that random steps leave its variance as it is."""
    return np.asarray((1 - rate) * path + np.sqrt(rate * (2 - rate) * mass) * step)
