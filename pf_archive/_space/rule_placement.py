"""Where a step lands if the space has rules."""

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, draw_below
from pf_archive._space.log_placement import LogPlacer
from pf_archive._space.margins import Margins
from pf_archive._space.placement import Placer
from pf_archive._space.rulebook import RuledSpace
from pf_archive._space.variables import Space

_MOST_SIDESTEPS = 64
"""A forbidden child tries so many changes of one variable before it turns to its anchor."""
_HALVINGS = 12
"""They bring a child to within a four-thousandth of its way from the edge of what is allowed."""


def make_placer(space: Space, margins: Margins, rng: np.random.Generator) -> Placer:
    if isinstance(space, RuledSpace):
        return (RuledLogPlacer if space.logarithmic else RuledPlacer)(space, margins, rng)
    return (LogPlacer if space.logarithmic else Placer)(space, margins, rng)


class RuledPlacer(Placer):
    space: RuledSpace

    def place(self, steps: Floats, parents: Floats) -> Floats:
        """The parents must keep the rules, but their unused variables may have any values."""
        return self.mend(super().place(steps, parents), parents)

    def draw_allowed(self, parents: Floats) -> tuple[Floats, Flags]:
        """Return one design a parent from anywhere, and which of them keep the rules."""
        return self._try(super().place(self.draw_anywhere(parents, len(parents)), parents))

    def step_one_variable(self, X: Floats, *, far: bool = False) -> Floats:
        """A variable with a `Step` moves by one at least.

        If `far`, all go anywhere, since the rules may undo every change of a single one.
        """
        if far:
            return self.draw_anywhere(X, len(X))
        space, steps = self.space, super().step_one_variable(X)
        sizes = np.where(space.grid.sizes > space.whole, space.grid.sizes, 0)
        sizes[list(space.logarithmic)] = 0
        ways = np.where(sizes > 0, steps - X, 0)
        lengths = np.maximum(np.abs(ways), sizes)
        return np.where(ways == 0, steps, X + np.sign(ways) * lengths)

    def fill_unused(self, X: Floats) -> Floats:
        """Give unused variables the values of a design that uses them, or else any values."""
        is_used = self.space.find_used(X)
        if (is_used | self.space.fixed).all():
            return X
        filled = np.where(is_used, X, super().place(self.draw_anywhere(X, len(X)), X))
        for columns, _, _ in self.space.conditions:
            uses = is_used[:, columns].all(axis=1)
            if uses.any() and not uses.all():
                donors = X[:, columns][self.rng.choice(np.flatnonzero(uses), len(X))]
                filled[:, columns] = np.where(is_used[:, columns], X[:, columns], donors)
        return filled

    def mend(self, X: Floats, anchors: Floats) -> Floats:
        """Return designs near X that keep the rules. Each has an anchor, which keeps them.

        A forbidden design goes to the edge of what is allowed, where many optima lie.
        """
        space = self.space
        mended = space.conform(X, self.rng)
        rows = np.flatnonzero(~space.find_allowed(mended))
        if len(rows):
            # A variable that either design leaves unused has nothing to say of the way between.
            outside = np.where(space.find_used(mended[rows]), mended[rows], anchors[rows])
            inside = np.where(space.find_used(anchors[rows]), anchors[rows], outside)
            mended[rows] = self._approach_edge(self._sidestep(outside, inside), outside)
        return mended

    def _sidestep(self, outside: Floats, anchors: Floats) -> Floats:
        """Return for each design an allowed one that differs in one variable, or else its anchor.

        On the way back to its anchor, a child of a parent on the edge would lose its whole step.
        """
        space, found = self.space, anchors.copy()
        columns, rows = space.free, np.arange(len(outside))
        if not len(columns):
            return found
        low, high = space.bounds
        spans = np.where(high - low < np.inf, high - low, np.abs(anchors).max(axis=0))
        spans = np.where(spans > 0, spans, 1)
        ways = np.where(space.unordered, 0, outside - anchors) / spans
        # Within this reach, some variable crosses any flat edge that lies between the two.
        reaches = np.abs(ways).sum(axis=1)
        order, is_used = self.rng.permutation(2 * len(columns)), space.find_used(outside)
        starts = draw_below(len(order), len(rows), self.rng)
        for attempt in range(min(len(order), _MOST_SIDESTEPS)):
            sides, places = np.divmod(order[(starts[rows] + attempt) % len(order)], len(columns))
            is_tried = is_used[rows, columns[places]]
            tried, moved, signs = rows[is_tried], columns[places[is_tried]], 1 - 2 * sides[is_tried]
            sizes = np.maximum(reaches[tried] * spans[moved], space.grid.sizes[moved])
            X = self._move(outside[tried], moved, signs * sizes)
            X, is_allowed = self._try(X)
            found[tried[is_allowed]] = X[is_allowed]
            rows = np.setdiff1d(rows, tried[is_allowed], assume_unique=True)
            if not len(rows):
                break
        return found

    def _move(self, X: Floats, columns: Indices, shifts: Floats) -> Floats:
        """Shift one variable a row, as far as its margins allow. A choice takes any option."""
        rows, (low, high) = np.arange(len(X)), self.space.bounds[:, columns]
        inner = low + self.widths[0, columns], high - self.widths[1, columns]
        is_choice = self.space.unordered[columns]
        options = np.floor(self.rng.random(len(X)) * np.where(is_choice, high + 1, 0))
        shifted = (X[rows, columns] + shifts).clip(*inner)
        X[rows, columns] = np.where(is_choice, options, shifted)
        return X

    def _approach_edge(self, inside: Floats, outside: Floats) -> Floats:
        """Return the allowed design that bisection finds between each two."""
        space = self.space
        best = space.conform(inside, self.rng)
        outside = np.where(space.unordered, inside, outside)
        for _ in range(_HALVINGS):
            if (np.abs(outside - inside) <= space.grid.sizes / 2).all():
                break
            middle = inside + (outside - inside) / 2
            X, is_allowed = self._try(middle)
            best[is_allowed] = X[is_allowed]
            inside = np.where(is_allowed[:, None], middle, inside)
            outside = np.where(is_allowed[:, None], outside, middle)
        return best

    def _try(self, X: Floats) -> tuple[Floats, Flags]:
        X = self.space.conform(X, self.rng)
        return X, self.space.find_allowed(X)


class RuledLogPlacer(RuledPlacer, LogPlacer):
    """The rules hold for plain values, so they apply once the logarithms are turned back."""
