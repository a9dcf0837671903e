"""A user's model in place of the built-in one."""

import copy
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._screening.warps import Warps


class Regressor(Protocol):
    def fit(self, X: Any, y: Any, /) -> Any: ...

    def predict(self, X: Any, /) -> Any: ...


Screen = bool | Regressor | None


def checked_screen(screen: Any) -> Screen:
    """True, a regressor, or None for no screening."""
    if screen is None or isinstance(screen, bool | np.bool_):
        return True if screen else None
    if isinstance(screen, type):
        raise TypeError(f"screen takes a regressor, not its class: write {screen.__name__}()")
    if not all(callable(getattr(screen, name, None)) for name in ("fit", "predict")):
        raise TypeError(
            f"screen must be True, False, or a regressor with fit and predict, not {screen!r}"
        )
    try:
        copy.deepcopy(screen)
    except Exception as error:
        raise TypeError(
            f"screen fits copies of the regressor, but copying failed: {error}"
        ) from None
    return screen  # type: ignore[no-any-return]


def fitted(
    regressor: Regressor, X: Floats, Y: Floats, rng: np.random.Generator
) -> Callable[[Floats, float], Floats]:
    """Copies that predict `Y`: one for all columns, or else one for each. They know no caution."""
    warps = [Warps.of(y) for y in Y.T]
    scales = [int(warp.misfit().argmin()) for warp in warps]
    Z = np.transpose([warp.Z[:, scale] for warp, scale in zip(warps, scales, strict=True)])
    seed = int(rng.integers(2**31))
    # scikit-learn warns of a table with one column.
    together, apart = [Z], list(Z.T)
    first, second = (together, apart) if len(apart) > 1 else (apart, together)
    try:
        models = [_fit(regressor, X, z, seed) for z in first]
    except Exception:
        models = [_fit(regressor, X, z, seed) for z in second]

    def predict(X: Floats, caution: float) -> Floats:
        Z = np.hstack([np.reshape(model.predict(X.copy()), (len(X), -1)) for model in models])
        return np.transpose([w.undone(z, s) for w, z, s in zip(warps, Z.T, scales, strict=True)])

    return predict


def _fit(regressor: Regressor, X: Floats, z: Floats, seed: int) -> Any:
    model: Any = copy.deepcopy(regressor)
    if hasattr(model, "get_params") and hasattr(model, "set_params"):
        # Left open, they would draw from numpy's global state, which no checkpoint holds.
        settings = model.get_params().items()
        open_seeds = [name for name, value in settings if value is None and "random_state" in name]
        model.set_params(**dict.fromkeys(open_seeds, seed))
    model.fit(X.copy(), z.copy())
    return model
