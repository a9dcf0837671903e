"""NSGA-II's default operators are for arrays. A problem with `vars=` needs pymoo's mixed ones."""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed
from pymoo.core.duplicate import DefaultDuplicateElimination, default_attr
from pymoo.core.mating import Mating
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.sampling.rnd import FloatRandomSampling


def adopt_mixed_operators(algorithm: NSGA2, given: frozenset[str]) -> None:
    """Replace each default part that cannot take a dict. `given` names the user's own arguments."""
    problem = algorithm.problem
    if not (getattr(problem, "vars", None) and isinstance(problem.xl, dict)):
        return
    mating = algorithm.mating.connection.mating
    has_array_mating = (
        type(mating) is Mating and type(mating.crossover) is SBX and type(mating.mutation) is PM
    )
    if has_array_mating and given & {"crossover", "mutation", "mating"}:
        raise TypeError(
            "the problem has mixed variables in vars=, but SBX and PM work on arrays; give no "
            "operators, or give yours in mating=MixedVariableMating(crossover=..., mutation=...)"
        )

    initialization = algorithm.initialization
    if type(initialization.sampling) is FloatRandomSampling:
        initialization.sampling = mixed.MixedVariableSampling()
    if not (has_array_mating or isinstance(mating, mixed.MixedVariableMating)):
        return
    for part in (algorithm, initialization):
        test = part.eliminate_duplicates
        if type(test) is DefaultDuplicateElimination and test.func is default_attr:
            part.eliminate_duplicates = mixed.MixedVariableDuplicateElimination()
    if has_array_mating:
        selection = {"selection": mating.selection} if "selection" in given else {}
        algorithm.mating = mixed.MixedVariableMating(
            repair=mating.repair, eliminate_duplicates=algorithm.eliminate_duplicates, **selection
        )
