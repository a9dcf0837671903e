"""Between pymoo's individuals and the records that journals and tables hold."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, default_config
from pymoo.core.problem import Problem

from pf_archive._arrays import Floats, boxed
from pf_archive._fingerprints import list_names
from pf_archive._trials.journal.records import Design, Outcome, Subject
from pf_archive_pymoo.individuals import FAILURE, UNUSED, get_failure, make_population
from pf_archive_pymoo.reader import PymooReader

_RESULTS = frozenset("FGH")
_OUTPUTS = "pf_archive.outputs"
"""Under this key an individual has the further outputs that pymoo's evaluator has not set."""
_BOOKKEEPING = {"callback", "elementwise_runner", "cache", "xl", "xu"}
"""These attributes of a problem do not change what it computes, unless its methods name them."""


def read_design(individual: Individual) -> Design:
    x = individual.X.tolist() if isinstance(individual.X, np.ndarray) else individual.X
    outputs = {name: individual.get(name) for name in sorted(individual.evaluated - _RESULTS)}
    return Design(x, individual.data.get(_OUTPUTS, {}) | outputs, individual.data.get(UNUSED, ()))


def set_outputs(individual: Individual, outputs: Mapping[str, object]) -> None:
    """A table's column may have any name, so only a derivative may set one of pymoo's fields."""
    if outputs:
        individual.data[_OUTPUTS] = individual.data.get(_OUTPUTS, {}) | dict(outputs)
    for name, value in outputs.items():
        if name != FAILURE and (
            name.lstrip("d") in _RESULTS - {name} or not hasattr(individual, name)
        ):
            individual.set(name, value)


def read_outcome(individual: Individual, violation: float) -> Outcome:
    F, G, H = map(_list_numbers, (individual.F, individual.G, individual.H))
    return Outcome(F, G, H, violation, get_failure(individual))


def set_outcome(individual: Individual, outcome: Outcome) -> None:
    individual.F, individual.G, individual.H = (np.array(row, np.float64) for row in outcome[:3])
    individual.evaluated.update(_RESULTS)
    if outcome.failure is not None:
        individual.data[FAILURE] = outcome.failure
    is_explained = outcome.inequalities or outcome.equalities
    if outcome.failure is not None or (outcome.violation > 0 and not is_explained):
        individual.CV = np.array([outcome.violation])


def _list_numbers(values: Floats | None) -> list[float]:
    return [] if values is None else list(np.ravel(values).tolist())


def describe_function(problem: Problem) -> object:
    """Return what a fingerprint of the problem covers."""
    named = list_names(set(type(problem).__mro__) - set(Problem.__mro__))
    attributes = {
        name: one for name, one in vars(problem).items() if name not in _BOOKKEEPING - named
    }
    if "vars" in attributes.keys() - named:
        attributes["vars"] = [
            getattr(variable, "options", None) for variable in problem.vars.values()
        ]
    return type(problem), attributes


def call_problem_callback(problem: Problem, evaluated: list[Individual]) -> None:
    """Show the problem's callback designs that were evaluated without it."""
    if problem.callback is not None and evaluated:
        batch, out = make_population(evaluated), {}
        for name in set.intersection(*(one.evaluated for one in evaluated)):
            values = batch.get(name, to_numpy=False)
            out[name] = np.array(values) if len(set(map(np.shape, values))) == 1 else boxed(values)
        problem.callback(batch.get("X"), out)


class PymooTranslator:
    """The `sample` of individuals shows in what form this run holds a design."""

    read_design = staticmethod(read_design)
    set_outputs = staticmethod(set_outputs)
    set_outcome = staticmethod(set_outcome)

    def __init__(self, problem: Problem, reader: PymooReader, sample: Sequence[Individual]) -> None:
        self._problem, self._reader = problem, reader
        self._template = sample[0] if sample else Individual()
        self._has_own_rules = self._template.config != default_config()

    @cached_property
    def subject(self) -> Subject:
        problem, senses = self._problem, [False] * self._problem.n_obj
        subject = Subject.describe("pymoo", type(problem).__name__, self._reader.space, senses)
        return subject._replace(
            variables=int(problem.n_var) if problem.n_var > 0 else None,
            inequalities=int(problem.n_ieq_constr),
            equalities=int(problem.n_eq_constr),
        )

    def read_outcomes(self, individuals: Sequence[Individual]) -> list[Outcome]:
        violations = self._reader.read_solutions(individuals).violation.tolist()
        return list(map(read_outcome, individuals, violations))

    def build(self, design: Design) -> Individual:
        individual = Individual(X=self._build_x(design.x))
        if self._has_own_rules:
            individual.config = self._template.config
        set_outputs(individual, design.attributes)
        return individual

    def _build_x(self, x: Any) -> object:
        template = self._template.X
        if not isinstance(template, np.ndarray):
            return x
        if template.dtype == object:
            return np.fromiter(x, dtype=object, count=len(x))
        array = np.array(x)
        if array.dtype == template.dtype or array.dtype.kind != template.dtype.kind:
            return array
        narrowed = array.astype(template.dtype)
        return narrowed if (narrowed == array).all() else array
