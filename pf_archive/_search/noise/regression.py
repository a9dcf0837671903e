"""What the other designs say of one output at a design: a sparse Gaussian process.

It has the kernel of `_screening.gaussian_process`, with a relevance for each input in the
polynomials. It is not warped, since a mean on a logarithmic scale is too low under skewed noise.
Matérn's part goes through m inducing inputs, and what they miss counts as each design's own
(Snelson and Ghahramani, "Sparse Gaussian processes using pseudo-inputs", NIPS 18, 2006).

========== ========= =========================================================================
Name       Shape     Meaning
========== ========= =========================================================================
X          (n, d)    The inputs of n designs
y          (n,)      Their means. The population's lie between about -0.5 and 0.5
noise      (n,)      The variance of each mean
excess     (n,)      How far beyond the population's values each lies
parameters (6 + 2d,) Logarithms: of the variances of Matérn's part, of the three bases, of a
                     design's own part, and of that per squared excess; of the inverse lengths;
                     and of the relevances
L          (m, m)    The lower triangle for which L L' is Matérn's kernel of the inducing inputs
A          (n, m)    That kernel between the designs and the inducing inputs, times L^-T
Phi        (n, p)    A, then a constant and the weighted bases. The output is Phi w, with w
                     standard normal, plus each design's own part
D          (n,)      The variance of y about Phi w: the own part and the noise
w, S       (p,) (p,p) The mean and the covariance of w, given y
alpha      (n,)      K^-1 y, where K = Phi Phi' + diag(D)
========== ========= =========================================================================
"""

from typing import NamedTuple

import numpy as np

from pf_archive._arrays import Flags, Floats, thin_evenly
from pf_archive._search.noise.tuning import VARIANCE_COUNT, Tuning
from pf_archive._search.rprop import LENGTH_SPREAD
from pf_archive._search.screening.covariance import (
    Polynomials,
    compute_matern,
    invert_cholesky_factor,
    sum_squares,
)

_RELEVANCE_SPREAD = 2.5
"""This is the prior deviation of the logarithms of the relevances."""
_INDUCING, _INDUCING_MEMBERS = 100, 30
"""So many designs are inducing inputs, and so many of those are members. More gain nothing."""
_FIRST_STEPS, _MOST_STEPS, _ROWS_A_FIT = 20, 4, 1000
"""A first fit climbs the first number of steps. A later one climbs up to the second, as long as it
visits no more rows in all than the third."""
_JITTER, _LEAST_NOISE = 1e-7, 1e-10
"""These shares of the prior variance keep the two matrices that are factored positive definite."""
_CONSTANT_DEVIATION = 3.0
_MOST_TERMS = 300
"""With many inputs the higher polynomials are left out, so that there are no more than this."""


class Basis:
    """Turns inputs into rows of Phi. `extent` is what `_measure_extent` returns."""

    def __init__(self, parameters: Floats, inducing: Floats, extent: Floats) -> None:
        self.variances = np.exp(parameters[:VARIANCE_COUNT])
        self.inverse_lengths, self.relevances = np.exp(parameters[VARIANCE_COUNT:]).reshape(2, -1)
        self._polynomials = Polynomials(extent)
        self.inducing = self.scale(inducing)
        self.slopes = np.empty((len(inducing), len(inducing)))
        K = compute_matern(self.inducing, self.inducing, 1.0, self.slopes)
        self.L_inverse = invert_cholesky_factor(K + _JITTER * np.eye(len(K)))

        curved = np.flatnonzero(self._polynomials.can_curve)
        inputs = [np.arange(inducing.shape[1]), curved, np.tile(curved, 2)]
        kept = int(np.count_nonzero(np.cumsum(list(map(len, inputs))) <= _MOST_TERMS))
        self.term_inputs = np.concatenate([curved[:0], *inputs[:kept]])
        """The input of each polynomial term."""
        self.term_bases = np.repeat(np.arange(kept), list(map(len, inputs[:kept])))

    def scale(self, X: Floats) -> Floats:
        return np.asarray((X - self._polynomials.middle) * self.inverse_lengths)

    def evaluate(self, X: Floats, slopes: Floats | None = None) -> Floats:
        """Return Phi. `slopes` is filled as by `compute_matern`."""
        kernel = compute_matern(self.scale(X), self.inducing, np.sqrt(self.variances[0]), slopes)
        terms = np.hstack(self._polynomials.evaluate(X - self._polynomials.middle))
        weights = np.sqrt(self.variances[1 + self.term_bases] * self.relevances[self.term_inputs])
        constant = np.full((len(X), 1), _CONSTANT_DEVIATION)
        return np.hstack([kernel @ self.L_inverse.T, constant, terms[:, : len(weights)] * weights])

    def compute_own_variances(self, Phi: Floats, excess: Floats) -> Floats:
        """Return the variance of the part of each design's value that no other design shares."""
        missed = (self.variances[0] - sum_squares(Phi[:, : len(self.inducing)])).clip(0)
        return np.asarray(missed + self.variances[4] + self.variances[5] * excess**2)


class Regression(NamedTuple):
    """A fitted process."""

    parameters: Floats
    inducing: Floats
    extent: Floats
    w: Floats
    root: Floats
    """The triangle R for which S = R' R."""

    @property
    def variance_per_excess(self) -> float:
        return float(np.exp(self.parameters[VARIANCE_COUNT - 1]))

    def predict(self, X: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the variance of the true value at new designs without an excess."""
        basis = Basis(self.parameters, self.inducing, self.extent)
        Phi = basis.evaluate(X)
        shared = sum_squares(Phi @ self.root.T)
        return Phi @ self.w, shared + basis.compute_own_variances(Phi, np.zeros(len(X)))


class Data(NamedTuple):
    X: Floats
    y: Floats
    noise: Floats
    excess: Floats


class Fit:
    """The process with given parameters, conditioned on the data."""

    def __init__(self, data: Data, inducing: Floats, parameters: Floats) -> None:
        self._data = data
        extent = _measure_extent(data.X)
        self._basis = basis = Basis(parameters, inducing, extent)
        self._slopes = np.empty((len(data.X), len(inducing)))
        self._Phi = Phi = basis.evaluate(data.X, self._slopes)
        self._own = basis.compute_own_variances(Phi, data.excess)
        self._D = D = self._own + data.noise + _LEAST_NOISE * sum_squares(Phi)

        weighted = Phi / np.sqrt(D)[:, None]
        root = invert_cholesky_factor(np.eye(Phi.shape[1]) + weighted.T @ weighted)
        self._S = root.T @ root
        w = root.T @ (root @ (Phi.T @ (data.y / D)))
        self.regression = Regression(parameters, inducing, extent, w, root)
        self._alpha = (data.y - Phi @ w) / D
        self._Phi_S = Phi @ self._S
        self._leverages = (np.einsum("np,np->n", self._Phi_S, Phi) / D).clip(0, 1 - 1e-9)

    def leave_each_out(self) -> tuple[Floats, Floats]:
        """Return the mean and the variance of each design's true value, given only the others.

        This is equation 5.12 of Rasmussen and Williams, without the noise.
        """
        D, leverages = self._D, self._leverages
        means = self._data.y - self._alpha * D / (1 - leverages)
        return means, self._own + D * leverages / (1 - leverages)

    def compute_gradient(self) -> Floats:
        """Return the gradient of the logarithm of the likelihood times the prior."""
        basis, alpha, D = self._basis, self._alpha, self._D
        m, w = len(basis.inducing), self.regression.w
        # G = alpha alpha' - K^-1 is twice the gradient in the entries of K. This is its diagonal.
        diagonal = alpha**2 - (1 - self._leverages) / D
        by_column = (w**2 + self._S.diagonal() - 1) / 2
        A = self._Phi[:, :m]

        by_variance = np.zeros(VARIANCE_COUNT)
        by_term = by_column[m + 1 :]
        by_variance[1:4] = np.bincount(basis.term_bases, by_term, minlength=3)
        by_variance[0] = by_column[:m].sum() + diagonal @ (basis.variances[0] - sum_squares(A)) / 2
        by_variance[4] = basis.variances[4] * diagonal.sum() / 2
        by_variance[5] = basis.variances[5] * (diagonal @ self._data.excess**2) / 2

        log_relevances = np.log(basis.relevances)
        by_relevance = -log_relevances / _RELEVANCE_SPREAD**2
        by_relevance += np.bincount(basis.term_inputs, by_term, minlength=len(log_relevances))

        # The lengths leave the diagonal of K as it is, so G counts without its own.
        G_A = np.outer(alpha, w[:m]) - self._Phi_S[:, :m] / D[:, None] - diagonal[:, None] * A
        by_kernel = np.sqrt(basis.variances[0]) * G_A @ basis.L_inverse
        by_inducing_kernel = -basis.L_inverse.T @ (A.T @ G_A) @ basis.L_inverse / 2
        scaled, inducing = basis.scale(self._data.X), basis.inducing
        by_length = _differentiate_lengths(by_kernel * self._slopes, scaled, inducing)
        by_length += _differentiate_lengths(by_inducing_kernel * basis.slopes, inducing, inducing)
        log_inverse_lengths = np.log(basis.inverse_lengths)
        by_length -= (log_inverse_lengths - log_inverse_lengths.mean()) / LENGTH_SPREAD**2
        return np.concatenate([by_variance, by_length, by_relevance])


def fit_regression(data: Data, is_member: Flags, tuning: Tuning | None) -> tuple[Fit, Tuning]:
    """Fit the process, and climb on from the last fit's `tuning`, if there is one."""
    members = thin_evenly(np.flatnonzero(is_member), _INDUCING_MEMBERS)
    others = thin_evenly(np.flatnonzero(~is_member), _INDUCING - len(members))
    inducing = data.X[np.concatenate([members, others])]
    steps = min(max(_ROWS_A_FIT // len(data.y), 1), _MOST_STEPS)
    if tuning is None or tuning.inputs != data.X.shape[1]:
        tuning, steps = Tuning.begin(data.X.shape[1]), _FIRST_STEPS
    for _ in range(steps):
        fit = Fit(data, inducing, tuning.parameters)
        tuning = tuning.climb(fit.compute_gradient())
    return fit, tuning


def _measure_extent(X: Floats) -> Floats:
    """Return each input's least value, one between if it takes any, and its greatest."""
    low, high = X.min(axis=0), X.max(axis=0)
    return np.array([low, np.where(high > X, X, low).max(axis=0), high])


def _differentiate_lengths(by_distance: Floats, A: Floats, B: Floats) -> Floats:
    """Turn a gradient in the squared distances between scaled inputs into one in the lengths."""
    # Each input gets the sum of by_distance[i, j] * (A[i] - B[j]) ** 2, here multiplied out.
    squares = by_distance.sum(axis=1) @ A**2 + by_distance.sum(axis=0) @ B**2
    return np.asarray(2 * (squares - 2 * (A * (by_distance @ B)).sum(axis=0)))
