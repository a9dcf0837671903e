"""A user's model in place of the built-in one."""

import contextlib
import copy
from typing import Any, Protocol, cast

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._search.screening.warps import Warps


class Regressor(Protocol):
    """A model in the manner of scikit-learn's."""

    def fit(self, X: Any, y: Any, /) -> object: ...

    def predict(self, X: Any, /) -> Any: ...


Screen = bool | Regressor | None

MOST_VARIABLES = 5000
"""With so many, a screened generation takes seconds, and the run needs about 600 MB."""


def check_screen(screen: object) -> Screen:
    """Read ``screen=`` as True for the built-in model, a regressor, or None for no screening."""
    if screen is None or isinstance(screen, bool | np.bool_):
        return True if screen else None
    if isinstance(screen, type):
        raise TypeError(f"screen takes a regressor, not its class: write {screen.__name__}()")
    if not (_has_method(screen, "fit") and _has_method(screen, "predict")):
        raise TypeError(
            f"screen must be True, False, or a regressor with fit and predict, not {screen!r}"
        )
    regressor = cast(Regressor, screen)
    try:
        _copy_unfitted(regressor)
    except Exception as error:
        raise TypeError(
            f"screen fits copies of the regressor, but copying failed: {error}"
        ) from None
    return regressor


def check_screened_width(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise ValueError(
            f"screen= takes at most {MOST_VARIABLES:,} variables, and these designs have "
            f"{variables:,}; no model learns so many from a few hundred results, so turn it off"
        )


class FittedRegressor:
    """Copies of a regressor that predict the columns of Y: one for all, or else one for each."""

    def __init__(
        self, regressor: Regressor, X: Floats, Y: Floats, rng: np.random.Generator
    ) -> None:
        self._warps = [(warps, warps.choose_likeliest()) for warps in map(Warps.fit, Y.T)]
        Z = np.transpose([warps.Z[:, chosen] for warps, chosen in self._warps])
        seed = int(rng.integers(2**31))
        first_try, second_try = [Z], list(Z.T)
        if len(self._warps) == 1:
            # scikit-learn warns of a table with one column.
            first_try, second_try = second_try, first_try
        try:
            self._models = [_fit_copy(regressor, X, z, seed) for z in first_try]
        except Exception:
            self._models = [_fit_copy(regressor, X, z, seed) for z in second_try]

    def predict(self, X: Floats, caution: float = 0.0) -> Floats:
        """A regressor gives no standard deviation, so `caution` changes nothing."""
        Z = np.hstack([np.reshape(model.predict(X.copy()), (len(X), -1)) for model in self._models])
        columns = zip(self._warps, Z.T, strict=True)
        return np.transpose([warps.unwarp(z, chosen) for (warps, chosen), z in columns])


def _has_method(model: object, name: str) -> bool:
    # Some of scikit-learn's models hide `predict` until they are fitted, but their class has it.
    return callable(getattr(model, name, None)) or callable(getattr(type(model), name, None))


def _copy_unfitted(regressor: Regressor) -> Regressor:
    """Copy a model, without what it has learnt if scikit-learn knows how to leave that out."""
    if hasattr(regressor, "__sklearn_clone__"):
        # This fails for a subclass whose constructor does not follow scikit-learn's rules.
        with contextlib.suppress(Exception):
            return cast(Regressor, regressor.__sklearn_clone__())
    return copy.deepcopy(regressor)


def _fit_copy(regressor: Regressor, X: Floats, z: Floats, seed: int) -> Regressor:
    model = _copy_unfitted(regressor)
    if hasattr(model, "get_params") and hasattr(model, "set_params"):
        # An open seed would draw from numpy's global state, which no checkpoint holds.
        settings = model.get_params().items()
        open_seeds = [name for name, value in settings if value is None and "random_state" in name]
        model.set_params(**dict.fromkeys(open_seeds, seed))
    model.fit(X.copy(), z.copy())
    return model
