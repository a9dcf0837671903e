"""What a space says of designs, and how it writes them as numbers and back."""

import copy
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from pf_archive._space.choices import recognize_option
from pf_archive._space.tables import NoTable
from pf_archive._space.variables import BINARY, CHOICE, INTEGER, REAL, Space, describe_vectors
from toy_host import box, make_placer


def named(options=("oak", None, 0.3), top=9):
    return Space(
        kinds=np.array([REAL, INTEGER, BINARY, CHOICE]),
        limits=np.array([[0, -3, 0, 0], [1, top, 1, len(options) - 1]], dtype=float),
        mutable=np.ones(4, dtype=bool),
        names=("x", "n", "glued", "wood"),
        options={3: options},
    )


DESIGN = {"wood": None, "glued": True, "n": 4, "x": 0.5}


@pytest.mark.parametrize(("blended", "free"), [(True, [0, 2]), (False, [0])])
def test_a_variable_is_free_only_if_the_operators_move_it(blended, free):
    mutable, dtype = [True, False, False], np.dtype(float)
    space = describe_vectors(3, dtype, low=0, high=1, kinds=REAL, mutable=mutable, blended=blended)
    parents = np.array([(0.1, 0.5, 0.2), (0.7, 0.5, 0.4)])
    assert space.free_blended_variables(parents).free.tolist() == free


def test_a_named_design_is_a_row_in_the_order_of_the_names():
    assert named().encode([DESIGN]).tolist() == [[0.5, 4, 1, 1]]


def test_decoding_changes_only_what_differs():
    parent = DESIGN | {"note": "kept"}
    (child,) = named().decode(np.array([[0.5, -2.0, 0.0, 0.0]]), [parent])
    assert child == {"x": 0.5, "n": -2, "glued": False, "wood": "oak", "note": "kept"}
    assert child["x"] is parent["x"]
    assert isinstance(child["n"], np.integer)
    assert isinstance(child["glued"], np.bool_)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"x": 1.5}, "variable 'x' is 1.5, not a number from 0 to 1"),
        ({"x": np.nan}, "variable 'x' is nan"),
        ({"n": 2.5}, "variable 'n' is 2.5, not a whole number from -3 to 9"),
        ({"wood": "elm"}, "variable 'wood' is elm, which is none of its options"),
    ],
)
def test_what_does_not_fit_is_named_and_can_be_moved_inside(change, reason):
    space, design = named(), DESIGN | change
    X = space.encode([DESIGN, design])
    assert space.find_fitting(X).tolist() == [True, False]
    assert reason in space.explain_misfit(design)
    moved = space.decode(make_placer(space).move_inside(X), [DESIGN, design])
    assert space.find_fitting(space.encode(moved)).all()
    assert {name for name in DESIGN if moved[1][name] != DESIGN[name]} <= set(change)


def test_a_missing_variable_is_named():
    with pytest.raises(NoTable, match="lacks the variable 'n'"):
        named().encode([{"x": 0.5}])


def test_single_precision_may_hold_a_bound_beside_it():
    space = box(1, 0.3, 0.3, dtype=np.float32)
    assert space.find_fitting(space.encode([np.float32([0.3])])).all()


@pytest.mark.parametrize("top", [2**53 + 1, 2**62 - 1, sys.maxsize])
def test_integers_that_a_float_cannot_hold_stay_within_their_bounds(top):
    space, parents = box(2, 0, top, INTEGER, np.int64), np.array([[top, top - 1]] * 2)
    X = space.encode(parents)
    assert space.find_fitting(X).all()
    steps = X * [[1, 4], [-1, 1]]
    first, second = space.decode(make_placer(space).place(steps, X), parents).tolist()
    assert first[0] == top
    assert 0.99 * top < first[1] <= top
    assert second == [0, top - 1]


@pytest.mark.parametrize(
    ("value", "place"),
    [
        (np.str_("auto"), 0),
        (np.nan, 1),
        (pd.NA, 1),
        (0.1 + 0.2, 2),
        (np.float32(0.3), 2),
        ("0.3", 2),
        ([64, 32], 3),
        (np.array([64, 32]), 3),
        (7.0, 4),
        (0.31, None),
        ("Auto", None),
        (8, None),
    ],
)
def test_an_option_is_recognised_in_another_form(value, place):
    assert recognize_option(["auto", None, 0.3, (64, 32), 7], value) == place


def test_a_copy_of_an_object_is_recognised_also_once_the_original_is_fitted():
    options = [StandardScaler(), StandardScaler(with_mean=False), MinMaxScaler()]
    copies = copy.deepcopy(options)
    options[1].fit([[0], [1]])
    assert [recognize_option(options, one) for one in copies] == [0, 1, 2]
    assert recognize_option(options, MinMaxScaler(clip=True)) is None


def test_a_digest_and_a_restored_design_have_the_option_itself():
    space, lookalike = named(), DESIGN | {"wood": np.nan}
    assert len(set(space.compute_digests([DESIGN, lookalike]))) == 1
    assert space.restore_options(lookalike) == DESIGN
    assert space.restore_options(DESIGN) is DESIGN


def test_the_signature_follows_bounds_and_options():
    spaces = named(), named(), named(top=8), named(("elm", None, 0.3))
    assert spaces[0].signature == spaces[1].signature
    assert len({space.signature for space in spaces}) == 3


@pytest.mark.parametrize("dtype", [np.int8, np.int64])
def test_an_integer_without_bounds_steps_by_its_own_size_and_does_not_overflow(dtype):
    space, parents = box(1, -np.inf, np.inf, INTEGER, dtype), np.full((200, 1), 120, dtype)
    X, placer = space.encode(parents), make_placer(space)
    children = space.decode(placer.place(placer.step_one_variable(X), X), parents)
    assert 80 < children.min() < 120 < children.max() < 160


def test_a_frameworks_child_is_taken_off_an_inexact_bound():
    space = box(1, 0, sys.maxsize, INTEGER, np.int64)
    moved = make_placer(space).move_off_bounds(np.array([[2.0**63], [-(2.0**63)], [0], [5]]))
    assert (moved[:2] / sys.maxsize).ravel() == pytest.approx(1 - 1e-6, abs=1e-9)
    assert moved[2:].ravel().tolist() == [0, 5]
