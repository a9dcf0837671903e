import numpy as np
import pytest

from fronts import front_with_lone_point, make_front
from pf_archive import KCenterArchiver
from pf_archive._solver.advance import advance
from pf_archive.intensification.engine import CROSSOVER, CUSTOM, EXTENSION, LINE, Intensifier
from pf_archive.intensification.vectors import beyond, interpolable, on_line


def read(individuals):
    return np.array(individuals).reshape(-1, 2), None


def plan(intensifier, F, operators=(LINE, CROSSOVER), n_offspring=100, share=0.2):
    return intensifier.plan(list(F), read, n_offspring, operators, KCenterArchiver(), share)


def test_idles_when_nothing_is_isolated(rng):
    assert plan(Intensifier(), make_front("even", 50, rng)) == []


def test_a_settled_front_gets_line_children_across_its_gaps():
    intensifier, F = Intensifier(), front_with_lone_point()
    plan(intensifier, F)
    orders = plan(intensifier, F, [LINE])
    assert {order[:3] for order in orders} == {(39, 40, LINE), (40, 41, LINE)}
    assert len({order.aim for order in orders}) == len(orders) == 16


def test_a_moving_front_gets_crossover_instead():
    x = np.r_[np.linspace(0, 0.47, 40), 0.5, np.linspace(0.53, 1, 40)]
    intensifier, F = Intensifier(), np.column_stack([x, 1 - x])
    plan(intensifier, F + 0.02)
    inner = [order for order in plan(intensifier, F) if order.parent not in (0, 80)]
    assert {(order.parent, order.operator) for order in inner} == {(40, CROSSOVER)}


@pytest.mark.parametrize("operators", [[EXTENSION, CROSSOVER], [CROSSOVER]])
def test_the_extremes_get_what_the_gaps_leave(operators):
    intensifier, F = Intensifier(), front_with_lone_point()
    plan(intensifier, F, operators)
    orders = plan(intensifier, F, operators, share=1)
    assert [order.parent for order in orders[-7:]] == [40, 0, 0, 0, 80, 80, 80]
    assert {order.operator for order in orders[-6:]} == {operators[0]}
    assert all(0 < abs(order.mate - order.parent) < 10 for order in orders[-6:])


@pytest.mark.parametrize("operator", [LINE, CUSTOM])
def test_effort_fades_where_children_keep_failing(operator):
    intensifier, F, counts = Intensifier(), front_with_lone_point(), []
    for _ in range(40):
        orders = plan(intensifier, F, [operator])
        intensifier.track([np.array([2.0, 2.0]) for _ in orders], orders)
        intensifier.review(list(F), read)
        counts.append(len(orders))
    assert sum(counts[-10:]) < sum(counts[:10]) / 2
    assert [sum(report.children.values()) for report in intensifier.reports] == counts
    assert not any(report.survived for report in intensifier.reports)


def test_the_share_is_a_ceiling_even_in_a_steady_state():
    intensifier, F = Intensifier(), front_with_lone_point()
    assert [len(plan(intensifier, F, n_offspring=1)) for _ in range(10)] == [0, 0, 0, 0, 1] * 2
    assert len(plan(intensifier, F, n_offspring=19)) == 3
    assert plan(intensifier, F, share=0) == []


def test_advance_is_the_mean_margin_of_dominance(rng):
    for _ in range(20):
        old, new = (make_front("random", 30, rng) for _ in range(2))
        margins = ((old[:, None] - new) / np.ptp(new, axis=0)).min(axis=2).max(axis=1)
        assert advance(old, new) == pytest.approx(margins.clip(0, 1).mean())


@pytest.mark.parametrize(
    ("X", "expected"),
    [
        ([[0.5, 3.0], [0.25, 3.0]], True),
        ([[0.5, 3.0], [0.25, 4.0]], False),
        ([[1, 2], [2, 1]], False),
        ([[True], [False]], False),
        ([[0.5], [0.5, 0.1]], False),
        ([{"x": 0.5}], False),
    ],
)
def test_only_real_vectors_are_interpolated(X, expected):
    assert interpolable(X) == expected


def test_an_extension_stops_at_the_bounds():
    assert beyond(np.array([0.5, 0.9]), np.array([0.25, 0.1]), 0.5, 0, 1).tolist() == [0.625, 1]


def test_a_line_never_leaves_a_fixed_variable(rng):
    for step in rng.random(200):
        assert on_line([0.1, 0.0], [0.1, 1.0], step).tolist() == [0.1, step]
