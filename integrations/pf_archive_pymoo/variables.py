"""Describes a pymoo problem's variables as the core's `Space`.

Bounds bind a variable only if its operators are pymoo's own, or the user says so with `vectors`.
Under any others they may be mere placeholders.
"""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Number

import numpy as np
from pymoo.core.infill import InfillCriterion
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.variable import Binary, Choice, Integer, Real, Variable

from pf_archive._space.tables import infer_dtype
from pf_archive._space.variables import (
    BINARY,
    CHOICE,
    INTEGER,
    REAL,
    UNKNOWN_SPACE,
    Space,
    describe_vectors,
)
from pf_archive_pymoo import known_operators

_KINDS = {Real: REAL, Integer: INTEGER, Binary: BINARY, Choice: CHOICE}


def has_named_variables(problem: Problem, designs: Sequence[object]) -> bool:
    """Tell whether the designs are dicts, for which the problem declares pymoo's own kinds."""
    variables = getattr(problem, "vars", None)
    if not (variables and designs and type(designs[0]) is dict):
        return False
    return all(type(variable) in _KINDS for variable in variables.values())


def describe_named_variables(
    variables: Mapping[Hashable, Variable], mating: InfillCriterion, vectors: bool | None
) -> Space:
    kinds = list(map(type, variables.values()))
    is_known = {kind: known_operators.is_known_for_kind(mating, kind) for kind in set(kinds)}
    if vectors is None and all(is_known.values()):
        is_mutable = {kind: known_operators.can_mutate(mating.mutation[kind]) for kind in is_known}
    else:
        is_mutable = dict.fromkeys(is_known, bool(vectors))

    codes, limits, options = [], [], {}
    for column, (variable, kind) in enumerate(zip(variables.values(), kinds, strict=True)):
        if kind is Choice:
            options[column] = _list_options(variable) if is_known[kind] else list(variable.options)
        is_bound = vectors or is_known[kind]
        codes.append(_KINDS[kind] if is_bound or kind is Choice else REAL)
        limits.append(_read_limits(variable) if is_bound else (-np.inf, np.inf))
    return Space(
        kinds=np.array(codes),
        limits=np.array(limits, dtype=np.float64).T.copy(),
        mutable=np.array([is_mutable[kind] for kind in kinds]),
        names=tuple(variables),
        options=options,
    )


def describe_arrays(
    problem: Problem,
    designs: Sequence[object],
    mating: InfillCriterion,
    repair: Repair | None,
    vectors: bool | None,
) -> Space:
    """The width and the type of a design are those of the given ones."""
    kind = known_operators.find_array_kind(mating, repair)
    dtype = infer_dtype(designs) if vectors or kind is not None else None
    if dtype is None:
        return UNKNOWN_SPACE
    width = len(np.asarray(designs[0]))
    low = -np.inf if problem.xl is None else problem.xl
    high = np.inf if problem.xu is None else problem.xu
    if kind is Binary:
        low, high = 0, 1
    if any(isinstance(side, dict) or np.size(side) not in (1, width) for side in (low, high)):
        return UNKNOWN_SPACE

    may_step = vectors is not False
    if kind is Real and dtype.kind != "f" and not vectors:
        # Real operators would cut these integers' children to integers, and so must steps not.
        may_step, dtype = False, np.dtype(np.float64)
    is_too_narrow = dtype.kind in "iu" and not _can_hold(dtype, np.min(low), np.max(high))
    if is_too_narrow or (dtype.kind == "b" and kind is Integer):
        dtype = np.dtype(np.int64)
    return describe_vectors(
        width,
        dtype,
        low=low,
        high=high,
        kinds=_KINDS.get(kind, REAL),
        mutable=vectors or (may_step and known_operators.can_mutate(mating.mutation)),
        blended=may_step and known_operators.can_blend(mating),
    )


def _can_hold(dtype: np.dtype[np.generic], low: float, high: float) -> bool:
    held = np.iinfo(dtype.name)
    return held.min <= low and high <= held.max


def _read_limits(variable: Variable) -> tuple[float, float]:
    if type(variable) is Choice:
        return 0, len(variable.options) - 1
    if type(variable) is Binary:
        return 0, 1
    low, high = variable.bounds
    return -np.inf if low is None else low, np.inf if high is None else high


def _list_options(choice: Choice) -> list[object]:
    """Return the options as pymoo draws them, which is as strings if some of them are strings."""
    options = list(choice.options)
    strings = [option for option in options if isinstance(option, str)]
    numbers = [option for option in options if isinstance(option, Number | np.bool_)]
    if strings and numbers and len(strings) + len(numbers) == len(options):
        return list(np.array(options))
    return options
