"""An intensifier as plain lists, tuples and arrays, and back."""

from typing import Any

from pf_archive._arrays import boxed
from pf_archive.intensification.credit import Baseline
from pf_archive.intensification.engine import Brood, Intensifier
from pf_archive.intensification.members import Members
from pf_archive.intensification.report import Report


def plain(intensifier: Intensifier) -> dict[str, Any]:
    pooled, stones, brood = intensifier.pooled, intensifier.stones, intensifier.brood
    return {
        "generation": intensifier.generation,
        "reports": [tuple(vars(report).values()) for report in intensifier.reports],
        "accounts": dict(intensifier.accounts),
        "pooled": pooled and (pooled.individuals.tolist(), *pooled[1:]),
        "stones": stones and (stones.individuals.tolist(), *stones[1:]),
        "brood": brood and (*brood[:3], brood.baseline and tuple(brood.baseline)),
    }


def restored(
    generation: int,
    reports: Any,
    brood: Any,
    accounts: Any = (),
    pooled: Any = None,
    stones: Any = None,
) -> Intensifier:
    return Intensifier(
        generation,
        tuple(Report(*fields) for fields in reports),
        dict(accounts),
        pooled and Members(boxed(pooled[0]), *pooled[1:]),
        stones and Members(boxed(stones[0]), *stones[1:]),
        brood and Brood(brood[0], brood[1], brood[2], brood[3] and Baseline(*brood[3])),
    )
