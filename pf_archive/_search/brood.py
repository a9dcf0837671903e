"""The moves' children of one batch. Those of steps stay rows until every move has had its turn."""

from itertools import compress
from typing import Generic

import numpy as np

from pf_archive._arrays import Floats, are_all, find_rows
from pf_archive._search.gate import Gate
from pf_archive._search.groups import Parents
from pf_archive._search.host import Host
from pf_archive._search.leads import Baseline
from pf_archive._search.moves import BOUND
from pf_archive._search.ranking import Ranking
from pf_archive._space.logarithms import take_logarithms
from pf_archive._space.margins import Probe, find_probes
from pf_archive._space.placement import Placer
from pf_archive._trials.reader import Individual


class Brood(Generic[Individual]):
    """Landing, building and testing cost as much for one child as for many, so each happens once.

    The `parents` are the `population` and then the elites. Without a `placer` the variables are
    opaque, and no steps are taken.
    """

    def __init__(
        self,
        host: Host[Individual],
        parents: Parents,
        population: Ranking,
        baseline: Baseline,
        placer: Placer | None,
    ) -> None:
        self.parents, self.population, self.baseline = parents, population, baseline
        self.placer = placer
        self.probes: dict[int, Probe] = {}
        """The children that are probes, by their digests, once they have been built."""
        self._host = host
        self._children: list[Individual] = []
        self._moves: list[str] = []
        self._step_parents: list[Parents] = []
        self._steps: list[Floats] = []
        self._step_moves: list[str] = []

    def add(self, move: str, children: list[Individual]) -> None:
        self._children += children
        self._moves += [move] * len(children)

    def add_steps(self, move: str, parents: Parents, steps: Floats) -> None:
        """Add a child for each parent, which is sent to that row of `steps`."""
        self._step_parents.append(parents)
        self._steps.append(steps)
        self._step_moves += [move] * len(steps)

    def fill(self, gate: Gate[Individual]) -> None:
        """Fill the gate with these children, and then with those of the framework's mating."""
        if self._steps:
            self._build(gate)
        gate.fill_by_mating(self.population, self._children, self._moves)

    def _build(self, gate: Gate[Individual]) -> None:
        parents = Parents.join(*self._step_parents)
        X, is_new = gate.land(np.concatenate(self._steps), parents.X)
        if not are_all(is_new):
            X, parents = X[is_new], parents.take(find_rows(is_new))
        children = gate.build_children(X, parents.solutions.individuals.tolist())
        self._children += children
        self._moves += compress(self._step_moves, is_new.tolist())
        if BOUND in self._step_moves:
            self._note_probes(children, X, parents)

    def _note_probes(self, children: list[Individual], X: Floats, parents: Parents) -> None:
        assert self.placer is not None
        space, scaled = self.placer.space, self.placer.scaled
        X, parent_X = take_logarithms(space, X), take_logarithms(space, parents.X)
        if probes := find_probes(X, parent_X, parents.solutions, scaled.space, scaled.widths):
            # A child that the repair changes gets another digest, and so is no probe any more.
            digests = self._host.reader.compute_digests([children[row] for row in probes])
            self.probes = dict(zip(digests.tolist(), probes.values(), strict=True))
            # A design that cannot be hashed has the digest 0, and could be taken for any other.
            self.probes.pop(0, None)
