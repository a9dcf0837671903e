"""The arguments that `varIntensify` and `eaKCenter` share."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from deap import base

from pf_archive import _checks
from pf_archive._search.host import check_options
from pf_archive._search.screening.regressor import Screen, check_screen
from pf_archive._trials.journal.journal import Journal

Operator = Callable[[Any, Any], object]
"""It takes two individuals of the user's own class."""
Bound = float | Sequence[float]
Vectors = bool | tuple[Bound, Bound] | None


@dataclass
class Arguments:
    """They are checked when they are gathered here."""

    toolbox: base.Toolbox
    lambda_: int
    cxpb: float
    mutpb: float
    share: float
    operator: Operator | None
    vectors: Vectors
    eliminate_duplicates: bool
    screen: Screen
    noise: bool = False
    journal: Journal[Any] | bool = False
    log_variables: tuple[Hashable, ...] = ()

    def __post_init__(self) -> None:
        self.lambda_ = _checks.count("lambda_", self.lambda_)
        chances = _checks.number("cxpb", self.cxpb), _checks.number("mutpb", self.mutpb)
        if not (min(chances) >= 0 and sum(chances) <= 1):
            raise ValueError(
                "cxpb and mutpb must be probabilities that sum to at most 1, "
                f"not {self.cxpb} and {self.mutpb}"
            )
        check_options(self.share, self.operator)
        if isinstance(self.vectors, bool | np.bool_):
            self.vectors = bool(self.vectors)
        elif self.vectors is not None:
            self.vectors = _check_bounds(self.vectors)
        _checks.flag("eliminate_duplicates", self.eliminate_duplicates)
        self.noise = _checks.flag("noise", self.noise)
        self.screen = check_screen(self.screen)
        takes_steps = self.share and self.operator is None and self.vectors is not False
        if self.log_variables and not takes_steps and self.screen is None:
            raise ValueError(
                "log_variables acts on the built-in moves and on screening, and this run has "
                "neither; take the logarithms in your own operators"
            )


def _check_bounds(vectors: tuple[Bound, Bound]) -> tuple[Bound, Bound]:
    try:
        low, up = (np.asarray(side, dtype=np.float64) for side in vectors)
        if max(low.ndim, up.ndim) < 2 and (low <= up).all():
            return low.tolist(), up.tolist()
    except (TypeError, ValueError):
        pass
    raise ValueError(
        "vectors must be True, False, or bounds (low, up) with low <= up, each one number or "
        f"one a gene; not {vectors!r}"
    )
