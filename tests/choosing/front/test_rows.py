"""Input as people hold it, and the numerical traps of turning it into a front."""

import itertools
import math
from importlib import metadata

import numpy as np
import pandas as pd
import pytest

import oracles
import pf_archive
from fronts import make_front, roughen
from pf_archive import Archive, KCenterArchiver, cluster, cost_table, select


def archived(F):
    archive = Archive(4)
    archive.add(F, range(len(F)))
    return archive.representatives.payloads


CALLS = {
    "cluster": lambda F: cluster(F, 4, outliers=1).labels.tolist(),
    "select": lambda F: select(F, 7).tolist(),
    "cost_table": lambda F: cost_table(F, 3).costs.tolist(),
    "Archiver.select": lambda F: KCenterArchiver().select(F, 4).representatives.tolist(),
    "Archive": archived,
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
every_variant = pytest.mark.parametrize(
    "options",
    [
        {"objective": objective, "centers": centers, "method": method}
        for objective, centers, method in itertools.product(
            ("max", "sum"), ("discrete", "continuous"), ("auto", "dp")
        )
    ],
    ids=str,
)


@every_call
def test_every_container_gives_the_same_answer_and_is_left_alone(call, rng):
    F = roughen(make_front("grid", 20, rng), rng) + 100
    expected, before = call(F), F.copy()
    frozen = F.copy()
    frozen.flags.writeable = False
    for form in (
        F.tolist(),
        tuple(map(tuple, F)),
        *(F.astype(dtype) for dtype in (np.int64, np.uint8, np.float32, ">f8", object)),
        frozen,
        np.asfortranarray(F),
        np.repeat(np.repeat(F, 2, axis=0), 2, axis=1)[::2, ::2],
        pd.DataFrame(F, index=rng.permutation(len(F)) + 5, columns=["cost", "risk"]),
        pd.DataFrame(F).astype({0: "Int64"}),
    ):
        assert call(form) == expected
    assert np.array_equal(F, before)


@every_call
@pytest.mark.parametrize(
    ("F", "message"),
    [
        (np.zeros((2, 9)), r"9 columns.*transposed, pass F\.T"),
        (np.zeros((20, 16)), "16 columns; pf_archive clusters 2 to 15 objectives"),
        (np.zeros((2, 2, 2)), "shape"),
        ([(1, 2), (3,)], "rows of two real numbers"),
        ([("a", "b")], "rows of two real numbers"),
        ([(1j, 2)], "rows of two real numbers"),
    ],
)
def test_a_wrong_shape_or_type_is_named(call, F, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(F)


def test_cluster_names_a_failed_row():
    with pytest.raises(ValueError, match="row 1 of F is not finite"):
        cluster([(0, 1), (np.nan, 0)], 1)


def test_a_missing_value_in_a_frame_is_nan():
    frame = pd.DataFrame({"a": [0, None, 1, 2], "b": [2.5, None, 1.5, 0.5]}).convert_dtypes()
    assert frame.iloc[1, 0] is pd.NA
    assert select(frame, 4).tolist() == [0, 2, 3, 1]
    assert archived(frame) == [0, 2, 3]
    with pytest.raises(ValueError, match="row 1 of F is not finite"):
        cluster(frame, 2)


def test_the_version_is_that_of_the_distribution():
    assert pf_archive.__version__ == metadata.version("pf-archive")


def test_large_integers_do_not_wrap():
    F = np.array([(-(2**62), 2**62), (0, 0), (2**62, -(2**62))])
    assert cluster(F, 1, normalize=False).cost == pytest.approx(math.sqrt(2) * 2**62)


@every_variant
@pytest.mark.parametrize("factor", [1e200, 1e-200])
@pytest.mark.parametrize("p", [2, 3, 500])
def test_extreme_ranges_and_orders_survive(options, factor, p, rng):
    F = make_front("random", 30, rng)
    plain, scaled = (cluster(G, 4, p=p, normalize=False, **options) for G in (F, F * factor))
    assert scaled.cost / factor == pytest.approx(plain.cost)
    assert cluster(F * factor, 4, p=p, **options).cost == pytest.approx(
        cluster(F, 4, p=p, **options).cost
    )


def test_a_large_order_is_nearly_chebyshev(rng):
    F = make_front("random", 30, rng)
    assert cluster(F, 3, p=1e6).cost == pytest.approx(cluster(F, 3, p=math.inf).cost, rel=1e-5)


def test_a_range_beyond_the_largest_float():
    F = [(-1.5e308, 1.5e308), (0, 0), (1.5e308, -1.5e308)]
    assert cluster(F, 1).cost == pytest.approx(math.sqrt(0.5))
    assert select(F, 2).tolist() == [0, 2]
    with pytest.raises(ValueError, match=r"overflow.*normalize=True"):
        cluster(F, 1, normalize=False)


@pytest.mark.filterwarnings("ignore:rows 0, 5 of F lie far beyond")
@every_variant
def test_points_that_scaling_merges_stay_distinct(options):
    F = np.array([(-1e20, 1e20), (1, 4), (2, 3), (3, 2), (4, 1), (1e20, -1e20)])
    assert len(np.unique(oracles.unit_square(F), axis=0)) == 3
    result = cluster(F, 5, **options)
    assert (result.cost, len(set(result.labels))) == (0, 5)
    assert len(set(select(F, 5))) == 5


@pytest.mark.filterwarnings("error")
@every_variant
def test_a_constant_objective_leaves_one_point(options):
    result = cluster([(3, 7), (1, 7), (2, 7)], 2, **options)
    assert (result.cost, result.labels.tolist()) == (0, [-2, 0, -2])
