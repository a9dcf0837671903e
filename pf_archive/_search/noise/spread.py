"""How the variance of the noise changes from place to place.

Its logarithm is linear in a few features of a design. That is a generalised linear model for
squared residuals (Aitkin, "Modelling variance heterogeneity in normal regression using GLIM",
Journal of the Royal Statistical Society C 36, 1987).
"""

import numpy as np

from pf_archive._arrays import Floats

_SLOPE_PRECISION = 0.5
"""The prior precision of each slope. With it, a few repeats give much the same noise everywhere."""
_NEWTON_STEPS = 12
_LEAST_VARIANCE = 1e-30


def build_features(objectives: Floats, output: Floats, log_sizes: Floats) -> Floats:
    """Describe each design by where it lies, given in units of the population's ranges.

    Noise mostly changes with the size of the output itself, or along the front. Where it is a share
    of the output, it follows `log_sizes`, the logarithms of the distances from 0.
    """
    places = np.tanh(np.nan_to_num(np.column_stack([objectives, output])))
    return np.column_stack(
        [
            np.ones(len(places)),
            places,
            places[:, -1] ** 2,
            np.where(np.isfinite(log_sizes), log_sizes, 0),
        ]
    )


def fit(features: Floats, squares: Floats, freedom: Floats) -> Floats:
    """Return the coefficients, given each design's sum of squares and its degrees of freedom."""
    precisions = np.full(features.shape[1], _SLOPE_PRECISION)
    precisions[0] = 1e-9
    squares = squares + _LEAST_VARIANCE * freedom
    coefficients = np.zeros(features.shape[1])
    coefficients[0] = np.log(squares.sum() / freedom.sum())
    for _ in range(_NEWTON_STEPS):
        standardised = squares / predict_variances(features, coefficients)
        # A square of normal noise has a variance of 2. One of heavy-tailed noise tells less.
        scatter = max(2, ((standardised - freedom) ** 2).sum() / freedom.sum())
        gradient = features.T @ (standardised - freedom) / scatter - precisions * coefficients
        curvature = (features.T * standardised) @ features / scatter + np.diag(precisions)
        step = np.linalg.solve(curvature, gradient)
        largest = np.abs(features @ step).max()
        # Far from the optimum, a whole step would overshoot.
        coefficients += step / max(largest / 2, 1)
        if largest < 0.01:
            break
    return coefficients


def predict_variances(features: Floats, coefficients: Floats) -> Floats:
    return np.asarray(np.exp(features @ coefficients))
