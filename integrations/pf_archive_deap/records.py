"""Between DEAP's individuals and the records that journals and tables hold."""

import array
from collections import deque
from collections.abc import Mapping, MutableSequence, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from deap import base

from pf_archive._space.variables import Space
from pf_archive._trials.journal.options import is_writable
from pf_archive._trials.journal.records import Design, Outcome, Subject
from pf_archive_deap.cloning import choose_clone
from pf_archive_deap.individuals import Individual, has_reason, read_solutions

_CONTAINERS = (list, deque, array.array, np.ndarray, set, dict)


def read_design(individual: Individual) -> Design:
    """An individual that is no container is described by its attributes alone."""
    attributes = {
        name: _make_plain(value) if _is_users_container(value) else value
        for name, value in getattr(individual, "__dict__", {}).items()
        if name != "fitness"
    }
    if isinstance(individual, _CONTAINERS):
        return Design(
            _make_plain(individual), attributes, getattr(individual.fitness, "unused_genes", ())
        )
    is_described = attributes and not hasattr(individual, "__slots__")
    return Design(None if is_described else individual, attributes)


def read_outcomes(individuals: Sequence[Individual]) -> list[Outcome]:
    outcomes = []
    violations = read_solutions(individuals).violation.tolist()
    for individual, violation in zip(individuals, violations, strict=True):
        fitness = individual.fitness
        entries = getattr(fitness, "constraint_violation", None)
        amounts = [] if entries is None else np.ravel(entries).astype(np.float64).tolist()
        failure = fitness.failure if has_reason(individual) else None
        outcomes.append(Outcome(list(fitness.values), amounts, [], violation, failure))
    return outcomes


def list_senses(individual: Individual) -> list[bool]:
    """Tell for each objective whether it is maximised."""
    return [bool(weight > 0) for weight in individual.fitness.weights]


class DeapTranslator:
    """New individuals are clones of the first of the `population`, with other genes."""

    read_design = staticmethod(read_design)
    read_outcomes = staticmethod(read_outcomes)

    def __init__(
        self, population: Sequence[Individual], toolbox: base.Toolbox, space: Space
    ) -> None:
        self._population, self._toolbox, self._space = list(population), toolbox, space
        self._clone = choose_clone(toolbox)

    @cached_property
    def subject(self) -> Subject:
        genes = [read_design(one).x for one in self._population]
        lengths = {len(one) if isinstance(one, list | dict) else None for one in genes}
        evaluate = getattr(self._toolbox.evaluate, "func", self._toolbox.evaluate)
        name, senses = (
            getattr(evaluate, "__name__", type(evaluate).__name__),
            list_senses(self._population[0]),
        )
        subject = Subject.describe("DEAP", name, self._space, senses)
        return subject._replace(variables=lengths.pop() if len(lengths) == 1 else None)

    def build(self, design: Design) -> Individual:
        individual = self._clone(self._population[0])
        del individual.fitness.values
        if isinstance(individual, _CONTAINERS):
            individual = _refill(individual, design.x)
        # What the first individual's own evaluation has written on it does not belong here.
        for name in vars(individual).keys() - {"fitness", *design.attributes}:
            if is_writable(read_design(individual).attributes[name]):
                delattr(individual, name)
        self.set_outputs(individual, design.attributes)
        return individual

    def set_outputs(self, individual: Individual, outputs: Mapping[str, object]) -> None:
        for name, value in outputs.items():
            old = getattr(individual, name, None)
            setattr(individual, name, _refill(old, value) if _is_users_container(old) else value)

    def set_outcome(self, individual: Individual, outcome: Outcome) -> None:
        fitness = individual.fitness
        if outcome.objectives:
            fitness.values = tuple(outcome.objectives)
        if hasattr(fitness, "constraint_violation"):
            fitness.constraint_violation = tuple(outcome.inequalities) or None
        if outcome.failure is not None:
            fitness.failure = outcome.failure


def replace_genes(individual: Any, genes: object) -> None:
    if isinstance(individual, np.ndarray):
        individual[...] = genes
    elif isinstance(individual, _CONTAINERS):
        _refill(individual, genes)


def _is_users_container(value: object) -> bool:
    """Tell whether its class is derived from a container, as those of `creator` are."""
    return isinstance(value, _CONTAINERS) and type(value) not in _CONTAINERS


def _make_plain(container: Any) -> object:
    if isinstance(container, np.ndarray | array.array):
        return container.tolist()
    if isinstance(container, Mapping):
        return dict(container)
    return set(container) if isinstance(container, set) else list(container)


def _refill(container: Any, content: Any) -> Any:
    """Return the container with other content. It is a new one only if it cannot grow."""
    if isinstance(container, np.ndarray):
        filled = np.array(content)
        if filled.dtype.kind == container.dtype.kind != "U":
            filled = filled.astype(container.dtype)
        filled = filled.view(type(container))
        vars(filled).update(vars(container))
        return filled
    if isinstance(container, array.array):
        container[:] = array.array(container.typecode, content)
        return container
    container.clear()
    if isinstance(container, MutableSequence):
        container.extend(content)
    else:
        container.update(content)
    return container
