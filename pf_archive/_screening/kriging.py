"""The built-in model: a Gaussian process for one output.

Its kernel is a sum of Matérn's 5/2 with a length for each variable, polynomials of each variable
alone, and noise. The lengths, the parts' weights and the output's scale are those most likely.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pf_archive._arrays import Floats
from pf_archive._screening.warps import Warps
from pf_archive._solver.jit import lean

SAMPLE = 80
"""On so many designs the kernel is tuned. Each step costs their cube."""
# Logarithms of the weights of Matérn's kernel, the three kinds of polynomial, and the noise.
_FIRST, _LEAST = np.array([0, -1, -2, -4, -6]), np.log([1e-6, 1e-6, 1e-6, 1e-6, 1e-8])
_PARTS = len(_FIRST)
_SPREAD = 1.2
"""The prior deviation of the lengths' logarithms. With more, a few dozen designs are overfitted."""


class Kriging:
    """`guess` is what an earlier fit found: the logarithms of the weights and inverse lengths."""

    def __init__(
        self, X: Floats, y: Floats, guess: Floats | None, steps: int, rng: np.random.Generator
    ) -> None:
        low, high = X.min(axis=0), X.max(axis=0)
        self.middle, self.reach = (low + high) / 2, (high - low) / 2 + (high == low)
        self.graded = ((low < X) & (high > X)).any(axis=0)
        X, self.warps = X - self.middle, Warps.of(y)
        if guess is None or len(guess) != _PARTS + X.shape[1]:
            lengths = np.full(X.shape[1], np.log(3 / np.sqrt(X.shape[1])))
            guess, steps = np.concatenate([_FIRST, lengths]), 2 * steps
        rows = rng.permutation(len(X))[:SAMPLE]
        grams = [basis @ basis.T for basis in self._bases(X[rows])]
        self.guess = _tuned(guess, steps, X[rows], grams, self.warps.take(rows))
        self.weights, self.lengths = np.split(np.exp(self.guess), [_PARTS])
        self.X, self.terms = X * self.lengths, self._terms(X)
        kernel = self._covariances(X, self.terms)
        kernel.flat[:: len(X) + 1] += self.weights[-1]
        self.root = _inverted(np.linalg.cholesky(kernel)).T
        whitened = self.warps.Z.T @ self.root
        variances = (whitened**2).mean(axis=1)
        self.scale = int(self.warps.misfit(variances).argmin())
        self.alpha, self.variance = self.root @ whitened[self.scale], variances[self.scale]

    def _bases(self, X: Floats) -> list[Floats]:
        """Each variable itself, its second Chebyshev polynomial, and its next two."""
        u = (X / self.reach)[:, self.graded].clip(-1.1, 1.1)
        terms = [u, 2 * u * u - 1]
        for _ in range(2):
            terms.append(2 * u * terms[-1] - terms[-2])
        bases = [2 * X, terms[1], np.hstack(terms[2:])]
        return [basis / np.sqrt(max(basis.shape[1], 1)) for basis in bases]

    def _terms(self, X: Floats) -> Floats:
        """A constant and the bases, weighted so that their products are a part of the kernel."""
        pairs = zip(np.sqrt(self.weights[1:-1]), self._bases(X), strict=True)
        return np.hstack([np.ones((len(X), 1)), *(root * basis for root, basis in pairs)])

    def _covariances(self, X: Floats, terms: Floats) -> Floats:
        kernel = _matern(X * self.lengths, self.X, self.weights[0])
        kernel += terms @ self.terms.T
        return kernel

    def predict(self, X: Floats, caution: float = 0.0) -> Floats:
        """The mean, plus `caution` standard deviations."""
        terms = self._terms(X := X - self.middle)
        if not caution:
            near = _matern(X * self.lengths, self.X, self.weights[0])
            return self.warps.undone(
                near @ self.alpha + terms @ (self.alpha @ self.terms), self.scale
            )
        kernel = self._covariances(X, terms)
        left = self.weights[0] + _squares(terms) - _squares(kernel @ self.root)
        z = kernel @ self.alpha + caution * np.sqrt(self.variance * left.clip(0))
        return self.warps.undone(z, self.scale)


def _tuned(guess: Floats, steps: int, X: Floats, grams: list[Floats], warps: Warps) -> Floats:
    """Rprop on the likelihood, with a prior that keeps the lengths together."""
    parts = np.stack([grams[0], *grams, np.eye(len(X))])
    sizes, before = np.full(len(guess), 0.4), np.zeros(len(guess))
    for _ in range(steps):
        weights, lengths = np.exp(guess[:_PARTS]), guess[_PARTS:]
        scaled, slopes = X * np.exp(lengths), np.empty(parts.shape[1:])
        parts[0] = _matern(scaled, scaled, 1.0, slopes)
        root = _inverted(np.linalg.cholesky(1 + np.tensordot(weights, parts, 1)))
        whitened = warps.Z.T @ root.T
        best = warps.misfit(variances := (whitened**2).mean(axis=1) + 1e-300).argmin()
        alpha = whitened[best] @ root
        # The likelihood's gradient in the kernel matrix, and from that in each parameter.
        gradient = np.outer(alpha, alpha / variances[best]) - root.T @ root
        slopes *= weights[0] * gradient
        pulls = 2 * (slopes.sum(axis=1) @ scaled**2 - (scaled * (slopes @ scaled)).sum(axis=0))
        pulls -= (lengths - lengths.mean()) / _SPREAD**2
        signs = np.sign(np.concatenate([np.tensordot(parts, gradient, 2), pulls]))
        sizes *= np.array([1, 1.2, 0.5])[(signs * before).astype(np.int64)]
        guess, before = guess + np.minimum(sizes, 1) * signs, signs
        guess[:_PARTS] = np.maximum(guess[:_PARTS] - guess[:_PARTS].max(), _LEAST)
        guess[_PARTS:] = guess[_PARTS:].clip(-6, 4)
    return guess


def _squares(A: Floats) -> Floats:
    return np.einsum("ij,ij->i", A, A)  # type: ignore[no-any-return]


def _matern(A: Floats, B: Floats, weight: float, slopes: Floats | None = None) -> Floats:
    """The kernel between rows. `slopes` takes its derivative in their squared distance."""
    table = A @ B.T
    _from_products(table, _squares(A), _squares(B), weight, table[:0] if slopes is None else slopes)
    return table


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


def _inverted(L: NDArray[Any]) -> NDArray[Any]:
    """Of a lower triangle, by halves: several times as fast as numpy's general inverse."""
    if (half := len(L) // 2) < 16:
        return np.linalg.inv(L)
    inverse, A, B = np.zeros(L.shape), _inverted(L[:half, :half]), _inverted(L[half:, half:])
    inverse[:half, :half], inverse[half:, half:] = A, B
    inverse[half:, :half] = -B @ L[half:, :half] @ A
    return inverse
