"""Recognises an option of a choice, also once a file, a table or a copy has changed its form."""

import math
import re
from collections.abc import Sequence
from numbers import Real

import numpy as np

from pf_archive._space.digests import digest_pickle

_SINGLE_PRECISION = 1e-7
"""A float that has been stored in 32 bits differs from itself by less than this share."""


def find_equal_option(options: Sequence[object], value: object) -> int | None:
    """Return the place of the first option that is `value`, or equals it."""
    for place, option in enumerate(options):
        try:
            if option is value or option == value:
                return place
        except (TypeError, ValueError):
            # Comparing arrays, or pandas' missing value, gives neither True nor False.
            continue
    return None


def recognize_option(options: Sequence[object], value: object) -> int | None:
    """Return the place of the option that `value` stands for, or None if it stands for none."""
    place = find_equal_option(options, value)
    if place is not None:
        return place
    for are_alike in (_are_blank, _are_close, _have_same_items, _pickle_alike, _print_alike):
        places = [place for place, option in enumerate(options) if are_alike(option, value)]
        # A value that is like several options is not guessed at.
        if len(places) == 1:
            return places[0]
    return None


def describe_option(option: object) -> str:
    """Return an option as text that is the same in every process, and so has no address."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(option))


def _are_blank(option: object, value: object) -> bool:
    """pandas turns None into NaN or its own missing value."""
    return {str(option), str(value)} <= {"None", "nan", "<NA>"}


def _are_close(option: object, value: object) -> bool:
    """A file of text may change a float's last digits."""
    if isinstance(option, float | np.floating) and isinstance(value, Real):
        return math.isclose(option, value, rel_tol=_SINGLE_PRECISION)
    return False


def _have_same_items(option: object, value: object) -> bool:
    """JSON turns a tuple into a list, and numpy turns it into an array."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(option, tuple) and isinstance(value, list):
        return find_equal_option([list(option)], value) is not None
    return False


def _pickle_alike(option: object, value: object) -> bool:
    """A copy of an object without an `==` of its own does not equal it."""
    return type(option) is type(value) and digest_pickle(option) == digest_pickle(value) != 0


def _print_alike(option: object, value: object) -> bool:
    """Numbers come back as text, and a model that has been fitted still prints its settings."""
    return str(option) == str(value)
