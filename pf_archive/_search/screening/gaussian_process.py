"""The built-in model: a Gaussian process for one output.

It follows Rasmussen and Williams, "Gaussian Processes for Machine Learning", 2006, algorithm 2.1.
The warped output z has mean 0, and between two inputs a and b the covariance `variance` times

    k(a, b) = 1 + w0 M(|(a - b) / lengths|) + w1 B1(a).B1(b) + w2 B2(a).B2(b) + w3 B3(a).B3(b)

A measurement also has noise of w4 times `variance`.

========== ======== ==========================================================================
Name       Shape    Meaning
========== ======== ==========================================================================
X          (n, d)   The n training inputs, each of d numbers from about 0 to 1
y          (n,)     Their outputs, from 0 to 1
z, Z       (n,)     The outputs under the chosen warp. Z has a column for every warp
w          (5,)     The weights of Matérn's kernel, of the three bases, and of the noise
lengths    (d,)     How far each input has to move for the output to change
parameters (5 + d,) The logarithms of w, and then of the inverse lengths
M(r)                Matérn's kernel of smoothness 5/2, averaged over scales s ~ Gamma(4, rate 4):
                    the mean of (1 + s r + (s r)^2 / 3) exp(-s r)
B1, B2, B3 (n, *)   Polynomials of single inputs: of degree 1, of 2, and of 3 and 4
terms      (n, *)   A constant and the weighted bases, whose products give all of k but M
K          (n, n)   k between the training inputs, plus the noise on the diagonal
L          (n, n)   The lower triangle for which K = L L'
whitened   (n,)     L^-1 z, whose entries are independent
variance            The likeliest overall variance, which is the mean square of `whitened`
alpha      (n,)     K^-1 z. The prediction at a is k(a, X) . alpha
========== ======== ==========================================================================
"""

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._search.screening.covariance import (
    Polynomials,
    compute_matern,
    invert_cholesky_factor,
    sum_squares,
)
from pf_archive._search.screening.tuning import (
    WEIGHT_COUNT,
    Likelihood,
    guess_parameters,
    tune_parameters,
)
from pf_archive._search.screening.warps import Warps

_TUNING_ROWS = 80
"""The parameters are tuned on a sample of so many rows, since each step costs their cube."""


class GaussianProcess:
    """The process with given parameters, conditioned on X and the warps of y."""

    def __init__(self, X: Floats, warps: Warps, parameters: Floats) -> None:
        self.parameters = parameters
        self.warps = warps
        self._weights, self._inverse_lengths = np.split(np.exp(parameters), [WEIGHT_COUNT])
        self._polynomials = Polynomials(X)
        centered = X - self._polynomials.middle
        self._scaled = centered * self._inverse_lengths
        self._terms = self._compute_terms(centered)

        K = self._compute_matern(centered)
        K += self._terms @ self._terms.T
        K[np.diag_indices(len(X))] += self._weights[-1]
        self._L_inverse = invert_cholesky_factor(K)
        whitened = warps.Z.T @ self._L_inverse.T
        variances = (whitened**2).mean(axis=1)
        self.warp = warps.choose_likeliest(variances)
        self.variance = variances[self.warp]
        self._alpha = self._L_inverse.T @ whitened[self.warp]

    @classmethod
    def fit(
        cls, X: Floats, y: Floats, start: Floats | None, steps: int, rng: np.random.Generator
    ) -> "GaussianProcess":
        """Tune the parameters for some steps, from those that an earlier fit found, if any."""
        if start is None or len(start) != WEIGHT_COUNT + X.shape[1]:
            start = guess_parameters(X.shape[1])
            steps *= 2
        warps, polynomials = Warps.fit(y), Polynomials(X)
        rows = rng.permutation(len(X))[:_TUNING_ROWS]
        centered = X[rows] - polynomials.middle
        likelihood = Likelihood(centered, polynomials.evaluate(centered), warps.take(rows))
        return cls(X, warps, tune_parameters(likelihood, start, steps))

    def predict(self, X: Floats, caution: float = 0.0) -> Floats:
        """Predict y as the mean of z plus `caution` standard deviations, without the noise."""
        centered = X - self._polynomials.middle
        terms = self._compute_terms(centered)
        k = self._compute_matern(centered)
        if not caution:
            # The mean alone needs no table of the terms' products.
            z = k @ self._alpha + terms @ (self._alpha @ self._terms)
            return self.warps.unwarp(z, self.warp)
        k += terms @ self._terms.T
        prior = self._weights[0] + sum_squares(terms)
        explained = sum_squares(k @ self._L_inverse.T)
        deviations = np.sqrt(self.variance * (prior - explained).clip(0))
        return self.warps.unwarp(k @ self._alpha + caution * deviations, self.warp)

    def _compute_terms(self, centered: Floats) -> Floats:
        bases = self._polynomials.evaluate(centered)
        roots = np.sqrt(self._weights[1:-1])
        weighted = [root * basis for root, basis in zip(roots, bases, strict=True)]
        return np.hstack([np.ones((len(centered), 1)), *weighted])

    def _compute_matern(self, centered: Floats) -> Floats:
        """Return w0 M between these inputs and the training inputs."""
        return compute_matern(centered * self._inverse_lengths, self._scaled, self._weights[0])
