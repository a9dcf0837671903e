"""From the user's rows to a checked, sorted and scaled front. Nothing else does this."""

from pf_archive._front.finished import finished, placed_pair, wild_rows
from pf_archive._front.logarithms import midpoints
from pf_archive._front.measured import Measured
from pf_archive._front.mistakes import refuse_row_counter, refuse_transposed
from pf_archive._front.options import PLAIN, Log, Normalize, Scale, read_scale
from pf_archive._front.order import DOMINATED, Front, lenient, sort, strict
from pf_archive._front.rows import finite_rows, numbers, objectives, plausible, usable_rows
from pf_archive._front.scales import coordinates, place, ranges
from pf_archive._front.senses import Maximize, flip, senses
from pf_archive._front.weights import BadWeight, Faced, WeightFunction, point_weights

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
    "placed_pair",
    "plausible",
    "point_weights",
    "ranges",
    "read_scale",
    "refuse_row_counter",
    "refuse_transposed",
    "senses",
    "sort",
    "strict",
    "usable_rows",
    "wild_rows",
]
