"""From the user's rows to a checked, sorted and scaled front. Nothing else does this."""

from pf_archive._front.order import DOMINATED, Front, lenient, sort, strict
from pf_archive._front.rows import finite_rows, numbers, objectives, usable_rows
from pf_archive._front.scales import coordinates, ranges
from pf_archive._front.senses import Maximize, flip, senses

__all__ = [
    "DOMINATED",
    "Front",
    "Maximize",
    "coordinates",
    "finite_rows",
    "flip",
    "lenient",
    "numbers",
    "objectives",
    "ranges",
    "senses",
    "sort",
    "strict",
    "usable_rows",
]
