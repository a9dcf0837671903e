"""Reads a pymoo run's individuals for the core."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from pymoo.constraints.adaptive import AdaptiveConstraintHandling
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.infill import InfillCriterion
from pymoo.core.problem import Problem

from pf_archive._arrays import Floats
from pf_archive._choosing.solutions import Solutions
from pf_archive._search.host import Options
from pf_archive._space.digests import Digests, digest_designs
from pf_archive._space.tables import stack_numbers
from pf_archive._space.variables import Space
from pf_archive._trials.reader import Estimate, Reader
from pf_archive._trials.trial import Tag, is_row
from pf_archive_pymoo import individuals as pymoo_individuals
from pf_archive_pymoo import variables
from pf_archive_pymoo.individuals import TAG, UNUSED, Config
from pf_archive_pymoo.settings import get_repair


class PymooReader:
    """The `sample` of individuals shows in what form this run holds a design."""

    is_evaluated = staticmethod(pymoo_individuals.is_evaluated)
    copy = staticmethod(pymoo_individuals.copy_individual)
    judge = staticmethod(pymoo_individuals.judge)

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm | None,
        mating: InfillCriterion,
        options: Options,
        sample: Sequence[Individual],
    ) -> None:
        self._problem = problem
        self._algorithm = algorithm
        self._mating = mating
        self._options = options
        self._sample = sample
        self._is_named = variables.has_named_variables(problem, self.read_designs(sample[:1]))
        is_adaptive = isinstance(algorithm, AdaptiveConstraintHandling)
        self._final_rules: Config | None = (
            vars(algorithm)["default_config"] if is_adaptive else None
        )

    @cached_property
    def space(self) -> Space:
        space = self._describe_variables()
        return self._options.refine(space) if self._sample else space

    def _describe_variables(self) -> Space:
        problem, mating, options = self._problem, self._mating, self._options
        if self._is_named:
            return variables.describe_named_variables(problem.vars, mating, options.vectors)
        designs = self.read_designs(self._sample)
        needs_numbers = options.vectors and options.share and options.operator is None
        if needs_numbers and designs and stack_numbers(designs) is None:
            raise ValueError("vectors= needs individuals of equally many finite numbers")
        repair = get_repair(mating, self._algorithm)
        return variables.describe_arrays(problem, designs, mating, repair, options.vectors)

    def read_designs(self, individuals: Sequence[Individual]) -> Sequence[object]:
        return [individual._X for individual in individuals]

    def compute_digests(self, individuals: Sequence[Individual]) -> Digests:
        designs = self.read_designs(individuals)
        needs_space = self._is_named or self._options.rules
        return self.space.compute_digests(designs) if needs_space else digest_designs(designs)

    def read_solutions(self, individuals: Sequence[Individual]) -> Solutions:
        constrained = self._problem.has_constraints()
        return pymoo_individuals.read_solutions(individuals, constrained, self._final_rules)

    def read_constraints(self, individuals: Sequence[Individual]) -> Floats:
        """Each row has G, and H as two inequalities, all less the individual's own tolerances."""
        problem = self._problem
        rows = np.empty((len(individuals), problem.n_ieq_constr + 2 * problem.n_eq_constr))
        if not rows.size:
            return rows
        for row, individual in zip(rows, individuals, strict=True):
            rules = self._get_rules(individual)
            G = _read_outputs(individual.G, problem.n_ieq_constr) - rules["cv_ieq"].get("eps", 0.0)
            H = _read_outputs(individual.H, problem.n_eq_constr)
            tolerance = rules["cv_eq"].get("eps", 0.0)
            row[:] = np.concatenate([G, H - tolerance, -H - tolerance])
        return rows

    def has_reason(self, individual: Individual) -> bool:
        return pymoo_individuals.get_failure(individual) is not None

    def read_tags(self, individuals: Sequence[Individual]) -> list[Tag | None]:
        return [individual.data.get(TAG) for individual in individuals]

    def write_tags(self, individuals: Sequence[Individual], tags: Sequence[Tag]) -> None:
        for individual, tag in zip(individuals, tags, strict=True):
            individual.data[TAG] = tag
            individual.data.pop(UNUSED, None)
        if self._options.rules:
            lists = self.space.list_unused(self.read_designs(individuals))
            for individual, unused in zip(individuals, lists, strict=True):
                individual.data[UNUSED] = unused

    def copy_unevaluated(self, individual: Individual) -> Individual:
        (twin,) = pymoo_individuals.make_individuals([self.copy(individual)._X])
        return twin

    def copy_with_design(self, individual: Individual, design: object) -> Individual:
        twin = self.copy(individual)
        twin.X = design.copy() if isinstance(design, np.ndarray) else design
        return twin

    def copy_with_estimate(self, individual: Individual, estimate: Estimate) -> Individual:
        twin = self.copy(individual)
        twin.data.update(F_error=estimate.errors.copy(), n_samples=estimate.samples)
        # `read_constraints` gives the inequalities, and then each equality twice.
        ends = np.cumsum([self._problem.n_ieq_constr, self._problem.n_eq_constr])
        twin.data["G_error"], twin.data["H_error"], _ = np.split(estimate.constraint_errors, ends)
        if estimate.violation == np.inf:
            return twin
        twin.F = estimate.values.copy()
        if estimate.constraints is None:
            return twin
        # This undoes what `read_constraints` does.
        inequalities, above, below = np.split(estimate.constraints, ends)
        G = inequalities + self._get_rules(individual)["cv_ieq"].get("eps", 0.0)
        twin.G, twin.H = _overwrite(twin.G, G), _overwrite(twin.H, (above - below) / 2)
        twin.CV = None
        if estimate.violation and not twin.CV[0]:
            # A constraint holds too narrowly, or the user has set a violation that none explains.
            twin.CV = np.array([estimate.violation])
        return twin

    def label(self, child: Individual, move: str) -> None:
        child.data["intensified"] = move

    def _get_rules(self, individual: Individual) -> Config:
        rules: Config = individual.config if self._final_rules is None else self._final_rules
        return rules


def restore_options(individuals: list[Individual], reader: Reader[Individual]) -> list[Individual]:
    """Replace each individual that holds a lookalike of an option by a copy with the option.

    A table's row is refused if it has left a variable blank that its design uses.
    """
    for one in individuals:
        if (blank := one.data.get(UNUSED)) and is_row(one.data.get(TAG)):
            reader.space.require_unused(one.X, blank)
    if not (individuals and type(individuals[0].X) is dict and reader.space.names):
        return individuals
    pairs = [(one, reader.space.restore_options(one.X)) for one in individuals]
    return [one if x is one.X else reader.copy(one).set("X", x) for one, x in pairs]


def _read_outputs(outputs: Floats | None, count: int) -> Floats:
    """Return the values of `count` constraints, or NaN for each if they are not all there."""
    values = np.ravel(() if outputs is None else outputs)
    return values if len(values) == count else np.full(count, np.nan)


def _overwrite(measured: Floats | None, estimated: Floats) -> Floats | None:
    """A constraint that has no estimate, such as one of minus infinity, stays as it is."""
    if np.isnan(estimated).all():
        return measured
    return np.where(np.isnan(estimated), _read_outputs(measured, len(estimated)), estimated)
