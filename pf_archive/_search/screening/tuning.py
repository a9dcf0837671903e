"""Finds the Gaussian process's most likely parameters. `gaussian_process` has the notation."""

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._search import rprop
from pf_archive._search.screening.covariance import compute_matern, invert_cholesky_factor
from pf_archive._search.screening.warps import Warps

WEIGHT_COUNT = 5
"""The parameters are the logarithms of the five weights w, and then of the inverse lengths."""

_FIRST_LOG_WEIGHTS = np.array([0, -1, -2, -4, -6])
_LEAST_LOG_WEIGHTS = np.log([1e-6, 1e-6, 1e-6, 1e-6, 1e-8])
"""These are relative to the largest weight. The noise keeps K positive definite."""
_LOG_INVERSE_LENGTH_LIMITS = -6, 4


def guess_parameters(inputs: int) -> Floats:
    """Return the parameters from which a first fit starts."""
    return np.concatenate([_FIRST_LOG_WEIGHTS, rprop.guess_log_inverse_lengths(inputs)])


class Likelihood:
    """How likely some training rows are, as a function of the parameters.

    Its logarithm is ``-n/2 log(variance) - 1/2 log|K|`` under the likeliest warp. A normal prior
    keeps the logarithms of the lengths near their own mean.
    """

    def __init__(self, centered: Floats, bases: list[Floats], warps: Warps) -> None:
        self._centered = centered
        self._warps = warps
        n = len(centered)
        # These are the five matrices that the weights multiply. The first depends on the lengths.
        self._parts = np.stack([np.empty((n, n)), *(B @ B.T for B in bases), np.eye(n)])

    def compute_gradient(self, parameters: Floats) -> Floats:
        """Return the gradient of the logarithm (Rasmussen and Williams, equation 5.9)."""
        weights = np.exp(parameters[:WEIGHT_COUNT])
        log_inverse_lengths = parameters[WEIGHT_COUNT:]
        scaled = self._centered * np.exp(log_inverse_lengths)
        slopes = np.empty(self._parts.shape[1:])
        self._parts[0] = compute_matern(scaled, scaled, 1.0, slopes)
        L_inverse = invert_cholesky_factor(1 + np.tensordot(weights, self._parts, 1))

        whitened = self._warps.Z.T @ L_inverse.T
        variances = (whitened**2).mean(axis=1) + 1e-300
        warp = self._warps.choose_likeliest(variances)
        alpha = whitened[warp] @ L_inverse
        # G is twice the gradient in the entries of K.
        G = np.outer(alpha, alpha / variances[warp]) - L_inverse.T @ L_inverse

        by_weight = 0.5 * weights * np.tensordot(self._parts, G, 2)
        # Each input gets the sum of S[i, j] * (scaled[i] - scaled[j]) ** 2, here multiplied out.
        S = slopes * (weights[0] * G)
        by_length = 2 * (S.sum(axis=1) @ scaled**2 - (scaled * (S @ scaled)).sum(axis=0))
        by_length -= (log_inverse_lengths - log_inverse_lengths.mean()) / rprop.LENGTH_SPREAD**2
        return np.concatenate([by_weight, by_length])


def tune_parameters(likelihood: Likelihood, parameters: Floats, steps: int) -> Floats:
    """Climb the likelihood for some steps."""
    last_steps = np.zeros(len(parameters))
    for _ in range(steps):
        last_steps = rprop.find_steps(likelihood.compute_gradient(parameters), last_steps)
        parameters = parameters + last_steps

        # The variance sets the overall size, so the largest weight is kept at 1.
        log_weights = parameters[:WEIGHT_COUNT] - parameters[:WEIGHT_COUNT].max()
        parameters[:WEIGHT_COUNT] = np.maximum(log_weights, _LEAST_LOG_WEIGHTS)
        parameters[WEIGHT_COUNT:] = parameters[WEIGHT_COUNT:].clip(*_LOG_INVERSE_LENGTH_LIMITS)
    return parameters
