"""A space with rules: which encoded designs keep them, and the nearest that does."""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from pf_archive._arrays import Flags, Floats
from pf_archive._space.digests import Digests, digest_designs, digest_rows
from pf_archive._space.naming import check_variables
from pf_archive._space.tables import NoTable
from pf_archive._space.variables import Space
from pf_archive.rules import OnlyIf, Require, Step, Sum
from pf_archive.rules.only_if import Condition, build_conditions, find_used
from pf_archive.rules.step import Grid
from pf_archive.rules.sum import Mixture

Rule = Step | OnlyIf | Sum | Require
Rules = Iterable[Rule] | Rule | None
Build = Callable[[Any], Sequence[object]]
"""It turns plain designs into what the user's function gets."""

_TYPED = 1e-9
"""A design that has been through a table keeps a step or a sum if it misses by this share."""
_MOST_ROUNDS = 200
"""Sums that share parts are balanced in turn, so often at most."""
_STUCK = 1e-3
"""They contradict each other if a turn changes designs by less than this share of their lack."""


def check_rules(given: Rules) -> tuple[Rule, ...]:
    rules = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for rule in rules:
        if not isinstance(rule, Rule):
            hint = "; write Require(test)" if callable(rule) and not isinstance(rule, type) else ""
            raise TypeError(
                f"rules takes a list of Step, OnlyIf, Sum and Require, not {rule!r}{hint}"
            )
    return rules  # type: ignore[return-value]


def list_optional(rules: Rules, variables: Sequence[Hashable]) -> list[int]:
    """Return the positions of the variables that an `OnlyIf` may leave unused."""
    conditions = [one for one in check_rules(rules or ()) if isinstance(one, OnlyIf)]
    named = {one for rule in conditions for one in check_variables("OnlyIf", rule.variables)}
    return [place for place, name in enumerate(variables) if {place, name} & named]


@dataclass(frozen=True, eq=False, kw_only=True)
class RuledSpace(Space):
    """In its encoded designs, an unused variable always has its `idle` value."""

    grid: Grid
    conditions: Sequence[Condition]
    mixtures: Sequence[Mixture]
    requirements: Sequence[Require]
    build: Build

    @classmethod
    def add_rules(cls, space: Space, rules: Sequence[Rule], build: Build = list) -> "RuledSpace":
        """Return the space with these rules, or raise if they do not suit its variables."""
        grid = Grid.build([one for one in rules if isinstance(one, Step)], space)
        conditions = build_conditions(
            [one for one in rules if isinstance(one, OnlyIf)], space, grid
        )
        is_optional = np.zeros(space.width, dtype=np.bool_)
        is_optional[[column for one in conditions for column in one.columns]] = True
        sums = [one for one in rules if isinstance(one, Sum)]
        return cls(
            **{field.name: getattr(space, field.name) for field in fields(space)},
            grid=grid,
            conditions=conditions,
            mixtures=[Mixture.build(one, space, grid, is_optional) for one in sums],
            requirements=[one for one in rules if isinstance(one, Require)],
            build=build,
        )

    @cached_property
    def idle(self) -> Floats:
        low, high = self.bounds
        return self.round_to_type(np.where(low > -np.inf, low, np.minimum(high, 0)))

    @cached_property
    def may_repeat(self) -> bool:
        return bool(self.grid.sizes.any())

    @cached_property
    def size(self) -> float:
        with np.errstate(over="ignore"):
            return float(self.grid.count_values().prod())

    @cached_property
    def signature(self) -> str:
        rules = (
            self.grid.sizes.tolist(),
            [(one.columns, one.switch, one.values.tolist()) for one in self.conditions],
            [(one.columns, float(one.rule.total)) for one in self.mixtures],
            [one._fingerprint for one in self.requirements],
        )
        return hashlib.sha256(repr((super().signature, rules)).encode()).hexdigest()

    @cached_property
    def stepped(self) -> Flags:
        # Without a `Step`, the size is 1 for a whole variable and 0 for a real one.
        return np.asarray(self.grid.sizes > self.whole)

    @property
    def has_families(self) -> bool:
        return bool(self.conditions)

    def find_used(self, X: Floats) -> Flags:
        return find_used(self.conditions, X)

    def find_families(self, X: Floats) -> Digests:
        """Return a digest of each design's family.

        A family's designs use the same variables, and agree in each choice that is a switch.
        """
        choices = [one.switch for one in self.conditions if self.unordered[one.switch]]
        return digest_rows(np.hstack([self.find_used(X), self.pin(X)[:, sorted(set(choices))]]))

    def list_unused(self, designs: Sequence[object]) -> list[tuple[Hashable, ...]]:
        if not self.conditions:
            return super().list_unused(designs)
        X, names = self.encode_each(designs, self.width), self.names or range(self.width)
        is_unused = ~self.find_used(X) & ~np.isnan(X)
        return [tuple(names[column] for column in np.flatnonzero(row)) for row in is_unused]

    def encode(self, designs: Sequence[object]) -> Floats:
        return self.pin(self.tabulate(designs))

    def pin(self, X: Floats) -> Floats:
        """Give each unused variable its idle value."""
        return np.where(self.find_used(X), X, self.idle) if self.conditions else X

    def compute_digests(self, designs: Sequence[object]) -> Digests:
        if self.names is not None or not self.conditions:
            return super().compute_digests(designs)
        try:
            return digest_rows(self.encode(designs))
        except NoTable:
            return digest_designs(designs)

    def conform(self, X: Floats, rng: np.random.Generator) -> Floats:
        """Return designs near X that keep the steps and, if they can, the sums."""
        X = self.pin(self.round_to_type(self.grid.snap(X)))
        for turn in range(_MOST_ROUNDS if len(self.mixtures) > 1 else 1):
            before, worst = X, 0.0
            for mixture in self.mixtures:
                is_used = self.find_used(X)
                lack = np.abs(mixture.measure_lack(X, is_used))
                if (is_off := lack > mixture.precision).any():
                    X, worst = X.copy(), max(worst, lack.max())
                    # Sums that share parts may never agree while some parts stay at their bounds.
                    X[is_off] = mixture.balance(
                        X[is_off], is_used[is_off], rng, holds_bounds=turn == 0
                    )
                    X = self.pin(self.grid.snap(X))
                X = self.round_to_type(mixture.settle(X, self.find_used(X)))
            if not worst or np.abs(X - before).max() < _STUCK * worst:
                break
        return X

    def find_allowed(self, X: Floats) -> Flags:
        """Tell which designs keep every rule, of those that `conform` has returned."""
        is_allowed = np.asarray(~self._find_off_total(X).any(axis=0))
        if self.requirements and is_allowed.any():
            is_allowed[is_allowed] = self._test(self.build(self.decode_anew(X[is_allowed])))
        return is_allowed

    def find_keeping(self, designs: Sequence[object]) -> Flags:
        """Tell which designs keep every rule. The bounds are not checked here."""
        is_keeping = np.ones(len(designs), dtype=np.bool_)
        if self.width and len(designs):
            X = self.encode_each(designs, self.width)
            is_keeping &= ~(
                self._find_off_step(X).any(axis=1) | self._find_off_total(X).any(axis=0)
            )
        rows = np.flatnonzero(is_keeping).tolist()
        is_keeping[rows] = self._test([designs[row] for row in rows])
        return is_keeping

    def find_fitting_designs(self, designs: Sequence[object]) -> Flags:
        # A user's test need not cope with a design from outside the bounds.
        fits = super().find_fitting_designs(designs)
        fits[fits] = self.find_keeping([designs[row] for row in np.flatnonzero(fits).tolist()])
        return fits

    def explain_misfit(self, design: object) -> str:
        if not super().find_fitting_designs([design])[0]:
            return super().explain_misfit(design)
        if self.width:
            X, names = self.encode_each([design], self.width), self.names or range(self.width)
            for column in np.flatnonzero(self._find_off_step(X)[0]).tolist():
                size = self.grid.sizes[column]
                return (
                    f"variable {names[column]!r} is {X[0, column]}, between its steps of {size:g}"
                )
            for place in np.flatnonzero(self._find_off_total(X)[:, 0]).tolist():
                mixture = self.mixtures[place]
                total, lack = mixture.rule.total, mixture.measure_lack(X, self.find_used(X))[0]
                parts = [names[column] for column in mixture.columns]
                return f"the variables {parts} add up to {total - lack:.10g}, not {total:g}"
        return "the test of a Require is not met"

    def _test(self, designs: Iterable[object]) -> list[bool]:
        return [all(one._allows(design) for one in self.requirements) for design in designs]

    def _find_off_step(self, X: Floats) -> Flags:
        tolerances = _TYPED * self.grid.sizes + 4 * self.precision * np.abs(X)
        return np.asarray((np.abs(self.grid.snap(X) - X) > tolerances) & self.stepped)

    def _find_off_total(self, X: Floats) -> Flags:
        """Return a row for each sum."""
        is_used = self.find_used(X)
        rows = [
            np.abs(one.measure_lack(X, is_used)) > one.precision + _TYPED * abs(one.rule.total)
            for one in self.mixtures
        ]
        return np.array(rows, dtype=np.bool_).reshape(len(rows), len(X))
