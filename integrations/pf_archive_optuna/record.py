"""What has been read of a study's trials."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from optuna import Study
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

Params = dict[str, Any]
Number = FloatDistribution | IntDistribution
PLAN = "pf_archive:plan"
"""This system attribute shows all processes what was planned for a trial."""
_LEAST_SIGHTINGS = 3
"""With fewer trials before or after a parameter's first, it may merely belong to a rare branch."""


def read_design(trial: FrozenTrial) -> Params:
    """Return the trial's parameters, and the planned or enqueued values of those that it lacks."""
    planned: Params = trial.system_attrs.get(PLAN, {}).get("params", {})
    return {**planned, **trial.system_attrs.get("fixed_params", {}), **trial.params}


def read_constraints(trial: FrozenTrial, keys: list[str]) -> list[float]:
    """As in Optuna, a constraint holds if a complete trial has not set it."""
    given, unset = trial.constraints, 0.0 if trial.state == TrialState.COMPLETE else math.nan
    return [given.get(key, unset) for key in keys]


def move_inside(value: Any, distribution: BaseDistribution) -> Any:
    """Return the nearest number that the distribution has. A category stays as it is."""
    if not isinstance(distribution, Number):
        return value
    low, high, step = distribution.low, distribution.high, distribution.step
    if step is not None:
        value = type(low)(Decimal(str(low)) + round((value - low) / step) * Decimal(str(step)))
    return min(max(value, low), high)


@dataclass
class _Node:
    """After the same values an objective asks for the same parameter, so trials form a tree."""

    names: frozenset[str] | None = None
    """If a trial has ended here, these are its parameters."""
    distributions: dict[str, BaseDistribution] = field(default_factory=dict)
    branches: dict[tuple[str, str], "_Node"] = field(default_factory=dict)

    def find_ends(self, plan: Params) -> Iterator[frozenset[str]]:
        if self.names is not None and not self.branches:
            yield self.names
        for name in self.distributions.keys() & plan.keys():
            if branch := self.branches.get(self.spell(name, plan[name])):
                yield from branch.find_ends(plan)

    def spell(self, name: str, value: Any) -> tuple[str, str]:
        return name, repr(move_inside(value, self.distributions[name]))


class Record:
    """``plan in record`` tells whether a trial with that plan would repeat another."""

    def __init__(self) -> None:
        self.finished: dict[int, FrozenTrial] = {}
        self.unfinished: dict[int, FrozenTrial] = {}
        self.results: list[FrozenTrial] = []
        self.constraints: dict[str, float] = {}
        """Only its keys count, which stay in the order of their first use."""
        self._root, self._designs = _Node(), set[frozenset[tuple[str, str]]]()
        self._sightings = defaultdict[str | frozenset[str], list[int]](list)
        """The times at which each parameter, and each whole set of them, has been seen."""

    def follow(self, study: Study, own: int | None = None) -> None:
        """Read what is new in the study, except for the trial that is being planned."""
        for trial in study.get_trials(deepcopy=False):
            if trial.number in self.finished or trial.number == own:
                continue
            if trial.state.is_finished():
                self._finish(trial)
            elif trial == self.unfinished.get(trial.number):
                continue
            else:
                # Another thread may still write into these.
                trial = self.unfinished[trial.number] = copy.copy(trial)
                trial.params, trial.distributions = dict(trial.params), dict(trial.distributions)
            self._designs |= {_freeze(trial.params), _freeze(read_design(trial))}

    def __contains__(self, plan: Params) -> bool:
        for names in self._root.find_ends(plan):
            if not any(self._is_added(name, names) for name in plan.keys() - names):
                return True
        return _freeze(plan) in self._designs

    def _is_added(self, name: str, names: frozenset[str]) -> bool:
        """Tell whether the user seems to have added a parameter since a trial last had `names`."""
        old, new = self._sightings[names], self._sightings[name]
        return min(len(old), len(new)) >= _LEAST_SIGHTINGS and old[-1] < new[0]

    def _finish(self, trial: FrozenTrial) -> None:
        self.finished[trial.number] = trial
        self.unfinished.pop(trial.number, None)
        self.constraints |= trial.constraints
        # Failures before any other result are likelier to be a fault of the set-up.
        if trial.params and (self.results or trial.state != TrialState.FAIL):
            self.results.append(trial)
        # A failed trial may have stopped short of the objective's last parameter.
        if trial.state != TrialState.FAIL:
            node = self._root
            for name, value in trial.params.items():
                node.distributions[name] = trial.distributions[name]
                node = node.branches.setdefault(node.spell(name, value), _Node())
                self._sightings[name].append(len(self.finished))
            node.names = frozenset(trial.params)
            self._sightings[node.names].append(len(self.finished))


def _freeze(params: Params) -> frozenset[tuple[str, str]]:
    return frozenset(zip(params, map(repr, params.values()), strict=True))
