"""Under skewed or heavy-tailed noise, the bulk of the measurements tells more than their mean.

Residuals are clipped, and then shifted and stretched so that their mean and their slope in the true
value stay as they were. That is right only if the noise is the same everywhere, which is tested
at each fit.
"""

import numpy as np

from pf_archive._arrays import Floats

_QUANTILES = np.array(
    [(0, 0.9), (0, 0.7), (0, 0.5), (0.1, 0.9), (0.2, 0.8), (0.1, 1), (0.3, 1), (0.5, 1)]
)
"""Residuals are clipped at one of these pairs."""
_MOST_VARIANCE, _LEAST_VARIANCE = 0.85, 0.15
"""Clipping has to leave a share of the variance between these. With less, the noise is all in rare
events, and so is all that could be learnt."""
_ROWS_A_TERM = 5
"""Without so many residuals for each of its terms, a test is blind."""
_LEAST_ROWS = 50
_SIGNIFICANCE = 2.5
"""The noise depends on the design if a test lies so many deviations above its mean."""


def clip_tails(residuals: Floats, inputs: Floats) -> tuple[Floats, float]:
    """Return residuals of the same mean and of less variance, and the share of it that remains.

    Where clipping gains little or would mislead, they return as they are.
    """
    terms = np.hstack([np.ones((len(inputs), 1)), inputs, inputs**2])
    if len(residuals) < max(_LEAST_ROWS, _ROWS_A_TERM * terms.shape[1]) or not np.ptp(residuals):
        return residuals, 1.0
    lows, highs = np.quantile(residuals, _QUANTILES).T
    # There is one column for each pair of quantiles.
    choices = residuals[:, None].clip(lows, highs) / np.diff(_QUANTILES).T
    shares = choices.var(axis=0) / residuals.var()
    best = choices[:, shares.argmin()]
    clipped = best - best.mean() + residuals.mean()
    if not _LEAST_VARIANCE < shares.min() < _MOST_VARIANCE:
        return residuals, 1.0
    tails, sizes = residuals - clipped, np.abs(clipped - clipped.mean())
    if _depends_on(terms, tails) or _depends_on(terms, sizes - sizes.mean()):
        return residuals, 1.0
    return clipped, float(shares.min())


def _depends_on(terms: Floats, centered: Floats) -> bool:
    """Tell whether the terms explain more of the values than chance would (chi-squared test)."""
    coefficients, _, rank, _ = np.linalg.lstsq(terms, centered, rcond=None)
    explained = ((terms @ coefficients) ** 2).sum()
    return bool(explained > (rank + _SIGNIFICANCE * np.sqrt(2 * rank)) * centered.var())
