"""The hard limits within a pymoo termination. Workers must not be given designs beyond them."""

import math
from typing import NamedTuple

from pymoo.core.termination import TerminateIfAll, Termination


class Limits(NamedTuple):
    evaluations: float = math.inf
    generations: float = math.inf
    seconds: float = math.inf


def find_limits(termination: Termination) -> Limits:
    """Look for the attributes of pymoo's own terminations, also in those that combine others."""
    if isinstance(termination, TerminateIfAll):
        return Limits()
    values = (getattr(termination, name, None) for name in ("n_max_evals", "n_max_gen", "max_time"))
    own = Limits(*(math.inf if value is None else value for value in values))
    parts = [*getattr(termination, "criteria", ()), *getattr(termination, "terminations", ())]
    return Limits(*map(min, zip(own, *map(find_limits, parts), strict=True)))
