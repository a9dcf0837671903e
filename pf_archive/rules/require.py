"""Designs that are forbidden."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pf_archive._fingerprints import take_fingerprint


@dataclass(frozen=True)
class Require:
    """Only a design for which ``test(x)`` is true may be evaluated.

    `x` is one design, in the form that the problem's function gets. The test is called for many
    designs that are never evaluated, so it should be cheap.
    """

    test: Callable[[Any], object]

    def __post_init__(self) -> None:
        if not callable(self.test):
            raise TypeError(f"Require takes a function of one design, not {self.test!r}")

    def _allows(self, design: object) -> bool:
        answer = self.test(design)
        if answer is True or answer is False or type(answer) is np.bool_:
            return bool(answer)
        # An amount of violation would be read the wrong way round, and None forbids everything.
        if np.size(answer) != 1 or answer not in (0, 1):  # type: ignore[arg-type]
            raise TypeError(
                f"the test of Require must return True or False for one design, not {answer!r}"
            )
        return bool(answer)

    @cached_property
    def _fingerprint(self) -> str:
        return take_fingerprint(self.test)
