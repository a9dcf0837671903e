"""The parts of the Gaussian process's covariance. `gaussian_process` has the notation."""

import math

import numpy as np

from pf_archive._arrays import Floats
from pf_archive._choosing.solver.jit import lean


class Polynomials:
    """Functions of one input at a time, fitted to the range of the training inputs `X`."""

    def __init__(self, X: Floats) -> None:
        low, high = X.min(axis=0), X.max(axis=0)
        self.middle = (low + high) / 2
        self._half_range = np.where(high > low, (high - low) / 2, 1.0)
        # An input that takes only two values cannot show a curve.
        self.can_curve = ((low < X) & (high > X)).any(axis=0)

    def evaluate(self, centered: Floats) -> list[Floats]:
        """Return the three bases B1, B2 and B3 at rows from which `middle` has been subtracted.

        They hold each input itself, its Chebyshev polynomial of degree 2, and those of 3 and 4.
        """
        # Polynomials grow fast beyond the known range, so they are held there.
        u = (centered / self._half_range)[:, self.can_curve].clip(-1.1, 1.1)
        second = 2 * u * u - 1
        third = 2 * u * second - u
        fourth = 2 * u * third - second
        bases = [2 * centered, second, np.hstack([third, fourth])]
        return [basis / np.sqrt(max(basis.shape[1], 1)) for basis in bases]


def compute_matern(A: Floats, B: Floats, weight: float, slopes: Floats | None = None) -> Floats:
    """Return `weight` times M(r), for the distance r from each row of A to each row of B.

    If `slopes` is given, it is filled with the derivative of M in the squared distance.
    """
    table = A @ B.T
    if slopes is None:
        slopes = table[:0]
    _from_products(table, sum_squares(A), sum_squares(B), weight, slopes)
    return table


def invert_cholesky_factor(K: Floats) -> Floats:
    """Return the inverse of the lower triangle L for which K = L L'."""
    return _invert_triangle(np.asarray(np.linalg.cholesky(K)))


def _invert_triangle(L: Floats) -> Floats:
    """Invert a lower triangle by halves, which is several times as fast as numpy's general inverse.

    SciPy has this as `dtrtri`. But its wheels bring a pool of threads of their own, which fights
    with numpy's for the cores. On two cores, that made a screened generation three times as slow.
    """
    half = len(L) // 2
    if half < 16:
        return np.asarray(np.linalg.inv(L))
    upper_left = _invert_triangle(L[:half, :half])
    lower_right = _invert_triangle(L[half:, half:])
    inverse = np.zeros(L.shape)
    inverse[:half, :half] = upper_left
    inverse[half:, half:] = lower_right
    inverse[half:, :half] = -lower_right @ L[half:, :half] @ upper_left
    return inverse


def sum_squares(A: Floats) -> Floats:
    """Return the squared length of each row."""
    return np.asarray(np.einsum("ij,ij->i", A, A))


@lean
def _from_products(table: Floats, a: Floats, b: Floats, weight: float, slopes: Floats) -> None:
    """Matérn's 5/2, averaged over Gamma(4)-distributed scales. That needs no exponential."""
    for i in range(len(a)):
        if len(slopes):
            for j in range(len(b)):
                r = math.sqrt(max(a[i] + b[j] - 2 * table[i, j], 0.0))
                q = 4 / (4 + r)
                slopes[i, j] = -5 / 24 * (q * q * q) * (q * q * q) * (1 + 1.5 * r * q)
        for j in range(len(b)):
            r = math.sqrt(max(a[i] + b[j] - 2 * table[i, j], 0.0))
            q = 4 / (4 + r)
            table[i, j] = weight * (q * q) * (q * q) * (1 + r * q * (1 + 5 / 12 * r * q))
