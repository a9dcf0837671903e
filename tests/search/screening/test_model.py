"""What the model is shown, and what it makes of that."""

import numpy as np
import pytest

from pf_archive._choosing.solutions import Solutions
from pf_archive._search.screening.gaussian_process import GaussianProcess
from pf_archive._search.screening.outputs import build_outputs, find_penalties
from pf_archive._space.scales import fit_scale
from pf_archive._space.tables import tabulate
from pf_archive._space.variables import CHOICE, REAL, UNKNOWN_SPACE
from toy_host import box


def error(function, variables, noise=0.0, n=100):
    """On new points, over the deviation of their true values."""
    rng = np.random.default_rng(1)
    X, new = rng.random((2, n, variables))
    y = function(X) + noise * function(X).std() * rng.normal(size=n)
    model = GaussianProcess.fit(X, (y - y.min()) / np.ptp(y), None, 15, rng)
    return (
        np.abs(y.min() + np.ptp(y) * model.predict(new) - function(new)).mean()
        / function(new).std()
    )


def test_a_plane_and_a_bowl_are_learnt_in_twenty_variables():
    assert error(lambda X: X @ np.arange(20), 20) < 0.001
    assert error(lambda X: ((X - 0.3) ** 2).sum(axis=1), 20) < 0.01


def test_the_variables_that_matter_are_found():
    assert error(lambda X: np.sin(5 * X[:, 0] * X[:, 1]), 20) < 0.05


def test_a_heavy_tail_is_drawn_in():
    assert error(lambda X: np.exp(3 * X.sum(axis=1)), 3) < 0.03


def test_noise_is_smoothed():
    assert error(lambda X: X.sum(axis=1), 3, noise=0.5) < 0.2


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
@pytest.mark.parametrize(
    "penalty", [lambda n: 1e10, lambda n: 1e6 + np.arange(n)[:, None], lambda n: 3]
)
def test_penalties_are_told_from_values(scale, penalty):
    F = np.random.default_rng(1).random((20, 2))
    assert not find_penalties(scale * F).any()
    for count in (2, 10, 19):
        G = F.copy()
        G[:count] = penalty(count)
        assert np.flatnonzero(find_penalties(scale * G)).tolist() == list(range(count))


def test_zeros_and_a_tame_point_of_the_front_make_no_penalty():
    assert not find_penalties(np.array([(1, 0), (2, 0), (3, 7), (4, 7), (0, 7.0)])).any()
    assert not find_penalties(np.array([(1, 3), (2, 2), (3, 1), (0, 500)])).any()


def test_failures_and_clipped_constraints_are_told_by_the_distance_to_their_boundary():
    X = np.arange(6.0)[:, None]
    F, G = np.hstack([X, -X]), np.hstack([10 * (2 - X).clip(0), X - 9])
    F[4], F[5] = np.nan, 1e10
    Y = build_outputs(Solutions.build([None] * 6, F, G[:, 0]), G, X)
    assert np.isnan(Y[:, :2]).all(axis=1).tolist() == [False] * 4 + [True] * 2
    assert Y[:, 2].tolist() == [20, 10, -10, -20, -30, -40]
    assert Y[:, 3].tolist() == G[:, 1].tolist()
    assert Y[:, 4].tolist() == [-4, -3, -2, -1, 1, 2]


def test_an_option_gets_a_column_and_a_frozen_variable_none():
    X = tabulate([[0, "a", 7, None, 0], [5, "b", 7, 2, 1], [10, "a", 7, 4, 2]])
    table = fit_scale(box(5, kinds=[REAL] * 4 + [CHOICE]), X).transform(X)
    assert table[:, :2].tolist() == [[0, 0], [0.5, 0], [1, 1]]
    columns = sorted((2 * table[:, 2:].T).tolist())
    assert columns == [[0, 0, 1], [0, 1, 0], [0, 1, 0], [1, 0, 0], [1, 0, 0], [1, 0, 1]]


def test_a_tour_has_the_same_neighbours_from_any_start():
    X = tabulate([[0, 1, 2, 3, 4], [2, 1, 0, 4, 3], [0, 2, 4, 1, 3]])
    pairs = fit_scale(UNKNOWN_SPACE, X).transform(X)[:, 5:]
    assert (pairs[0] == pairs[1]).all()
    assert (pairs[0] != pairs[2]).all()


@pytest.mark.parametrize(
    ("designs", "reason"),
    [([[1], [1, 2]], "from 1 to 2"), ([{1}, {2}], "a set has no"), ([[object()]], "hold a object")],
)
def test_what_has_no_table_is_refused(designs, reason):
    with pytest.raises(TypeError, match=reason):
        tabulate(designs)
