import math

import numpy as np
import pytest

import oracles
from fronts import KINDS, front_with_lone_point, make_front, roughen
from pf_archive import Archiver, KCenterArchiver, SumRadiiArchiver, cluster, select


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("slack", [0, 0.1, 0.6, math.inf])
def test_guarantee_against_all_subsets(kind, slack, rng):
    for _ in range(25):
        front = make_front(kind, rng.integers(2, 12), rng)
        k, F = rng.integers(1, len(front) + 1), roughen(front, rng)
        keep, normalize = rng.random(2) < 0.6
        p = rng.choice([0.5, 1, 2, 2, 3, math.inf])
        archiver = KCenterArchiver(slack=slack, keep_extremes=keep, p=p, normalize=normalize)
        kept = F[archiver.select(F, k).representatives]
        allowed, area = oracles.best_subset(front, k, slack, keep, p, normalize)
        unit = oracles.unit_square(kept, front)
        measured = (oracles.unit_square(front), unit) if normalize else (front, kept)
        assert len(np.unique(kept, axis=0)) == k
        assert oracles.covering_radius(*measured, p) <= allowed
        assert oracles.hypervolume(unit) == pytest.approx(area, rel=1e-12)
        if keep and k > 1:
            assert (kept[[0, -1]] == front[[0, -1]]).all()


@pytest.mark.parametrize("kind", KINDS)
def test_guarantee_on_larger_fronts(kind, rng):
    front = oracles.unit_square(make_front(kind, 160, rng))
    for k, slack in [(6, 0.3), (25, 0.1), (80, 0.1), (20, 2.0)]:
        tightest = front[KCenterArchiver(slack=0).choose(front, k)]
        best = oracles.covering_radius(front, tightest)
        assert oracles.best_hypervolume_within(front, k, best * (1 - 1e-9)) == -np.inf
        allowed = best * (1 + slack) * (1 + 1e-12)
        kept = front[KCenterArchiver(slack=slack).choose(front, k)]
        assert oracles.covering_radius(front, kept) <= allowed
        expected = oracles.best_hypervolume_within(front, k, allowed)
        assert oracles.hypervolume(kept) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("archiver", [KCenterArchiver(), SumRadiiArchiver()])
def test_a_lone_point_is_isolated_and_still_kept(archiver):
    selection = archiver.select(front_with_lone_point(), 20)
    assert 40 in selection.isolated
    assert set(selection.isolated) <= {39, 40, 41}
    assert 40 in selection.representatives


def test_nothing_is_isolated_on_an_even_front_or_without_outliers(rng):
    assert not len(KCenterArchiver().select(make_front("even", 100, rng), 10).isolated)
    assert not len(KCenterArchiver(outliers=0).select(front_with_lone_point(), 10).isolated)


def test_outliers_never_change_who_is_kept(rng):
    F = make_front("blobs", 90, rng)
    kept = [select(F, 12, archiver=KCenterArchiver(outliers=m)).tolist() for m in (0, 3, 0.2)]
    assert kept[0] == kept[1] == kept[2]


@pytest.mark.parametrize("centers", ["discrete", "continuous"])
def test_sum_radii_archiver_keeps_the_centres_of_the_optimal_clustering(centers, rng):
    F = make_front("blobs", 50, rng)
    options = {"alpha": 1.5, "centers": centers, "normalize": False}
    free = select(F, 6, archiver=SumRadiiArchiver(keep_extremes=False, **options))
    assert (free == cluster(F, 6, objective="sum", **options).representatives).all()
    inner = cluster(F[1:-1], 4, objective="sum", **options).representatives + 1
    assert select(F, 6, archiver=SumRadiiArchiver(**options)).tolist() == [0, *inner, 49]
    assert select(F, 2, archiver=SumRadiiArchiver(**options)).tolist() == [0, 49]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0], "1 points, not 2"),
        ([1, 1], "same index twice"),
        ([0, 9], "outside"),
        ([-1, 0], "outside"),
        ([0.0, 1.0], "integer indices"),
        (None, "integer indices"),
    ],
)
def test_a_wrong_answer_names_the_archiver(answer, message, rng):
    class Faulty(Archiver):
        def choose(self, front, k):
            return answer

    with pytest.raises((TypeError, ValueError), match=f"Faulty.choose .*{message}"):
        select(make_front("even", 5, rng), 2, archiver=Faulty())


def test_bad_archivers_and_options_are_refused():
    with pytest.raises(TypeError, match="an instance of"):
        select([(0, 1)], 1, archiver=KCenterArchiver)
    with pytest.raises(ValueError, match="slack must be 0 or more"):
        KCenterArchiver(slack=-0.1)
    with pytest.raises(ValueError, match="outliers"):
        KCenterArchiver(outliers=1.5)
    with pytest.raises(ValueError, match="alpha"):
        SumRadiiArchiver(alpha=-1)
    with pytest.raises(ValueError, match="for raw rows use select"):
        KCenterArchiver().choose(np.array([(2.0, 0), (0, 2), (1, 1)]), 2)
