"""What pymoo's own operators are known to do with a real variable."""

from typing import Any

import numpy as np
from pymoo.core.mating import Mating
from pymoo.operators.crossover.sbx import SimulatedBinaryCrossover
from pymoo.operators.mutation.gauss import GM, GaussianMutation
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.mutation.pm import PM, PolynomialMutation

_ROAMING = (PM, PolynomialMutation, GM, GaussianMutation)


def _is_plain(operator: Any) -> bool:
    """Whether it is one of pymoo's own, and guards nothing by a repair or a type."""
    return (
        type(operator).__module__.startswith("pymoo.")
        and getattr(operator, "vtype", None) in (None, float)
        and getattr(operator, "repair", None) is None
    )


def _is_differential(mating: Any) -> bool:
    return type(mating).__name__ == "VariantDE" and type(mating).__module__.startswith("pymoo.")


def roams(mating: Any) -> bool:
    """Whether this mating keeps no rule for a child but the bounds."""
    mutation = getattr(mating, "mutation", None)
    if _is_differential(mating):
        return type(mutation) in (NoMutation, *_ROAMING) and _is_plain(mutation)
    known = type(mating) is Mating and type(mutation) in _ROAMING
    return known and _is_plain(mutation) and _is_plain(mating.crossover)


def blends(mating: Any) -> bool:
    """Whether a child gets values that neither parent has, even without the mutation."""
    crossover = getattr(mating, "crossover", None)
    blending = isinstance(crossover, SimulatedBinaryCrossover) and not _is_off(crossover)
    return blending or _is_differential(mating)


def mutates(mating: Any) -> bool:
    mutation = getattr(mating, "mutation", None)
    return not (isinstance(mutation, NoMutation) or _is_off(mutation))


def _is_off(operator: Any) -> bool:
    settings = (getattr(operator, name, None) for name in ("prob", "prob_var", "sigma"))
    values = (getattr(setting, "value", None) for setting in settings)
    return any(np.isscalar(value) and value == 0 for value in values)
