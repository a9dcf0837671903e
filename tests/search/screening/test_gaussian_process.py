"""The Gaussian process beside scikit-learn's, which shares no code with it."""

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebvander
from scipy.special import roots_genlaguerre
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from pf_archive._search.rprop import LENGTH_SPREAD
from pf_archive._search.screening.covariance import Polynomials, invert_cholesky_factor
from pf_archive._search.screening.gaussian_process import GaussianProcess
from pf_archive._search.screening.tuning import Likelihood, guess_parameters
from pf_archive._search.screening.warps import Warps

INPUTS = 3


def make_case(seed):
    """Training inputs, warps of their outputs, new inputs within their range, and parameters."""
    rng = np.random.default_rng(seed)
    X = np.vstack([np.zeros(INPUTS), np.ones(INPUTS), rng.random((40, INPUTS))])
    y = np.exp(2 * X[:, 0]) * np.sin(4 * X[:, 1]) + X[:, 2] ** 2
    parameters = guess_parameters(INPUTS) + rng.normal(0, 0.5, 5 + INPUTS)
    return X, Warps.fit((y - y.min()) / np.ptp(y)), rng.random((25, INPUTS)), parameters


def write_as_columns(X, weights):
    """The weighted polynomials of inputs from 0 to 1. The first columns are the linear ones."""
    degrees = chebvander(2 * X - 1, 4)
    bases = degrees[:, :, 1], degrees[:, :, 2], np.hstack([degrees[:, :, 3], degrees[:, :, 4]])
    return np.hstack(
        [B * np.sqrt(w / B.shape[1]) for B, w in zip(bases, weights[1:4], strict=True)]
    )


def fit_reference(X, z, parameters):
    """scikit-learn's process on a fixed kernel. A quadrature averages Matérn's over its scales."""
    weights, inverse_lengths = np.split(np.exp(parameters), [5])
    column_units = 2 * np.sqrt(weights[1] / INPUTS)
    # Matérn's kernel sees the linear columns alone, since the others get a huge length.
    lengths = np.concatenate([column_units / inverse_lengths, np.full(3 * INPUTS, 1e12)])
    kernel = kernels.DotProduct(1.0, "fixed")
    for node, mass in zip(*roots_genlaguerre(32, 3), strict=True):
        matern = kernels.Matern(np.sqrt(5) * lengths / (node / 4), "fixed", nu=2.5)
        kernel += kernels.ConstantKernel(weights[0] * mass / 6, "fixed") * matern
    model = GaussianProcessRegressor(kernel, alpha=weights[4], optimizer=None)
    return model.fit(write_as_columns(X, weights), z), weights


@pytest.mark.parametrize("seed", range(4))
def test_mean_and_deviation_are_those_of_scikit_learn(seed):
    X, warps, new, parameters = make_case(seed)
    ours = GaussianProcess(X, warps, parameters)
    z = warps.Z[:, ours.warp]
    theirs, weights = fit_reference(X, z, parameters)
    mean, deviation = theirs.predict(write_as_columns(new, weights), return_std=True)
    variance = z @ theirs.alpha_ / len(z)
    assert ours.variance == pytest.approx(variance, rel=1e-6)
    for caution in (0, 0.35, -3):
        expected = warps.unwarp(mean + caution * np.sqrt(variance) * deviation, ours.warp)
        assert ours.predict(new, caution) == pytest.approx(expected, abs=1e-6)


def measure_log_posterior(X, warps, parameters):
    """That of the likeliest warp, from scikit-learn's Cholesky factor."""
    reference, _ = fit_reference(X, warps.Z, parameters)
    variances = (warps.Z * reference.alpha_).mean(axis=0)
    fit = len(X) * (warps.log_slope - 0.5 * np.log(variances)).max()
    log_lengths = parameters[5:]
    prior = -0.5 * (((log_lengths - log_lengths.mean()) / LENGTH_SPREAD) ** 2).sum()
    return fit - np.log(reference.L_.diagonal()).sum() + prior


@pytest.mark.parametrize("seed", range(4))
def test_the_gradient_is_that_of_finite_differences(seed):
    X, warps, _, parameters = make_case(seed)
    polynomials = Polynomials(X)
    centered = X - polynomials.middle
    ours = Likelihood(centered, polynomials.evaluate(centered), warps).compute_gradient(parameters)
    ahead, behind = (
        np.array([measure_log_posterior(X, warps, parameters + step) for step in steps])
        for steps in (1e-4 * np.eye(len(ours)), -1e-4 * np.eye(len(ours)))
    )
    assert ours == pytest.approx((ahead - behind) / 2e-4, rel=1e-4, abs=1e-4)


def test_tuning_raises_the_likelihood():
    X, warps, _, _ = make_case(1)
    y = warps.unwarp(warps.Z[:, 0], 0).clip(0, 1)
    tuned = GaussianProcess.fit(X, y, None, 8, np.random.default_rng(1)).parameters
    first = measure_log_posterior(X, warps, guess_parameters(INPUTS))
    assert measure_log_posterior(X, warps, tuned) > first + 5


@pytest.mark.parametrize("n", [1, 31, 32, 101])
def test_the_inverse_of_the_cholesky_factor(n, rng):
    A = rng.normal(size=(n, n))
    K = A @ A.T + np.eye(n)
    assert np.allclose(invert_cholesky_factor(K) @ np.linalg.cholesky(K), np.eye(n))


def test_a_warp_can_be_undone_and_has_the_slope_that_it_claims(rng):
    y = np.r_[0, 1, rng.random(30) ** 4]
    warps = Warps.fit(y)
    for warp, z in enumerate(warps.Z.T):
        assert warps.unwarp(z, warp) == pytest.approx(y, abs=1e-7)
        slopes = 2e-4 / (warps.unwarp(z + 1e-4, warp) - warps.unwarp(z - 1e-4, warp))
        assert np.log(slopes).mean() == pytest.approx(warps.log_slope[warp], abs=1e-4)
