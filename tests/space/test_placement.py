"""Where steps land, and the margins at which children stop."""

import numpy as np
import pytest

from fronts import front_with_lone_point
from pf_archive._space.margins import FIRST_MARGIN
from pf_archive._space.variables import CHOICE, INTEGER, REAL
from toy_host import box, generations, individual, make_gate, make_placer, members

MIXED = box(3, [0, -1.5, 0], [1, 9, 3], kinds=[REAL, INTEGER, CHOICE])


@pytest.mark.parametrize(("margins", "stop"), [(None, FIRST_MARGIN), ({(0, 0): 1e-25}, 1e-25)])
def test_children_close_in_on_a_bound_and_stop_at_its_margin(margins, stop):
    X, placer = np.full((50, 1), 0.5), make_placer(box(1), margins)
    for _ in range(30):
        X = placer.place(X - 1, X)
    assert set(X.ravel()) == {stop}


def test_a_parent_inside_the_margin_is_neither_pushed_out_nor_passed():
    parents = np.array([[1e-9], [1e-9], [1e-9], [0.0], [0.0]])
    children = make_placer(box(1)).place(np.array([[-1], [1e-12], [1e-7], [0], [1e-12]]), parents)
    assert children.ravel().tolist() == [1e-9, 1e-9, 1e-7, 0, FIRST_MARGIN]


def test_a_frameworks_child_is_taken_only_off_a_bound_with_a_narrow_margin():
    narrow = make_gate(box(3), {(0, 0): 1e-20})
    narrow.admit([individual([0.3, 0, 0]), individual([0.0, 0, 1])])
    assert [child.x.tolist() for child in narrow.children] == [[0.3, 0, 0], [1e-20, 0, 1]]


@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_margin_shrinks_only_where_the_last_step_still_shows(noise, rng):
    def objectives(x):
        return np.array([x[0], 1 - x[0] + x[1] ** 0.25 + 0.01 * x[2]])

    X = np.column_stack([0.1 + 0.8 * front_with_lone_point()[:, 0], np.full((81, 2), FIRST_MARGIN)])
    held = members([objectives(x) for x in X])
    for one, x in zip(held.individuals, X, strict=True):
        one.x = x
    run = generations(held, lambda child, _: objectives(child.x) + rng.normal(0, noise, 2), 150)
    margins = run.experience.margins.shares
    assert ((0, 1) in margins, (0, 2) in margins) == (not noise, False)


def test_an_integer_is_rounded_up_with_the_chance_of_its_fraction():
    parents = np.tile([0.5, 4, 1], (4000, 1))
    children = make_placer(MIXED).place(parents + np.array([0.25, 0.1, 0]), parents)
    assert np.unique(children, axis=0).tolist() == [[0.75, 4, 1], [0.75, 5, 1]]
    assert children[:, 1].mean() == pytest.approx(4.1, abs=0.02)
    assert set(make_placer(MIXED).place(parents - 99, parents)[:, 1]) == {-1}


def test_a_child_that_went_nowhere_moves_by_one_variable():
    parents = np.tile([0.5, 4, 1], (3000, 1))
    children, moved = make_gate(MIXED).walk_to_new(parents, parents)
    assert moved.all()
    assert set((children != parents).sum(axis=1)) == {1}
    assert set(children[:, 1]) == set(range(1, 8))
    others = np.bincount(children[:, 2].astype(int))[[0, 2, 3]]
    assert others == pytest.approx([333] * 3, rel=0.2)
