"""Where a step lands if some variables are logarithmic."""

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._space.logarithms import make_scaled_space, take_logarithms
from pf_archive._space.margins import Margins
from pf_archive._space.placement import Placer
from pf_archive._space.variables import Space


class LogPlacer(Placer):
    """Lets the placer of the scaled space do the work, and turns its logarithms back."""

    def __init__(self, space: Space, margins: Margins, rng: np.random.Generator) -> None:
        super().__init__(space, margins, rng)
        self._scaled = Placer(make_scaled_space(space), margins, rng)
        self._columns = columns = list(space.logarithmic)
        factors = np.abs(np.expm1(self._scaled.widths * [[1], [-1]]))[:, columns]
        bounds = space.bounds[:, columns]
        has_margin = ~space.whole[columns] & (bounds < np.inf)
        self.widths[:, columns] = np.where(has_margin, bounds, 0) * factors

    @property
    def scaled(self) -> Placer:
        return self._scaled

    def place(self, steps: Floats, parents: Floats) -> Floats:
        space, columns = self.space, self._columns
        scaled_parents = take_logarithms(space, parents)
        X = self._scaled.place(steps, scaled_parents)
        has_moved = scaled_parents != X
        with np.errstate(over="ignore"):
            values = np.exp(X[:, columns])
        rounded = np.floor(values + self.rng.random(values.shape)).clip(*space.bounds[:, columns])
        X[:, columns] = np.where(space.whole[columns], rounded, values)
        X = space.round_to_type(X)
        # Rounding may have taken a real value onto its bound.
        is_inside = space.whole | ((space.bounds[0] < X) & (space.bounds[1] > X))
        return np.where(has_moved & is_inside & np.isfinite(X), X, parents)

    def step_one_variable(self, X: Floats, *, far: bool = False) -> Floats:
        if far:
            # Only plain steps reach each unused integer with the same chance.
            return take_logarithms(self.space, super().step_one_variable(X, far=True))
        return self._scaled.step_one_variable(take_logarithms(self.space, X))
