"""pf_archive minimises every objective, but a user's weight function sees the user's own values."""

import copy
from typing import TypeVar

from pf_archive import _checks
from pf_archive._choosing.front.options import Maximize
from pf_archive._choosing.front.weights import WeightsInUserSenses
from pf_archive.archiver.checked import AnyArchiver, CheckedArchiver

SomeArchiver = TypeVar("SomeArchiver", bound=AnyArchiver)


def adapt_to_senses(archiver: SomeArchiver, maximize: Maximize) -> SomeArchiver:
    """Return an archiver that takes minimised fronts, and shows its weights the user's senses.

    With nothing maximised it is the archiver itself, so one that was adapted before stays so.
    """
    function = CheckedArchiver(archiver).weight_function
    if function is None:
        return archiver
    senses = _checks.flags("maximize", maximize)
    if isinstance(senses, tuple) and len(set(senses)) == 1:
        senses = senses[0]
    if isinstance(function, WeightsInUserSenses):
        if function.maximize == senses:
            return archiver
        function = function.function
    if not senses:
        return archiver
    # A subclass may have a constructor of its own, so this is a copy.
    adapted = copy.copy(archiver)
    object.__setattr__(adapted, "weights", WeightsInUserSenses(function, senses))
    return adapted
