"""Between pymoo's individuals and the records that journals and tables hold."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, default_config
from pymoo.core.problem import Problem

from pf_archive._arrays import Floats
from pf_archive._trials.journal.options import OptionLabels
from pf_archive._trials.journal.records import Design, Outcome, Subject
from pf_archive_pymoo.individuals import FAILURE, get_failure, make_individuals
from pf_archive_pymoo.reader import PymooReader

_RESULTS = frozenset("FGH")


def read_design(individual: Individual) -> Design:
    x = individual.X.tolist() if isinstance(individual.X, np.ndarray) else individual.X
    return Design(
        x, {name: individual.get(name) for name in sorted(individual.evaluated - _RESULTS)}
    )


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


class PymooTranslator:
    """The `sample` of individuals shows in what form this run holds a design."""

    def __init__(self, problem: Problem, reader: PymooReader, sample: Sequence[Individual]) -> None:
        self._problem, self._reader, self._space = problem, reader, reader.space
        self._template = sample[0] if sample else Individual()
        self._names: Sequence[Hashable] = self._space.names or ()
        self._labels = {
            self._names[column]: OptionLabels(options)
            for column, options in self._space.options.items()
        }

    @cached_property
    def subject(self) -> Subject:
        problem, space = self._problem, self._space
        low, high = np.where(space.unordered, [[-np.inf], [np.inf]], space.limits).tolist()
        return Subject(
            "pymoo",
            type(problem).__name__,
            int(problem.n_var) if problem.n_var > 0 else None,
            list(map(str, self._names)) or None,
            low,
            high,
            [False] * problem.n_obj,
            int(problem.n_ieq_constr),
            int(problem.n_eq_constr),
        )

    def read_design(self, individual: Individual) -> Design:
        design = read_design(individual)
        if not self._names:
            return design
        x = design.x | {name: one.find_label(design.x[name]) for name, one in self._labels.items()}
        return design._replace(x={str(name): x[name] for name in self._names})

    def read_outcomes(self, individuals: Sequence[Individual]) -> list[Outcome]:
        violations = self._reader.read_solutions(individuals).violation.tolist()
        return list(map(read_outcome, individuals, violations))

    def build_individuals(self, designs: Sequence[Design]) -> list[Individual]:
        individuals = make_individuals(self._build_x(design.x) for design in designs)
        has_own_rules = self._template.config != default_config()
        for individual, design in zip(individuals, designs, strict=True):
            if has_own_rules:
                individual.config = self._template.config
            for name, value in design.attributes.items():
                individual.set(name, value)
                individual.evaluated.add(name)
        return individuals

    set_outcome = staticmethod(set_outcome)

    def _build_x(self, x: Any) -> object:
        if self._names:
            values = {name: x[str(name)] for name in self._names}
            return values | {
                name: one.find_option(values[name]) for name, one in self._labels.items()
            }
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
