"""Mixtures: variables that add up to a total."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pf_archive import _checks
from pf_archive._arrays import Flags, Floats
from pf_archive._space.margins import FIRST_MARGIN
from pf_archive._space.naming import Variables, check_variables, find_number_column
from pf_archive._space.variables import Space
from pf_archive.rules.step import Grid

_MOST_ROUNDS = 60
_CLEAN_DIGITS = 10
_ON_BOUND = 10 * FIRST_MARGIN
"""A part within this share of its range from a bound is meant to lie there."""


@dataclass(frozen=True)
class Sum:
    """The `variables` add up to `total`, each within its bounds. Unused ones do not count."""

    variables: Variables
    total: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "variables", check_variables("Sum", self.variables))
        if not math.isfinite(_checks.number("the total of a Sum", self.total)):
            raise ValueError(f"the total of a Sum must be finite, not {self.total}")


class Mixture(NamedTuple):
    """A `Sum` in the terms of a space. Each array has one entry a part."""

    rule: Sum
    columns: list[int]
    bounds: Floats
    sizes: Floats
    """Those of the parts' steps, or 0."""
    precision: float
    """Rounding alone may make the parts miss the total by so much."""

    @classmethod
    def build(cls, rule: Sum, space: Space, grid: Grid, may_be_unused: Flags) -> "Mixture":
        variables, total = check_variables("Sum", rule.variables), float(rule.total)
        columns = [find_number_column("Sum", variable, space, bits=True) for variable in variables]
        if len(set(columns)) < max(len(columns), 1):
            raise ValueError(f"Sum must list each of its parts once, not {list(variables)}")
        low, high = grid.bounds[:, columns]
        is_optional, sizes = may_be_unused[columns], grid.sizes[columns]
        least = np.where(is_optional, np.minimum(low, 0), low).sum()
        most = np.where(is_optional, np.maximum(high, 0), high).sum()
        precision = 4 * len(columns) * space.precision * max(abs(total), np.abs(low).sum())
        if not least - precision <= total <= most + precision:
            raise ValueError(
                f"Sum cannot reach {total:g}: within their bounds, {list(variables)} add up to "
                f"between {least:g} and {most:g}"
            )
        high = np.minimum(high, low + abs(total - least) + np.abs(low))
        precision = max(precision, 4 * len(columns) * space.precision * np.abs(high).max())
        if sizes.all() and not is_optional.any() and not _are_in_step(total - least, sizes):
            raise ValueError(
                f"Sum cannot reach {total:g} by whole steps from the lower bounds of "
                f"{list(variables)}"
            )
        return cls(rule, columns, np.array([low, high]), sizes, float(precision))

    def measure_lack(self, X: Floats, is_used: Flags) -> Floats:
        """Return what each design lacks of the total. One that uses no part lacks nothing."""
        counts = is_used[:, self.columns]
        sums = np.where(counts, X[:, self.columns], 0).sum(axis=1)
        return np.where(counts.any(axis=1), self.rule.total - sums, 0)

    def balance(
        self, X: Floats, is_used: Flags, rng: np.random.Generator, *, holds_bounds: bool
    ) -> Floats:
        """Return designs near X that have the total, as far as any can be found.

        The best mixtures leave many parts at a bound. If it `holds_bounds`, such parts move only
        where the others cannot make up the total.
        """
        counts = is_used[:, self.columns]
        low, high = np.where(counts, self.bounds[:, None], 0)
        wanted = self._flow(X[:, self.columns].clip(low, high), low, high, holds_bounds)
        parts, has_steps = wanted, self.sizes > 0
        if has_steps.any():
            with np.errstate(all="ignore"):
                nearest = low + np.round((wanted - low) / self.sizes) * self.sizes
            parts = np.where(has_steps, nearest.clip(low, high), wanted)
            for attempt in range(_MOST_ROUNDS):
                if not has_steps.all():
                    least, most = np.where(has_steps, parts, np.array([low, high]))
                    parts = self._flow(parts, least, most, holds_bounds)
                lack = self.rule.total - parts.sum(axis=1, keepdims=True)
                if not (np.abs(lack) > self.precision).any():
                    break
                chance = 0.1 * (attempt + 1) * rng.random(parts.shape)
                parts = parts + self._choose_steps(parts, wanted, lack, low, high, chance)
        X = X.copy()
        X[:, self.columns] = np.where(counts, parts, X[:, self.columns])
        return X

    def settle(self, X: Floats, is_used: Flags) -> Floats:
        """Where one real part makes up the rest, give it the same clean value every time.

        Designs that differ in its last digits would otherwise pass for different ones.
        """
        counts, (low, high) = is_used[:, self.columns], self.bounds
        is_rest = counts & (self.sizes == 0) & (low < high)
        is_rest &= is_rest.sum(axis=1, keepdims=True) == 1
        if not is_rest.any():
            return X
        parts = X[:, self.columns]
        rest = self.rule.total - np.where(counts & ~is_rest, parts, 0).sum(axis=1, keepdims=True)
        clean = np.round(rest, _CLEAN_DIGITS - math.ceil(math.log10(np.abs(self.bounds).max())))
        rest = np.where(np.abs(clean - rest) <= self.precision / 2, clean, rest)
        X = X.copy()
        X[:, self.columns] = np.where(is_rest, rest.clip(low, high), parts)
        return X

    def _flow(self, parts: Floats, low: Floats, high: Floats, holds_bounds: bool) -> Floats:
        """Shift the parts to the total. Each shift makes up what those before it could not.

        First the parts that lie at no bound move, then all as far as their margins, and last all as
        far as their bounds.
        """
        spans = high - low
        least = np.minimum(parts, low + FIRST_MARGIN * spans)
        most = np.maximum(parts, high - FIRST_MARGIN * spans)
        if holds_bounds:
            # An upper bound that the total implies holds no part back.
            is_capped = spans < self.rule.total - low.sum(axis=1, keepdims=True)
            headroom = np.where(is_capped, high - parts, np.inf)
            is_inside = np.minimum(parts - low, headroom) > _ON_BOUND * spans
            # Equal rates would wipe out small parts that are needed, and rates in proportion to
            # the parts would never remove a needless one. The root lies between the two.
            rates = np.sqrt(spans) * np.sqrt(parts - low)
            parts = self._shift(parts, rates * is_inside, least, most)
        parts = self._shift(parts, spans, least, most)
        return self._shift(parts, spans, low, high)

    def _shift(self, parts: Floats, rates: Floats, low: Floats, high: Floats) -> Floats:
        """Share out the lack by the rates. What a part cannot take goes to the others."""
        for _ in range(_MOST_ROUNDS):
            lack = self.rule.total - parts.sum(axis=1, keepdims=True)
            has_room = np.where(lack > 0, parts < high, parts > low)
            shares = rates * (has_room & (np.abs(lack) > self.precision / 4))
            if not shares.any():
                break
            sums = shares.sum(axis=1, keepdims=True)
            parts = (parts + lack * (shares / np.where(sums > 0, sums, 1))).clip(low, high)
        return parts

    def _choose_steps(
        self, parts: Floats, wanted: Floats, lack: Floats, low: Floats, high: Floats, chance: Floats
    ) -> Floats:
        """In each row, move the part that rounding has taken furthest the other way."""
        sizes, signs = np.where(self.sizes > 0, self.sizes, np.inf), np.sign(lack)
        room = np.round(np.where(lack > 0, high - parts, parts - low) / sizes)
        fitting = np.floor((np.abs(lack) + self.precision) / sizes)
        merits = signs * (wanted - parts) / sizes + (fitting > 0) + chance
        best = np.where(room > 0, merits, -np.inf).argmax(axis=1, keepdims=True)
        is_moved = (np.arange(len(sizes)) == best) & (np.abs(lack) > self.precision)
        return np.asarray(is_moved * signs * np.minimum(np.maximum(fitting, 1), room) * self.sizes)


def _are_in_step(amount: float, sizes: Floats) -> bool:
    """Tell whether it is a multiple of the greatest divisor that all sizes have in common."""
    ratios = [Fraction(size / sizes.min()).limit_denominator(10**6) for size in sizes.tolist()]
    count = amount / sizes.min() * math.lcm(*(ratio.denominator for ratio in ratios))
    return math.isclose(count, round(count), rel_tol=1e-9, abs_tol=1e-6)
