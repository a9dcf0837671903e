"""The parts of an estimate, each beside a plain computation."""

import numpy as np
import pytest

from pf_archive._search.noise import regression, spread
from pf_archive._search.noise.pooling import Expectations, Own, pool
from pf_archive._search.noise.regression import Basis, Data, Fit
from pf_archive._search.noise.tails import clip_tails
from pf_archive._search.noise.tallies import Tallies
from pf_archive._search.noise.tuning import VARIANCE_COUNT, Tuning


@pytest.fixture
def data(rng):
    X = rng.random((40, 3))
    y = np.sin(4 * X[:, 0]) * X[:, 1] + 0.1 * rng.normal(size=40)
    return Data(X, y, rng.uniform(0.005, 0.02, 40), rng.random(40) * (rng.random(40) < 0.3))


@pytest.fixture
def parameters(rng):
    return Tuning.begin(3).parameters + 0.5 * rng.normal(size=VARIANCE_COUNT + 6)


def build_covariance(data, parameters):
    """Return the whole covariance of the true values, which the fit never forms."""
    basis = Basis(parameters, data.X[:10], Fit(data, data.X[:10], parameters).regression.extent)
    Phi = basis.evaluate(data.X)
    return Phi @ Phi.T + np.diag(basis.compute_own_variances(Phi, data.excess))


def test_the_gradient_is_that_of_the_likelihood(data, parameters):
    def log_posterior(at):
        K = build_covariance(data, at) + np.diag(data.noise)
        lengths, relevances = at[VARIANCE_COUNT:].reshape(2, -1)
        prior = ((lengths - lengths.mean()) ** 2).sum() / regression.LENGTH_SPREAD**2
        prior += (relevances**2).sum() / regression._RELEVANCE_SPREAD**2
        return -(data.y @ np.linalg.solve(K, data.y) + np.linalg.slogdet(K)[1] + prior) / 2

    steps = 1e-4 * np.eye(len(parameters))
    slopes = [(log_posterior(parameters + s) - log_posterior(parameters - s)) / 2e-4 for s in steps]
    assert Fit(data, data.X[:10], parameters).compute_gradient() == pytest.approx(slopes, abs=1e-4)


def test_leaving_each_out_equals_conditioning_on_the_others(data, parameters):
    K = build_covariance(data, parameters)
    means, variances = Fit(data, data.X[:10], parameters).leave_each_out()
    for row in range(40):
        others = np.arange(40) != row
        weights = np.linalg.solve((K + np.diag(data.noise))[others][:, others], K[others, row])
        assert means[row] == pytest.approx(weights @ data.y[others], abs=1e-6)
        assert variances[row] == pytest.approx(K[row, row] - weights @ K[others, row], abs=1e-6)


def test_tallies_are_the_means_and_deviations_of_each_design(rng):
    designs, outputs = rng.integers(1, 6, 60).astype(np.uint64), 1e9 + rng.normal(size=(60, 2))
    outputs[::7] = np.nan
    tallies, _ = Tallies.make_empty(2).add(outputs[:25], 0, designs[:25], [None] * 25)
    tallies, _ = tallies.add(outputs[25:], 25, designs[25:], [None] * 35)
    for place, digest in enumerate(tallies.digests):
        own = outputs[designs == digest]
        assert tallies.rows[place] == (designs == digest).argmax()
        assert tallies.attempts[place] == len(own)
        assert tallies.means[place] == pytest.approx(np.nanmean(own, axis=0), abs=1e-5)
        variances = tallies.roots[place] ** 2 / tallies.counts[place]
        assert variances == pytest.approx(np.nanvar(own, axis=0), rel=1e-4)


def pool_one(mean, count, predicted):
    own = Own(np.array([mean]), np.array([float(count)]), np.array([count - 1.0]))
    return pool(own, Expectations(np.array([predicted]), np.array([0.25]), np.ones(1)))


def test_a_mean_and_a_prediction_that_agree_are_weighed_by_their_variances():
    pooled = pool_one(0.5, 4, 0.0)
    assert pooled.values == pytest.approx(0.25, abs=1e-3)
    assert pooled.variances == pytest.approx(0.125, abs=1e-3)


def test_repeats_that_contradict_the_prediction_prevail_but_one_outlier_does_not():
    assert pool_one(6.0, 10, 0.0).values == pytest.approx(6, abs=0.01)
    assert pool_one(6.0, 1, 0.0).values < 2.5


def test_without_a_prediction_the_own_mean_serves():
    pooled = pool_one(3.0, 4, np.nan)
    assert pooled.values == 3
    assert pooled.variances == pytest.approx(0.25)


def test_the_spread_follows_noise_that_grows(rng):
    places = rng.uniform(-0.5, 0.5, (3000, 2))
    deviations = 0.1 + 0.16 * places[:, 0]
    features = spread.build_features(places, places[:, 0], np.zeros(3000))
    coefficients = spread.fit(features, (deviations * rng.normal(size=3000)) ** 2, np.ones(3000))
    found = np.sqrt(spread.predict_variances(features, coefficients))
    assert np.median(np.abs(found / deviations - 1)) < 0.1


def test_clipping_skewed_noise_keeps_its_mean_and_cuts_its_variance(rng):
    residuals = rng.lognormal(0, 0.8, 2000)
    clipped, share = clip_tails(residuals, rng.random((2000, 3)))
    assert clipped.mean() == pytest.approx(residuals.mean())
    assert clipped.var() == pytest.approx(share * residuals.var())
    assert share < 0.5


@pytest.mark.parametrize("kind", ["normal", "rare events", "growing"])
def test_tails_are_not_clipped_where_that_gains_nothing_or_hides_the_truth(kind, rng):
    inputs = rng.random((2000, 3))
    residuals = {
        "normal": rng.normal(size=2000),
        "rare events": 0.2 * rng.normal(size=2000) + (rng.random(2000) < 0.2 * inputs[:, 0]),
        "growing": (0.5 + inputs[:, 0]) * (rng.exponential(size=2000) - 1),
    }[kind]
    assert clip_tails(residuals, inputs)[1] == 1
