import numpy as np
import pytest

import oracles
from fronts import make_front
from pf_archive import cluster, cost_table, elbow

every_variant = pytest.mark.parametrize(
    ("objective", "centers", "alpha"),
    [(o, c, a) for o in ("max", "sum") for c in ("discrete", "continuous") for a in (1, 2)],
)


@every_variant
@pytest.mark.parametrize("method", ["auto", "dp"])
def test_agrees_with_brute_force(objective, centers, alpha, method, rng):
    F = make_front("blobs", 7, rng)
    options = {"objective": objective, "centers": centers, "alpha": alpha}
    costs = cost_table(F, 8, 2, normalize=False, method=method, **options).costs
    for k in (1, 2, 3, 6, 8):
        expected = oracles.brute_force(F, k, 2, p=2, **options)
        assert costs[k - 1] == pytest.approx(np.minimum.accumulate(expected))


@every_variant
def test_every_cell_is_what_cluster_finds(objective, centers, alpha, rng):
    F = make_front("wavy", 300, rng)
    options = {"objective": objective, "centers": centers, "alpha": alpha}
    expected = [[cluster(F, k, outliers=m, **options).cost for m in range(4)] for k in range(1, 7)]
    assert np.asarray(cost_table(F, 6, 3, **options)) == pytest.approx(np.array(expected))


def test_the_elbow_finds_the_groups_and_the_strays():
    x = np.concatenate([start + np.linspace(0, 1, 20) for start in (0, 20, 40, 60)])
    assert elbow(cost_table(np.column_stack([x, -x]), 12)) == 4
    x = np.r_[x, 10, 50]
    assert elbow(cost_table(np.column_stack([x, -x]), 12, 8), k=4) == 2


def test_questions_outside_the_table_are_refused(rng):
    table = cost_table(make_front("random", 20, rng), 3, 1)
    for options, message in (
        ({"k": 4}, "past the table"),
        ({"outliers": 2}, "past the table"),
        ({"k": 1, "outliers": 1}, "not both"),
    ):
        with pytest.raises(ValueError, match=message):
            elbow(table, **options)
    with pytest.raises(TypeError, match="result of cost_table"):
        elbow([3, 2, 1])
