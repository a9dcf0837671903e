"""What DEAP's own operators are known to do with a gene. A decorated one is not known."""

from collections.abc import Callable

import numpy as np
from deap import tools
from numpy.typing import ArrayLike

from pf_archive._arrays import Flags, Floats
from pf_archive_deap.arguments import Arguments

_BOUNDED_REAL = (tools.cxSimulatedBinaryBounded, tools.mutPolynomialBounded)
_UNBOUNDED_REAL = (tools.cxSimulatedBinary, tools.cxBlend, tools.mutGaussian)
_WHOLE = (tools.mutUniformInt, tools.mutFlipBit)
_SWAPPING = (tools.cxUniform, tools.cxOnePoint, tools.cxTwoPoint)


class KnownOperators:
    """Looks at the `mate` and `mutate` that a toolbox has now."""

    def __init__(self, arguments: Arguments) -> None:
        # An operator of probability zero need not exist.
        toolbox = arguments.toolbox
        mate = [getattr(toolbox, "mate", None)] if arguments.cxpb > 0 else []
        mutate = [getattr(toolbox, "mutate", None)] if arguments.mutpb > 0 else []
        self._functions = [getattr(operator, "func", operator) for operator in mate + mutate]
        self._keywords = [getattr(operator, "keywords", {}) for operator in mate + mutate]
        self._mutation_keywords = self._keywords[-1] if mutate else {}

        self.are_whole = self._consist_of(_WHOLE, _SWAPPING)
        """Whether they are those for integers or bits."""
        self.are_known = self.are_whole or self._consist_of(
            _BOUNDED_REAL, _UNBOUNDED_REAL + _SWAPPING
        )
        """Whether they are those, or real ones of which one has bounds."""
        self.blend = bool(mate) and self._functions[0] in _BOUNDED_REAL + _UNBOUNDED_REAL
        """Whether a crossed child gets values that neither parent has."""

    def find_mutable_genes(self, width: int) -> Flags:
        """Tell which genes a known mutation can change."""
        keywords = self._mutation_keywords
        if not keywords.get("indpb"):
            return np.zeros(width, dtype=np.bool_)
        return np.asarray(read_per_gene(keywords.get("sigma", 1), width) != 0)

    def read_bounds(self, width: int) -> tuple[Floats, Floats]:
        """Return the tightest bounds that the operators were given."""
        pairs = [
            (given["low"], given["up"]) for given in self._keywords if {"low", "up"} <= set(given)
        ]
        if tools.mutFlipBit in self._functions:
            pairs.append((0, 1))
        low, high = np.full(width, -np.inf), np.full(width, np.inf)
        for lower, upper in pairs:
            low = np.maximum(low, read_per_gene(lower, width))
            high = np.minimum(high, read_per_gene(upper, width))
        return low, high

    def _consist_of(
        self, needed: tuple[Callable[..., object], ...], allowed: tuple[Callable[..., object], ...]
    ) -> bool:
        """Tell whether one of the operators is among the `needed`, and any other is `allowed`."""
        are_all_known = all(function in needed + allowed for function in self._functions)
        return are_all_known and any(function in needed for function in self._functions)


def read_per_gene(setting: ArrayLike, width: int) -> Floats:
    """Read a bound or a deviation, which DEAP takes as one number, or as one for each gene."""
    values = np.asarray(setting, dtype=np.float64)
    if not values.ndim:
        return values
    if len(values) < width:
        raise ValueError(f"got {len(values)} bounds for individuals of {width} genes")
    return values[:width]
