"""Where a step lands if the space has rules."""

from itertools import product

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices
from pf_archive._space.log_placement import LogPlacer
from pf_archive._space.margins import Margins
from pf_archive._space.placement import Placer
from pf_archive._space.rulebook import RuledSpace
from pf_archive._space.variables import Space

_MOST_GROUPS = 16
"""More variables than this slide in groups, so the tests of a forbidden child stay few."""
_HALVINGS = 8
"""They bring a variable to within a 256th of its way from the edge of what is allowed."""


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
        sizes = np.where(space.stepped, space.grid.sizes, 0)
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
            mended[rows] = self._slide(inside, outside)
        return mended

    def _slide(self, inside: Floats, outside: Floats) -> Floats:
        """Go from each allowed design toward a forbidden one, a variable at a time.

        On a straight line, a child of a parent on the edge would lose its whole step. Here it first
        takes the changes that are allowed, and those make room for a part of the others.
        """
        space = self.space
        # `reached` is how far each has come, and `best` is that with its steps and sums kept.
        reached = inside.copy()
        best = space.conform(inside, self.rng)

        def advance(rows: Indices, X: Floats) -> Flags:
            """Move these rows on to X where that is allowed, and tell where it is."""
            conformed, is_allowed = self._try(X)
            reached[rows[is_allowed]] = X[is_allowed]
            best[rows[is_allowed]] = conformed[is_allowed]
            return is_allowed

        groups = self.rng.permutation(space.width) % _MOST_GROUPS
        # The first pass takes only whole changes. The second bisects those that are left.
        for halvings, group in product((0, _HALVINGS), np.unique(groups)):
            goals = np.where(groups == group, outside, reached)
            rows = np.flatnonzero((goals != reached).any(axis=1))
            if len(rows):
                rows = rows[~advance(rows, goals[rows])]
            ways = np.where(space.unordered, 0, goals - reached)
            for _ in range(halvings):
                ways /= 2
                rows = rows[(np.abs(ways[rows]) > space.grid.sizes / 2).any(axis=1)]
                if len(rows):
                    advance(rows, reached[rows] + ways[rows])
        return best

    def _try(self, X: Floats) -> tuple[Floats, Flags]:
        X = self.space.conform(X, self.rng)
        return X, self.space.find_allowed(X)


class RuledLogPlacer(RuledPlacer, LogPlacer):
    """The rules hold for plain values, so they apply once the logarithms are turned back."""
