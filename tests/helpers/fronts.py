"""Seeded fronts of several kinds."""

import numpy as np

KINDS = ("random", "grid", "even", "blobs", "wavy", "straight")


def make_front(kind, n, rng):
    """n distinct non-dominated points, sorted."""
    if kind == "grid":
        dx, dy = rng.integers(1, 4, (2, n))
    elif kind == "even":
        dx = dy = np.ones(n)
    elif kind == "blobs":
        dx, dy = (0.01 + rng.random((2, n))) * np.where(rng.random(n) < 0.25, 30, 1)
    elif kind == "wavy":
        angle = np.pi / 4 + 0.7 * np.sin(np.linspace(0, rng.uniform(5, 40), n))
        dx, dy = rng.uniform(0.2, 1, n) * np.array([np.cos(angle), np.sin(angle)])
    elif kind == "straight":
        dx = rng.integers(1, 50, n)
        dy = 2 * dx
    else:
        dx, dy = 0.001 + rng.exponential(size=(2, n))
    return np.column_stack([np.cumsum(dx), -np.cumsum(dy)]).astype(float)


def roughen(front, rng):
    """The same front among dominated and repeated rows, shuffled."""
    picks = front[rng.integers(len(front), size=(2, 3))]
    worse = picks[0] + np.array([[0, 1], [1, 0], [2, 2]])
    return rng.permutation(np.vstack([front, worse, picks[1]]))


def make_weights(n, rng):
    """Weights of a random kind: tied, uneven, spiked, a ramp or a step."""
    return [
        rng.integers(1, 4, n).astype(float),
        rng.lognormal(0, 1.5, n),
        np.where(rng.random(n) < 0.2, 50.0, 1.0),
        np.geomspace(*rng.lognormal(0, 2, 2), n),
        np.where(abs(np.arange(n) - rng.integers(n)) <= n // 5, 4.0, 1.0),
    ][rng.integers(5)]


def hyperbola(n=300):
    """A steep, clean front over two decades."""
    x = np.geomspace(0.01, 1, n)
    return np.column_stack([x, 0.01 / x])


def front_with_lone_point():
    """Two dense stretches of a line and, as row 40, a point alone between them."""
    x = np.r_[np.linspace(0, 0.3, 40), 0.5, np.linspace(0.7, 1, 40)]
    return np.column_stack([x, 1 - x])
