"""What pymoo's own operators are known to do with a variable."""

from typing import Any

import numpy as np
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.sbx import SimulatedBinaryCrossover
from pymoo.operators.mutation.bitflip import BFM, BitflipMutation
from pymoo.operators.mutation.gauss import GM, GaussianMutation
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.mutation.pm import PM, PolynomialMutation
from pymoo.operators.mutation.rm import ChoiceRandomMutation
from pymoo.operators.repair.rounding import RoundingRepair

_MUTATED = {
    **dict.fromkeys((PM, PolynomialMutation, GM, GaussianMutation), Real),
    **dict.fromkeys((BFM, BitflipMutation), Binary),
    ChoiceRandomMutation: Choice,
}


def _is_plain(operator: Any, rounded: bool = False) -> bool:
    """Whether it is one of pymoo's own, and guards nothing by a repair or a type but rounding."""
    repair = getattr(operator, "repair", None)
    return (
        type(operator).__module__.startswith("pymoo.")
        and getattr(operator, "vtype", None) in (None, float, *[int] * rounded)
        and (repair is None or (rounded and type(repair) is RoundingRepair))
    )


def _is_differential(mating: Any) -> bool:
    return type(mating).__name__ == "VariantDE" and type(mating).__module__.startswith("pymoo.")


def _kind(made: Any, crossover: Any, mutation: Any, repair: Any = None) -> Any:
    rounded = RoundingRepair in (type(repair), type(getattr(mutation, "repair", None)))
    if not (_is_plain(crossover, rounded) and _is_plain(mutation, rounded)):
        return None
    return Integer if rounded and made is Real else made


def kind(mating: Any, repair: Any) -> Any:
    """`Real`, `Integer` or `Binary` if this mating makes any such array within the bounds."""
    mutation = getattr(mating, "mutation", None)
    made = _MUTATED.get(type(mutation))
    if _is_differential(mating):
        return _kind(Real if type(mutation) is NoMutation else made, mutation, mutation, repair)
    known = type(mating) is Mating and made is not Choice
    return _kind(made, mating.crossover, mutation, repair) if known else None


def mixes(mating: Any, kinds: set[type]) -> bool:
    """Whether this mating of mixed variables can give those of each kind any value."""
    if type(mating) is not MixedVariableMating:
        return False
    pairs = {kind: (mating.crossover.get(kind), mating.mutation.get(kind)) for kind in kinds}
    return all(
        _kind(_MUTATED.get(type(mutation)), crossover, mutation) is kind
        for kind, (crossover, mutation) in pairs.items()
    )


def blends(mating: Any) -> bool:
    """Whether a child gets values that neither parent has, even without the mutation."""
    crossover = getattr(mating, "crossover", None)
    blending = isinstance(crossover, SimulatedBinaryCrossover) and not _is_off(crossover)
    return blending or _is_differential(mating)


def mutates(mutation: Any) -> bool:
    return not (isinstance(mutation, NoMutation) or _is_off(mutation))


def _is_off(operator: Any) -> bool:
    settings = (getattr(operator, name, None) for name in ("prob", "prob_var", "sigma"))
    values = (getattr(setting, "value", None) for setting in settings)
    return any(np.isscalar(value) and value == 0 for value in values)
