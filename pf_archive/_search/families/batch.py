"""The families' part of one batch."""

from collections.abc import Callable

from pf_archive._search.families.breeding import FamilyBreeder
from pf_archive._search.families.screening import FamilyScreener
from pf_archive._search.gate import Gate
from pf_archive._search.screening.screen import UNSCREENED, count_candidates
from pf_archive._search.screening.surrogate import ModelError
from pf_archive._space.digests import DigestSet
from pf_archive._trials.reader import Individual

FAMILY = "family"
"""Reports count these children under this name."""


def breed_families(
    gate: Gate[Individual],
    breeder: FamilyBreeder[Individual],
    screener: FamilyScreener[Individual] | None,
    warn: Callable[[str], None],
) -> None:
    """Offer the gate a part of the children that it has room for."""
    for family, count in breeder.allot(gate.size):
        children = None
        if screener is not None:
            candidates = breeder.start_anew(family, count_candidates(count, searched=True))
            avoided = gate.collect_avoided() or DigestSet()
            try:
                children = screener.choose(family, candidates, count, avoided)
            except ModelError as error:
                warn(UNSCREENED.format(error))
                screener = None
        solutions, X = breeder.breed(family, count) if children is None else children
        if len(X):
            gate.admit(gate.build_children(X, solutions.individuals.tolist()), [FAMILY] * len(X))
