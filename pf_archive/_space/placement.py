"""Where a step lands: on a whole value, or between the margins of the bounds."""

from functools import cached_property

import numpy as np

from pf_archive._arrays import Flags, Floats, Indices, are_all, draw_below
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.margins import Margins
from pf_archive._space.variables import Space

_LONGEST_SHORT_STEP, _SHORT_STEP_SPAN = 0.3, 30
"""A short step has this share of the range at most, and may be so many times shorter."""
_CLOSING_POWER = 3
"""A step across a bound keeps a random share of its parent's distance, to this power."""
_LAST_STEP = 1e-3
"""A child that comes within this share of the range from a bound goes on to the margin."""
_NARROW_MARGIN = 1e-8
"""From a margin of a smaller share of the range, the run's operators may round onto the bound."""


class Placer:
    """Turns steps into encoded designs that fit a space. Each table has one row a design.

    Steps are scaled designs, and all other tables are encoded ones. The two differ only where a
    variable is logarithmic, which `LogPlacer` takes care of.
    """

    def __init__(self, space: Space, margins: Margins, rng: np.random.Generator) -> None:
        self.space = space
        self.rng = rng
        self.widths = margins.compute_widths(space)
        """The margin of each bound, in the shape of `space.bounds`."""
        self.probe_factor = margins.probe_factor

    @property
    def scaled(self) -> "Placer":
        """The placer to which scaled designs are plain ones. It is the one that moves are given."""
        return self

    def place(self, steps: Floats, parents: Floats) -> Floats:
        """Return where the children land that `parents` sent to `steps`."""
        space = self.space
        if space.is_real:
            return self._place_reals(steps, parents)
        # A whole variable is rounded up with the chance of its fraction, so small steps count.
        rounded = np.floor(steps + self.rng.random(steps.shape)).clip(*space.bounds)
        rounded = np.where(
            space.fixed | (parents == steps), parents, self.space.round_to_type(rounded)
        )
        if space.whole.all():
            return rounded
        return np.where(space.whole, rounded, self._place_reals(steps, parents))

    def step_one_variable(self, X: Floats, *, far: bool = False) -> Floats:
        """Return steps that move one variable a row a short way, drawn on a log scale.

        A variable at its margin moves inward. A whole one moves by 1 at least, within its bounds.
        A choice takes any other value, and if `far` so does a bounded integer.
        """
        space, n = self.space, len(X)
        rows = np.arange(n)
        columns = self.draw_columns(X)
        size_draws, sign_draws = self.rng.random((2, n))
        before = X[rows, columns]
        low, high = space.bounds.take(columns, axis=1)
        is_bounded = high - low < np.inf
        # An open variable's own size stands in for its range.
        spans = np.where(is_bounded, high - low, np.abs(before) + (before == 0))
        sizes = spans * _LONGEST_SHORT_STEP * _SHORT_STEP_SPAN**-size_draws

        must_rise = before <= low + self.widths[0][columns]
        may_rise = before < high - self.widths[1][columns]
        signs = np.where(must_rise | (may_rise & (sign_draws < 0.5)), 1, -1)
        after = before + signs * sizes
        if not space.is_real:
            nearby = (before + signs * np.ceil(sizes)).clip(low, high)
            with np.errstate(invalid="ignore"):
                any_other = low + (before - low + np.ceil(spans * size_draws)) % (spans + 1)
            goes_anywhere = (space.whole if far else space.unordered)[columns] & is_bounded
            after = np.where(space.whole[columns], nearby, after)
            after = np.where(goes_anywhere, any_other, after)
        steps = X.copy()
        steps[rows, columns] = after
        return steps

    def draw_columns(self, X: Floats) -> Indices:
        """Draw for each design one of the free variables that it uses."""
        free = self.space.free
        if not self.space.has_families:
            return free[draw_below(len(free), len(X), self.rng)]
        lots = self.rng.random((len(X), len(free))) + self.space.find_used(X)[:, free]
        return np.asarray(free[lots.argmax(axis=1)])

    def draw_anywhere(self, known: Floats, n: int) -> Floats:
        """Return n steps, drawn evenly from the whole space. `known` designs close open bounds."""
        space = self.scaled.space
        low, high = close_bounds(space, take_logarithms(self.space, known))
        steps = low + (high - low + space.whole) * self.rng.random((n, space.width))
        return np.asarray(np.where(space.whole, np.floor(steps), steps))

    def fill_unused(self, X: Floats) -> Floats:
        """Return parents whose unused variables hold values that steps can make use of."""
        return X

    def move_inside(self, X: Floats) -> Floats:
        """Replace each value that does not fit by the nearest that does, or by any option."""
        space = self.space
        fitting = space.find_fitting_values(X)
        if are_all(fitting):
            return X
        low, high = space.bounds
        inner = np.where(space.whole, X.round(), X).clip(
            low + self.widths[0], high - self.widths[1]
        )
        # Margins overlap where the bounds are equal, or nearly so.
        inner = inner.clip(low, high)
        for column, options in space.options.items():
            inner[:, column] = draw_below(len(options), len(X), self.rng)
        return np.where(fitting, X, self.space.round_to_type(inner))

    @cached_property
    def narrow_margins(self) -> Flags:
        """The bounds onto which the run's own operators may round."""
        space = self.space
        return (self.widths < _NARROW_MARGIN * space.spans) | (space.inexact_bounds & ~space.fixed)

    def move_off_bounds(self, X: Floats) -> Floats:
        """Put each value that lies on a bound with a narrow margin back to that margin."""
        low, high = self.space.bounds
        is_on_low, is_on_high = self.space.limits[:, None] == X
        # Beyond an inexact bound an integer may also have overflowed.
        has_overflowed = self.space.inexact_bounds[1] & ~self.space.find_fitting_values(X)
        X = np.where(self.narrow_margins[0] & is_on_low, low + self.widths[0], X)
        return np.where(
            self.narrow_margins[1] & (is_on_high | has_overflowed), high - self.widths[1], X
        )

    def _place_reals(self, steps: Floats, parents: Floats) -> Floats:
        """Let each value that passed a margin stop short of the bound."""
        low, high = self.space.bounds
        is_above_low = low + self.widths[0] <= steps
        is_below_high = high - self.widths[1] >= steps
        rows, columns = (~(is_above_low & is_below_high)).nonzero()
        X = steps.copy()
        with np.errstate(all="ignore"):
            if len(rows):
                sides = is_above_low[rows, columns].astype(np.int64)
                bounds = self.space.bounds[sides, columns]
                inward = 1.0 - 2 * sides
                distances = self._choose_distances(
                    wanted=inward * (steps[rows, columns] - bounds),
                    parents=inward * (parents[rows, columns] - bounds),
                    margins=self.widths[sides, columns],
                    spans=self.space.spans[columns],
                )
                X[rows, columns] = bounds + inward * distances
            X = self.space.round_to_type(X)
            return np.where((low < X) & (high > X) & ~self.space.fixed, X, parents)

    def _choose_distances(
        self, wanted: Floats, parents: Floats, margins: Floats, spans: Floats
    ) -> Floats:
        """Return how far from its bound each value lands, given how far its step and parent lie.

        A step across the bound closes in on it by a random factor instead. It stops at the margin,
        or where its parent already is.
        """
        closer = self.rng.random(len(parents)) ** _CLOSING_POWER * parents
        # Children that beat each other by ever smaller amounts would grow a tail on the front.
        closer[closer < _LAST_STEP * spans] = 0
        nearest = np.where((parents > 0) & (parents < margins), parents, margins)
        distances = np.fmax(np.where(wanted > 0, wanted, closer), nearest)
        return np.where(wanted == parents, wanted, distances)


def close_bounds(space: Space, X: Floats) -> Floats:
    """Put a missing bound as far beyond the members `X` as they are large, or else 1 beyond."""
    size = np.abs(X).max(axis=0)
    size[size == 0] = 1
    stand_ins = X.min(axis=0) - size, X.max(axis=0) + size
    return np.where(np.isinf(space.bounds), stand_ins, space.bounds)
