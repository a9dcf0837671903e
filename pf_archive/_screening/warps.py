"""Scales on which an output is easier to model: itself, or a logarithm that draws in one tail."""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices

_BENDS = np.array([1e6, 3, 1, 0.3, 0.1, 0.03])
"""How far from its origin a scale turns from linear to logarithmic, in distances to the median."""
_REACH = 2.0
"""A prediction lies at most so many ranges beyond the known values."""


class Warps(NamedTuple):
    """Some values on each of several scales, with mean 0 and variance 1: one scale a column."""

    Z: Floats
    origin: Floats
    bend: Floats
    mean: Floats
    deviation: Floats
    stretch: Floats
    """The mean logarithm of each scale's slope, without which likelihoods would not compare."""

    @classmethod
    def of(cls, y: Floats) -> "Warps":
        """`y` runs from 0 to 1."""
        inner = y[(y > 0) & (y < 1)]
        middle = max(float(np.median(inner)), 1e-100) if len(inner) else 0.5
        bend = np.concatenate([middle * _BENDS, (middle - 1) * _BENDS[1:]])
        origin = (bend < 0).astype(np.float64)
        logs = np.log1p((y[:, None] - origin) / bend)
        mean, deviation = logs.mean(axis=0), logs.std(axis=0)
        stretch = -mean - np.log(np.abs(bend) * deviation)
        deviation = deviation * np.sign(bend)
        return cls((logs - mean) / deviation, origin, bend, mean, deviation, stretch)

    def take(self, rows: Indices) -> "Warps":
        Z = self.Z[rows]
        return self._replace(Z=Z, stretch=self.stretch - self.deviation * Z.mean(axis=0))

    def misfit(self, variances: Floats | float = 1.0) -> Floats:
        """The negative log-likelihood a value on each scale, given what a model leaves there."""
        return 0.5 * np.log(variances) - self.stretch

    def undone(self, z: Floats, scale: int) -> Floats:
        logs = np.minimum(self.mean[scale] + self.deviation[scale] * z, 50)
        y: Floats = self.origin[scale] + self.bend[scale] * np.expm1(logs)
        return y.clip(-_REACH, 1 + _REACH)
