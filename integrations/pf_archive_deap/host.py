"""Puts together what a DEAP run lends to the core."""

from collections.abc import Callable, Sequence

from pf_archive import Archiver
from pf_archive._search.host import Host, Options
from pf_archive_deap.arguments import Arguments
from pf_archive_deap.breeding import DeapMating, DeapOperators
from pf_archive_deap.cloning import choose_clone
from pf_archive_deap.individuals import Individual
from pf_archive_deap.known_operators import KnownOperators
from pf_archive_deap.reader import DeapReader


def build_host(
    population: Sequence[Individual],
    arguments: Arguments,
    archiver: Archiver,
    warn: Callable[[str], None],
    *,
    always_gate: bool,
) -> Host[Individual]:
    """Read the toolbox as it is now, since its operators may be registered again during a run."""
    known, clone = KnownOperators(arguments), choose_clone(arguments.toolbox)
    operators = DeapOperators(arguments, known, clone)
    options = Options(
        archiver,
        arguments.share,
        arguments.screen,
        has_custom_operator=arguments.operator is not None,
        avoid_repeats=bool(arguments.eliminate_duplicates),
        always_gate=always_gate,
        noise=arguments.noise,
        journal=arguments.journal,
    )
    return Host(
        DeapReader(list(population), arguments, known, clone),
        operators,
        DeapMating(population, arguments, operators, clone, warn),
        options,
    )
