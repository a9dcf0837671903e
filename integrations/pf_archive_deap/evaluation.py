"""Evaluates individuals with `toolbox.map` or on workers, and writes their results on them."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from multiprocessing.pool import Pool

from deap import base

from pf_archive._run.evaluators import Batches, Manner
from pf_archive._run.worker.frameworks import Catching, Evaluated, Raised, evaluate_individual
from pf_archive._run.worker.shipment import Function
from pf_archive_deap.cloning import choose_clone
from pf_archive_deap.individuals import Individual, is_evaluated, judge, read_violation
from pf_archive_deap.records import replace_genes


def make_batches(toolbox: base.Toolbox) -> Batches[Individual]:
    # Python's own map evaluates a design only when its result is asked for.
    manner: Manner = "in turn" if getattr(toolbox.map, "func", None) is map else "side by side"
    evaluate = functools.partial(_evaluate, toolbox)
    return Batches(evaluate, manner, lambda: toolbox.evaluate, is_evaluated)


def _evaluate(
    toolbox: base.Toolbox, individuals: list[Individual], note: Callable[[int], None]
) -> None:
    mapper = getattr(getattr(toolbox.map, "func", toolbox.map), "__self__", None)
    function = (
        Catching(toolbox.evaluate) if isinstance(mapper, Pool | Executor) else toolbox.evaluate
    )
    results, raised = toolbox.map(function, individuals), None
    for place, (individual, values) in enumerate(zip(individuals, results, strict=True)):
        if isinstance(values, Raised):
            raised = raised or values
        else:
            _set_values(individual, values)
            note(place)
    if raised is not None:
        raise raised.restore()


class Work:
    judge = staticmethod(judge)

    def __init__(self, toolbox: base.Toolbox) -> None:
        self._toolbox = toolbox

    def describe_function(self) -> object:
        return self._toolbox.evaluate

    def make_function(self) -> Function:
        return functools.partial(evaluate_individual, self._toolbox.evaluate)

    def copy(self, individual: Individual) -> Individual:
        return choose_clone(self._toolbox)(individual)

    make_argument = copy
    """A thread gets a clone too, since one that has passed its timeout goes on running."""

    def accept(self, individual: Individual, result: Evaluated) -> None:
        vars(individual.fitness).update(result.fitness_attributes)
        _set_values(individual, result.values)
        if result.genes is not None:
            replace_genes(individual, result.genes)
        for name, value in result.attributes.items():
            setattr(individual, name, value)
        for name in result.removed:
            vars(individual).pop(name, None)


def _set_values(individual: Individual, values: Sequence[float] | None) -> None:
    if values is not None and len(values):
        individual.fitness.values = values
    # By DEAP's convention a violator has no values, which its fitness refuses to be given.
    elif not read_violation(individual):
        raise ValueError(
            f"toolbox.evaluate returned {values!r} for an individual without a "
            "constraint_violation. If it sets one, toolbox.map lost it: a pool's workers "
            "get copies. Use workers= in place of the pool, set it in a map of your own from "
            "what they return, or use a penalty"
        )
