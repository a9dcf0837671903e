"""From the user's rows to a checked, sorted and scaled front. Nothing else does this."""

from pf_archive._front.finished import finished, wild_rows
from pf_archive._front.logarithms import midpoints
from pf_archive._front.measured import Measured
from pf_archive._front.options import PLAIN, Log, Normalize, Scale, read_scale
from pf_archive._front.order import DOMINATED, Front, lenient, sort, strict
from pf_archive._front.rows import finite_rows, numbers, objectives, usable_rows
from pf_archive._front.scales import coordinates, place, ranges
from pf_archive._front.senses import Maximize, flip, senses
from pf_archive._front.weights import BadWeight, Faced, WeightFunction

__all__ = [
    "DOMINATED",
    "PLAIN",
    "BadWeight",
    "Faced",
    "Front",
    "Log",
    "Maximize",
    "Measured",
    "Normalize",
    "Scale",
    "WeightFunction",
    "coordinates",
    "finished",
    "finite_rows",
    "flip",
    "lenient",
    "midpoints",
    "numbers",
    "objectives",
    "place",
    "ranges",
    "read_scale",
    "senses",
    "sort",
    "strict",
    "usable_rows",
    "wild_rows",
]
