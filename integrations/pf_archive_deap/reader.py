"""Reads a DEAP run's individuals for the core, and describes their genes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from pf_archive._arrays import Flags, Floats
from pf_archive._space.digests import Digests, digest_designs
from pf_archive._space.tables import infer_dtype, stack_numbers
from pf_archive._space.variables import INTEGER, REAL, UNKNOWN_SPACE, Space, describe_vectors
from pf_archive._trials.reader import Estimate
from pf_archive._trials.trial import Tag
from pf_archive_deap import individuals as fitnesses
from pf_archive_deap.arguments import Arguments
from pf_archive_deap.cloning import Clone, copy_with_results
from pf_archive_deap.individuals import Individual
from pf_archive_deap.known_operators import KnownOperators, read_per_gene
from pf_archive_deap.repeats import extract_design

WHOLE_TYPES = (int, np.integer, np.bool_)


class DeapReader:
    """DEAP declares no variables, so the space follows from the operators and the `population`."""

    is_evaluated = staticmethod(fitnesses.is_evaluated)
    read_solutions = staticmethod(fitnesses.read_solutions)
    judge = staticmethod(fitnesses.judge)
    has_reason = staticmethod(fitnesses.has_reason)
    read_tags = staticmethod(fitnesses.read_tags)

    def __init__(
        self,
        population: Sequence[Individual],
        arguments: Arguments,
        known: KnownOperators,
        clone: Clone,
    ) -> None:
        self._population = population
        self._arguments = arguments
        self._known = known
        self._clone = clone

    @cached_property
    def space(self) -> Space:
        space = self._describe_genes()
        return self._arguments.options.refine(space, self._build) if self._population else space

    def _build(self, designs: Sequence[object]) -> list[Individual]:
        return [self.copy_with_design(self._population[0], design) for design in designs]

    def _describe_genes(self) -> Space:
        vectors, known = self._arguments.options.vectors, self._known
        if vectors:
            return self._describe_by_users_word()
        dtype = infer_dtype(self._population) if known.are_known else None
        if dtype is None:
            return UNKNOWN_SPACE
        width = len(cast(Sequence[object], self._population[0]))
        low, high = known.read_bounds(width)
        may_step = vectors is None
        if not known.are_whole and dtype.kind != "f":
            # Whether real operators will turn these integers into floats has yet to show.
            may_step, dtype = False, np.dtype(np.float64)
        return describe_vectors(
            width,
            dtype,
            low=low,
            high=high,
            kinds=INTEGER if known.are_whole else REAL,
            mutable=may_step and known.find_mutable_genes(width),
            blended=may_step and known.blend,
        )

    def read_designs(self, individuals: Sequence[Individual]) -> Sequence[object]:
        return individuals

    def compute_digests(self, individuals: Sequence[Individual]) -> Digests:
        designs: Sequence[object] = individuals
        if self._arguments.options.rules and self.space.has_families:
            return self.space.compute_digests(designs)
        # DEAP's own operators change only genes. Under others, attributes may count too.
        if not self._known.are_known or self._arguments.options.operator is not None:
            designs = list(map(extract_design, individuals))
        return digest_designs(designs, ignored=type(individuals[0].fitness))

    def read_constraints(self, individuals: Sequence[Individual]) -> Floats:
        if self._arguments.options.noise:
            # Only with their signs can the entries count by their expected values.
            return fitnesses.read_constraint_entries(individuals)
        return np.array([[fitnesses.read_violation(individual)] for individual in individuals])

    def write_tags(self, individuals: Sequence[Individual], tags: Sequence[Tag]) -> None:
        for individual, tag in zip(individuals, tags, strict=True):
            individual.fitness.trial_tag = tag
            vars(individual.fitness).pop("unused_genes", None)
        if self._arguments.options.rules:
            lists = self.space.list_unused(individuals)
            for individual, unused in zip(individuals, lists, strict=True):
                individual.fitness.unused_genes = unused

    def copy(self, individual: Individual) -> Individual:
        return copy_with_results(individual, self._clone)

    def copy_unevaluated(self, individual: Individual) -> Individual:
        twin = self._clone(individual)
        del twin.fitness.values
        return twin

    def copy_with_design(self, individual: Individual, design: object) -> Individual:
        twin = self.copy_unevaluated(individual)
        write_genes(twin, np.asarray(design).tolist())
        return twin

    def copy_with_estimate(self, individual: Individual, estimate: Estimate) -> Individual:
        twin = self.copy(individual)
        fitness = twin.fitness
        fitness.errors, fitness.samples = tuple(estimate.errors.tolist()), estimate.samples
        fitness.constraint_errors = tuple(estimate.constraint_errors.tolist())
        if estimate.violation == np.inf:
            return twin
        # DEAP maximises the weighted values, and leaves a violator without any.
        weighted = -np.abs(fitness.weights) * estimate.values
        fitness.wvalues = () if estimate.violation else tuple(weighted.tolist())
        if estimate.constraints is not None and hasattr(fitness, "constraint_violation"):
            amounts = estimate.constraints
            if estimate.violation:
                # Only a positive amount tells DEAP that a constraint holds too narrowly.
                amounts = amounts + estimate.allowances
            fitness.constraint_violation = tuple(np.nan_to_num(amounts).tolist())
        return twin

    def label(self, child: Individual, move: str) -> None:
        child.fitness.intensified = move

    def _describe_by_users_word(self) -> Space:
        """With ``vectors=``, the moves may change every gene, whatever the operators are."""
        arguments = self._arguments
        X = stack_numbers(self._population)
        if X is None:
            if self._population and arguments.options.share and arguments.options.operator is None:
                raise ValueError("vectors= needs individuals of equally many finite numbers")
            return UNKNOWN_SPACE
        width = X.shape[1]
        if isinstance(arguments.options.vectors, tuple):
            low, high = (read_per_gene(side, width) for side in arguments.options.vectors)
        else:
            low, high = self._known.read_bounds(width)
        is_whole = self._known.are_whole if self._known.are_known else self._find_whole_genes()
        kinds = np.where(is_whole, INTEGER, REAL)
        return describe_vectors(width, X.dtype, low=low, high=high, kinds=kinds, mutable=True)

    def _find_whole_genes(self) -> Flags:
        """Tell which genes are integers in every individual."""
        columns = zip(*cast(Sequence[Sequence[object]], self._population), strict=True)
        return np.array(
            [all(isinstance(gene, WHOLE_TYPES) for gene in column) for column in columns]
        )


def write_genes(child: Any, genes: list[float]) -> None:
    """Write the genes that differ. Each keeps its type, which the table of all genes has lost."""
    for place, gene in enumerate(genes):
        old = child[place]
        if old == gene:
            continue
        if not (isinstance(old, WHOLE_TYPES) and gene % 1 == 0):
            child[place] = gene
        # A large integer among floats has only been rounded, if it equals the gene as a float.
        elif float(old) != gene:
            child[place] = type(old)(gene) if isinstance(old, bool | np.bool_) else int(gene)
