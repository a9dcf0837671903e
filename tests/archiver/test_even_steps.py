import itertools

import numpy as np
import pytest

import oracles
from fronts import KINDS, make_front
from pf_archive import KCenterArchiver
from pf_archive.archiver.even_steps import EvenStepArchiver


@pytest.mark.parametrize("heaviest", [1, 4])
@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_all_subsets(kind, heaviest, rng):
    for k in (2, 3, 4, 6, 9):
        F, weights = make_front(kind, 12, rng), rng.uniform(1, heaviest, 12)
        unit = oracles.unit_square(F)
        allowed = oracles.best_subset(F, k, 0.1, True, 2, True, weights)[0]
        moves = np.diff(unit, axis=0) * np.sqrt(weights[1:] * weights[:-1])[:, None]
        lengths = np.linalg.norm(moves, axis=1, keepdims=True)
        moves = np.where(lengths > 3 * allowed, moves * allowed / lengths, moves)
        closed, longest = np.vstack([[0, 0], np.cumsum(moves, axis=0)]), {}
        for inner in itertools.combinations(range(1, 11), k - 2):
            chain = (0, *inner, 11)
            if oracles.weighted_radius(unit, weights, unit[list(chain)]) <= allowed:
                jumps = [(i, j) for i, j in itertools.pairwise(chain) if j > i + 1]
                longest[chain] = max(np.linalg.norm(closed[j] - closed[i]) for i, j in jumps)
        short = [chain for chain, step in longest.items() if step <= 1.05 * min(longest.values())]
        kept = EvenStepArchiver(weights=lambda _, w=weights: w, normalize=True).choose(F, k)
        assert tuple(kept) in short
        best = max(oracles.hypervolume(unit[list(chain)]) for chain in short)
        assert oracles.hypervolume(unit[kept]) == pytest.approx(best)


def test_covers_the_true_front_better_from_a_sample(rng):
    def curve(t):
        return np.column_stack([t, 1 - t**2])

    truth, ratios = curve(np.linspace(0, 1, 2000)), []
    for _ in range(9):
        F = curve(np.r_[0, np.sort(rng.random(600)), 1])
        ours, plain = (F[a.choose(F, 30)] for a in (EvenStepArchiver(), KCenterArchiver()))
        ratios.append(oracles.covering_radius(truth, ours) / oracles.covering_radius(truth, plain))
    assert np.mean(ratios) < 0.97


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("k", [2, 3, 7, 40])
def test_a_long_history_is_covered_as_closely(kind, k, rng):
    F = make_front(kind, 3000, rng)
    unit, kept = oracles.unit_square(F), EvenStepArchiver().choose(F, k)
    least = oracles.covering_radius(unit, unit[KCenterArchiver(slack=0).choose(F, k)])
    assert (len(set(kept)), kept[0], kept[-1]) == (k, 0, 2999)
    assert oracles.covering_radius(unit, unit[kept]) <= 1.1 * least * (1 + 1e-9)
