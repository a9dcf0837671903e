"""What pymoo's own operators are known to do with a variable. Nothing is guessed of any other."""

import numpy as np
from pymoo.core.infill import InfillCriterion
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.operator import Operator
from pymoo.core.repair import Repair
from pymoo.core.variable import Binary, Choice, Integer, Real, Variable
from pymoo.operators.crossover.sbx import SimulatedBinaryCrossover
from pymoo.operators.mutation.bitflip import BFM, BitflipMutation
from pymoo.operators.mutation.gauss import GM, GaussianMutation
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.mutation.pm import PM, PolynomialMutation
from pymoo.operators.mutation.rm import ChoiceRandomMutation
from pymoo.operators.repair.rounding import RoundingRepair

Kind = type[Variable]

_MUTATED_KINDS: dict[type, Kind] = {
    **dict.fromkeys((PM, PolynomialMutation, GM, GaussianMutation), Real),
    **dict.fromkeys((BFM, BitflipMutation), Binary),
    ChoiceRandomMutation: Choice,
}
_SETTINGS = ("prob", "prob_var", "prob_exch", "prob_bin", "eta", "sigma")


def find_array_kind(mating: InfillCriterion, repair: Repair | None) -> Kind | None:
    """Return `Real`, `Integer` or `Binary` if the mating can make any such array within bounds."""
    mutation = getattr(mating, "mutation", None)
    kind = _MUTATED_KINDS.get(type(mutation))
    if _is_differential(mating):
        # Differential evolution makes real values by itself, and has no crossover to look at.
        return _find_kind(Real if type(mutation) is NoMutation else kind, [mutation], repair)
    if type(mating) is not Mating or kind is Choice:
        return None
    return _find_kind(kind, [mating.crossover, mutation], repair)


def is_known_for_kind(mating: InfillCriterion, kind: Kind) -> bool:
    """Tell whether a mating of mixed variables can give those of this kind any legal value."""
    if type(mating) is not MixedVariableMating:
        return False
    crossover, mutation = mating.crossover.get(kind), mating.mutation.get(kind)
    return _find_kind(_MUTATED_KINDS.get(type(mutation)), [crossover, mutation], None) is kind


def can_blend(mating: InfillCriterion) -> bool:
    """Tell whether a child gets values that neither parent has, even without the mutation."""
    crossover = getattr(mating, "crossover", None)
    if isinstance(crossover, SimulatedBinaryCrossover) and not _is_off(crossover):
        return True
    return _is_differential(mating)


def can_mutate(mutation: Operator | None) -> bool:
    return not (isinstance(mutation, NoMutation) or _is_off(mutation))


def has_setting_per_child(mating: InfillCriterion) -> bool:
    """Tell whether an operator has an array as a setting, which fits only a whole batch."""
    if isinstance(mating, Mating):
        operators = [mating.crossover, mating.mutation]
    elif isinstance(mating, MixedVariableMating):
        operators = [*mating.crossover.values(), *mating.mutation.values()]
    else:
        return False
    settings = [_read_setting(operator, name) for operator in operators for name in _SETTINGS]
    return any(setting.ndim > 0 for setting in settings if isinstance(setting, np.ndarray))


def _find_kind(kind: Kind | None, operators: list[Operator], repair: Repair | None) -> Kind | None:
    """Return the kind of variable that operators make, of which the last mutates the given kind."""
    is_rounded = RoundingRepair in (type(repair), type(getattr(operators[-1], "repair", None)))
    if not all(_is_plain(operator, is_rounded) for operator in operators):
        return None
    return Integer if is_rounded and kind is Real else kind


def _is_plain(operator: Operator, is_rounded: bool) -> bool:
    """Tell whether it is one of pymoo's own, with no repair or type other than for rounding."""
    repairs = (type(None), RoundingRepair) if is_rounded else (type(None),)
    types = (None, float, int) if is_rounded else (None, float)
    return (
        type(operator).__module__.startswith("pymoo.")
        and type(getattr(operator, "repair", None)) in repairs
        and getattr(operator, "vtype", None) in types
    )


def _is_differential(mating: InfillCriterion) -> bool:
    # Older versions of pymoo lack the class, so it is known by its name.
    return type(mating).__name__ == "VariantDE" and type(mating).__module__.startswith("pymoo.")


def _is_off(operator: Operator | None) -> bool:
    """Tell whether its settings keep an operator from changing anything."""
    if _is_zero(operator, "prob") or _is_zero(operator, "sigma"):
        return True
    return _is_zero(operator, "prob_var") and not getattr(operator, "at_least_once", False)


def _is_zero(operator: Operator | None, name: str) -> bool:
    setting = _read_setting(operator, name)
    if isinstance(setting, np.ndarray):
        return not setting.any()
    return isinstance(setting, int | float | np.number) and setting == 0


def _read_setting(operator: Operator | None, name: str) -> object:
    """pymoo wraps a setting in a `Variable`, and also takes one that is assigned as it is."""
    setting = getattr(operator, name, None)
    return setting.value if isinstance(setting, Variable) else setting
