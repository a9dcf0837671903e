"""A warp is a scale on which an output is easier to model: a logarithm that draws in one tail.

Taking the warp under which the data are most likely follows Snelson, Rasmussen and Ghahramani,
"Warped Gaussian processes", NIPS 2003.
"""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Floats, Indices

_BENDS = np.array([1e6, 3, 1, 0.3, 0.1, 0.03])
"""Each warp turns from linear to logarithmic so far from its origin, in distances to the median.
The first is as good as linear."""
_REACH = 2.0
"""A prediction lies at most so many ranges beyond the known values."""


class Warps(NamedTuple):
    """The values y of one output under each of several warps. Each field has one entry a warp.

    A warp is ``z = (log(1 + (y - origin) / bend) - mean) / deviation``.
    """

    Z: Floats
    """The warped values, one warp a column. Each column has mean 0 and variance 1."""
    origin: Floats
    bend: Floats
    mean: Floats
    deviation: Floats
    log_slope: Floats
    """The mean logarithm of dz/dy, without which the warps' likelihoods would not compare."""

    @classmethod
    def fit(cls, y: Floats) -> "Warps":
        """Warp values that run from 0 to 1."""
        inner = y[(y > 0) & (y < 1)]
        median = max(float(np.median(inner)), 1e-100) if len(inner) else 0.5
        # A positive bend from 0 draws in the upper tail, and a negative one from 1 the lower.
        bend = np.concatenate([median * _BENDS, (median - 1) * _BENDS[1:]])
        origin = (bend < 0).astype(np.float64)
        logs = np.log1p((y[:, None] - origin) / bend)
        mean, deviation = logs.mean(axis=0), logs.std(axis=0)
        log_slope = -mean - np.log(np.abs(bend) * deviation)
        # With this sign, every warp rises with y.
        deviation = deviation * np.sign(bend)
        return cls((logs - mean) / deviation, origin, bend, mean, deviation, log_slope)

    def take(self, rows: Indices) -> "Warps":
        Z = self.Z[rows]
        return self._replace(Z=Z, log_slope=self.log_slope - self.deviation * Z.mean(axis=0))

    def choose_likeliest(self, variances: Floats | float = 1.0) -> int:
        """Return the best warp, given the variance that a model leaves unexplained under each."""
        return int((0.5 * np.log(variances) - self.log_slope).argmin())

    def unwarp(self, z: Floats, warp: int) -> Floats:
        # The limit keeps the exponential finite.
        logs = np.minimum(self.mean[warp] + self.deviation[warp] * z, 50)
        y: Floats = self.origin[warp] + self.bend[warp] * np.expm1(logs)
        return y.clip(-_REACH, 1 + _REACH)
