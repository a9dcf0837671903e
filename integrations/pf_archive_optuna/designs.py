"""Tells whether a plan would repeat a trial, whatever the objective makes of its parameters."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

Params = dict[str, Any]
Number = FloatDistribution | IntDistribution
PLAN = "pf_archive:plan"
"""This system attribute of a trial holds what was planned for it, so that all processes see that."""


def read_design(trial: FrozenTrial) -> Params:
    """Return the trial's parameters, and the planned or enqueued values of those that it lacks."""
    planned: Params = trial.system_attrs.get(PLAN, {}).get("params", {})
    return {**planned, **trial.system_attrs.get("fixed_params", {}), **trial.params}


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
    """What the objective has done after some parameters, each with one value."""

    is_end: bool = False
    distributions: dict[str, BaseDistribution] = field(default_factory=dict)
    branches: dict[tuple[str, str], "_Node"] = field(default_factory=dict)

    def leads_to_end(self, plan: Params) -> bool:
        for name in self.distributions.keys() & plan.keys():
            branch = self.branches.get((name, self.spell(name, plan[name])))
            if branch is not None and branch.leads_to_end(plan):
                return True
        return self.is_end and not self.branches

    def spell(self, name: str, value: Any) -> str:
        return repr(move_inside(value, self.distributions[name]))


class Designs:
    """Given the same values, an objective asks for the same parameters. So its trials form a tree."""

    def __init__(self) -> None:
        self._root, self._whole = _Node(), set[frozenset[tuple[str, str]]]()

    def add(self, trial: FrozenTrial) -> None:
        self._whole |= {_freeze(trial.params), _freeze(read_design(trial))}
        # Any other trial may have stopped short of the objective's last parameter.
        if trial.state in (TrialState.COMPLETE, TrialState.PRUNED):
            node = self._root
            for name, value in trial.params.items():
                node.distributions[name] = trial.distributions[name]
                node = node.branches.setdefault((name, node.spell(name, value)), _Node())
            node.is_end = True

    def __contains__(self, plan: Params) -> bool:
        return self._root.leads_to_end(plan) or _freeze(plan) in self._whole


def _freeze(params: Params) -> frozenset[tuple[str, str]]:
    return frozenset(zip(params, map(repr, params.values()), strict=True))
